// Jobs for packages that need more of Node than a worker has. Each gives what a user of the package could observe.
import { once } from 'node:events';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import TailFile from '@logdna/tail-file';
import { tree } from './project.js';

const load = createRequire(import.meta.url);

async function listZip(file) {
  const zip = await promisify(load('yauzl').open)(file, { autoClose: false });
  const entries = [];
  await once(
    zip.on('entry', (entry) => entries.push(entry)),
    'end',
  );
  const found = [];
  for (const entry of entries) {
    const parts = await promisify(zip.openReadStream).call(zip, entry);
    const sizes = [];
    for await (const part of parts) sizes.push(part.length);
    found.push([entry.fileName, entry.crc32, sizes.reduce((sum, size) => sum + size)]);
  }
  zip.close();
  return found;
}

export const nodeJobs = {
  // It takes a new `ino` for a new file, and would start again.
  async 'tail-file'(root) {
    fs.writeFileSync(`${root}/log`, 'old\n');
    const tail = new TailFile(`${root}/log`, { encoding: 'utf8', pollFileIntervalMs: 1 });
    let heard = '';
    tail.on('data', (text) => (heard += text));
    await tail.start();
    for (const line of ['a\n', 'b\n']) {
      fs.appendFileSync(`${root}/log`, line);
      while (!heard.endsWith(line)) await once(tail, 'data');
    }
    await tail.quit();
    return heard;
  },

  async 'graceful-fs'(root) {
    const graceful = load('graceful-fs');
    const reader = graceful.createReadStream(`${root}/src/large.bin`);
    await pipeline(reader, graceful.createWriteStream(`${root}/src/copy`));
    const [{ code }] = await once(graceful.createReadStream(`${root}/missing`), 'error');
    return [tree(root), code, reader instanceof graceful.ReadStream, reader instanceof fs.ReadStream];
  },

  async yazl(root) {
    const zip = new (load('yazl').ZipFile)();
    zip.addFile(`${root}/src/large.bin`, 'large');
    zip.end();
    await pipeline(zip.outputStream, fs.createWriteStream(`${root}/a.zip`));
    return listZip(`${root}/a.zip`);
  },

  async yauzl(root) {
    const { zipSync } = await import('fflate');
    fs.writeFileSync(
      `${root}/a.zip`,
      zipSync({ a: Buffer.alloc(300_000, 'abc'), b: [Buffer.alloc(200_000), { level: 0 }] }),
    );
    return listZip(`${root}/a.zip`);
  },

  /** The second build takes its modules from the cache on disk. */
  async webpack(root) {
    const build = async () => {
      const compiler = load('webpack')({
        mode: 'development',
        context: root,
        entry: './src/a.js',
        output: { path: `${root}/out` },
        cache: {
          type: 'filesystem',
          cacheDirectory: `${root}/cache`,
          compression: 'gzip',
          buildDependencies: { defaultWebpack: [] },
        },
      });
      const stats = await promisify(compiler.run).call(compiler);
      await promisify(compiler.close).call(compiler);
      return stats.toJson().modules.map(({ name, built }) => [name, built]);
    };
    fs.writeFileSync(`${root}/package.json`, '{}');
    // webpack does not trust the cache of a file that has only just changed.
    for (const name of ['package.json', 'src/a.js', 'src/lib/b.js']) fs.utimesSync(`${root}/${name}`, 1e9, 1e9);
    return [await build(), await build(), tree(`${root}/out`)];
  },

  async glob(cwd) {
    const { glob, globSync } = await import('glob');
    return [(await glob('**/*', { cwd })).sort(), globSync('**/*.js', { cwd, stat: true }).sort()];
  },

  async 'fast-glob'(cwd) {
    const glob = load('fast-glob');
    return [(await glob('**', { cwd })).sort(), glob.sync('**', { cwd, onlyFiles: false }).sort()];
  },

  async rimraf(root) {
    const { rimraf, manual, moveRemoveSync } = await import('rimraf');
    await manual(`${root}/src/lib`);
    await rimraf(`${root}/src/*.js`, { glob: true });
    const left = tree(root);
    moveRemoveSync(`${root}/src`);
    return [left, tree(root)];
  },

  async 'write-file-atomic'(root) {
    const write = load('write-file-atomic');
    await Promise.all(['one', 'two', 'three'].map((text) => write(`${root}/src/lib/b.js`, text)));
    write.sync(`${root}/src/link`, 'through the link');
    return tree(root);
  },

  async 'proper-lockfile'(root) {
    const { lock, check, checkSync } = load('proper-lockfile');
    const file = `${root}/src/a.js`;
    const release = await lock(file);
    const whileHeld = [await lock(file).catch(({ code }) => code), await check(file)];
    await release();
    return [whileHeld, checkSync(file)];
  },

  async 'isomorphic-git'(root) {
    const git = load('isomorphic-git');
    const repository = { fs, dir: `${root}/src` };
    await git.init(repository);
    await git.add({ ...repository, filepath: '.' });
    const author = { name: 'Ada', email: 'ada@example.com', timestamp: 1, timezoneOffset: 0 };
    const id = await git.commit({ ...repository, message: 'Start', author });
    fs.appendFileSync(`${root}/src/a.js`, '\n');
    return [id, await git.statusMatrix(repository)];
  },

  async typescript(root) {
    const ts = load('typescript');
    fs.writeFileSync(`${root}/src/main.ts`, 'export const count: number = "none";');
    const options = { noLib: true, types: [], outDir: `${root}/out` };
    const program = ts.createProgram(ts.sys.readDirectory(root, ['.ts']), options);
    program.emit();
    return [program.getSemanticDiagnostics().map(({ code }) => code), tree(`${root}/out`)];
  },

  async 'enhanced-resolve'(root) {
    const resolve = load('enhanced-resolve');
    const found = [resolve.sync(`${root}/src`, './link'), await promisify(resolve)(`${root}/src`, './lib/b')];
    return found.map((path) => path.slice(root.length));
  },

  async 'adm-zip'(root) {
    const Zip = load('adm-zip');
    const zip = new Zip();
    zip.addLocalFolder(`${root}/src`);
    zip.writeZip(`${root}/a.zip`);
    new Zip(`${root}/a.zip`).extractAllTo(`${root}/out`, true, true);
    return tree(`${root}/out`);
  },

  async 'tar-fs'(root) {
    const { pack, extract } = load('tar-fs');
    await pipeline(pack(`${root}/src`), extract(`${root}/out`));
    return tree(`${root}/out`);
  },
};
