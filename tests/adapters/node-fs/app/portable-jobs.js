// Jobs for packages that also run in a worker. Each gives what a user of the package could observe.
import fs from 'node:fs';
import { ZipArchive } from 'archiver';
import chokidar from 'chokidar';
import { unzipSync } from 'fflate';
import extra from 'fs-extra';
import * as tar from 'tar';
import touch from 'touch';
import { finished, tree } from './project.js';

export const portableJobs = {
  async 'fs-extra'(root) {
    await extra.copy(`${root}/src`, `${root}/out`, { preserveTimestamps: true });
    extra.copySync(`${root}/src`, `${root}/second`);
    await extra.outputJson(`${root}/out/new/data.json`, { a: 1 });
    await extra.move(`${root}/second`, `${root}/out/moved/second`);
    await extra.ensureSymlink(`${root}/src/a.js`, `${root}/out/other-link`);
    await extra.emptyDir(`${root}/out/lib`);
    await finished(extra.createReadStream(`${root}/src/large.bin`).pipe(extra.createWriteStream(`${root}/out/piped`)));
    const bytes = await extra.readFile(`${root}/src/large.bin`);
    return [tree(`${root}/out`), await extra.readJson(`${root}/out/new/data.json`), bytes.readUInt32LE(8)];
  },

  async tar(root) {
    await tar.create({ file: `${root}/a.tgz`, gzip: true, cwd: root }, ['src']);
    tar.create({ file: `${root}/b.tar`, sync: true, cwd: root }, ['src']);
    for (const name of 'ab') fs.mkdirSync(`${root}/${name}`);
    await tar.extract({ file: `${root}/a.tgz`, cwd: `${root}/a` });
    tar.extract({ file: `${root}/b.tar`, cwd: `${root}/b`, sync: true });

    const hardLink = new tar.Header({ path: 'src/same.js', type: 'Link', linkpath: 'src/a.js', size: 0 });
    hardLink.encode();
    fs.writeFileSync(`${root}/link.tar`, Buffer.concat([hardLink.block, Buffer.alloc(1024)]));
    await tar.extract({ file: `${root}/link.tar`, cwd: `${root}/a` });
    return [tree(`${root}/a`), tree(`${root}/b`)];
  },

  // It takes its flags from `constants`.
  async touch(root) {
    for (const name of ['a.js', 'new.js']) await touch(`${root}/src/${name}`, { time: 5000 });
    return [tree(`${root}/src`), fs.statSync(`${root}/src/a.js`).mtimeMs];
  },

  async chokidar(root) {
    const folder = `${root}/src/lib`;
    const watcher = chokidar.watch(folder, { ignoreInitial: true, atomic: false });
    const heard = [];
    const hear = async (event, change) => {
      const hearing = new Promise((resolve) => watcher.once(event, resolve));
      await change();
      heard.push(`${event} ${(await hearing).slice(folder.length)}`);
    };
    await new Promise((resolve) => watcher.on('ready', resolve));
    await hear('change', () => fs.promises.appendFile(`${folder}/b.js`, '\n'));
    await hear('add', () => fs.promises.writeFile(`${folder}/c.js`, 'new'));
    await hear('addDir', () => fs.promises.mkdir(`${folder}/inner`));
    await hear('unlink', () => fs.promises.unlink(`${folder}/b.js`));
    await watcher.close();
    return heard;
  },

  async archiver(root) {
    const archive = new ZipArchive().directory(`${root}/src`, 'project').file(`${root}/src/a.js`, { name: 'one.js' });
    await Promise.all([finished(archive.pipe(fs.createWriteStream(`${root}/a.zip`))), archive.finalize()]);
    for (const [name, bytes] of Object.entries(unzipSync(await fs.promises.readFile(`${root}/a.zip`)))) {
      if (!name.endsWith('/')) extra.outputFileSync(`${root}/out/${name}`, bytes);
    }
    return tree(`${root}/out`);
  },
};
