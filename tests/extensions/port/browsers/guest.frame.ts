// Runs in an <iframe sandbox="allow-scripts">, or in a worker.

import { bindQt, type FileSystem, QFile } from 'qvfs';
import { createNodeFs } from 'qvfs/fs';
import { connectFileSystem } from 'qvfs/port';
import { exportZip, importZip } from 'qvfs/zip';
import { hash, noise, outcome } from '../../../storage/helpers.js';
import { passTimeout, withStoppedTimers } from './timers.js';

let fs: FileSystem;
const events: string[] = [];

export const calls = {
  async connect(port?: MessagePort) {
    fs = await withStoppedTimers(() => connectFileSystem(port!));
    fs.watch('/', (batch) => events.push(...batch.map(({ type, path }) => `${type} ${path}`)));
  },

  surroundings() {
    const hasStorage = () => !!indexedDB.open('probe');
    return outcome(hasStorage).then((result) => ({ origin, hasStorage: result === 'ok' }));
  },

  async useEverything() {
    const { QDir, QLockFile } = bindQt(fs);
    const node = createNodeFs(fs);
    await fs.writeFile('/../notes/a.txt', 'core', { recursive: true });
    await fs.transaction(async (tx) => tx.writeFile('/notes/b.txt', `${await tx.readText('/given.txt')}!`));
    const handle = fs.open('/notes/c.txt', 'w');
    handle.write('handle');
    await handle.flush();
    await importZip(fs, await new Response(exportZip(fs, '/notes')).blob(), '/unzipped');
    await fs.writeFile('/large', new Blob([noise(9 << 20, 1)]));
    await fs.preload('/unzipped');
    const file = new QFile('/unzipped/b.txt');
    file.open(QFile.ReadOnly);
    const lock = new QLockFile('/lock');
    const isLocked = await lock.tryLock();
    await lock.unlock();
    return {
      listed: new QDir('/unzipped').entryList(['*.txt']),
      byQt: new TextDecoder().decode(await file.readAll()),
      byNode: node.readFileSync('/unzipped/c.txt', 'utf8'),
      large: hash(new Uint8Array(await new Response(fs.createReadStream('/large')).arrayBuffer())),
      isLocked,
      neighbour: await outcome(fs.readFile('/../secret')),
      overQuota: await outcome(() => fs.truncate('/large', 50e6)),
    };
  },

  async events() {
    await fs.flush();
    return events.splice(0);
  },

  async writeHalf() {
    await fs
      .createWriteStream('/half')
      .getWriter()
      .write(noise(9 << 20, 2));
    await fs.flush();
  },

  saveOnLeaving() {
    addEventListener('pagehide', () => fs.writeFileSync('/farewell', ''));
    addEventListener('pagehide', () => {
      const handle = fs.open('/farewell', 'a');
      for (let count = 0; count < 200; count++) handle.write('x');
    });
  },

  async writeUntilTimeout() {
    const result = outcome(fs.writeFile('/unanswered', 'x'));
    const timer = setInterval(passTimeout, 1000);
    return result.finally(() => clearInterval(timer));
  },

  write: (path: string) => outcome(fs.writeFile(path, 'x')),
};

addEventListener('message', async ({ data: [name, ...args], ports: [reply, port] }: MessageEvent) => {
  try {
    reply!.postMessage({ value: await (calls[name as 'connect'] as (...args: unknown[]) => unknown)(...args, port) });
  } catch (error) {
    reply!.postMessage({ error: String(error) });
  }
});
