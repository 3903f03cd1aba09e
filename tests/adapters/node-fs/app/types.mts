// Compiles only if our types fit where Node's are expected.
import type * as node from 'node:fs';
import type * as nodePromises from 'node:fs/promises';
import type { Readable, Writable } from 'node:stream';
import type * as own from 'qvfs/fs';
import module from 'qvfs/fs/module';
import promises from 'qvfs/fs/module/promises';

declare const fs: own.NodeFs;

export const modules: [typeof node, typeof node, typeof nodePromises, typeof nodePromises] = [
  fs,
  module,
  fs.promises,
  promises,
];

export const contents: Buffer[] = [
  fs.readFileSync('a'),
  await fs.promises.readFile('a'),
  ...fs.readdirSync('a', 'buffer'),
];
export const text: string = await fs.promises.readFile('a', 'utf8');
export const stats: (node.Stats & own.Stats)[] = [fs.statSync('a'), await fs.promises.lstat('a')];
export const bigStats: node.BigIntStats = fs.statSync('a', { bigint: true });
export const space: node.StatsFs = fs.statfsSync('a');
export const entries: node.Dirent[] = fs.readdirSync('a', { withFileTypes: true });
export const folder: node.Dir & own.Dir = await fs.promises.opendir('a');
export const handle: nodePromises.FileHandle & own.FileHandle = await fs.promises.open('a');
export const reader: node.ReadStream & Readable & own.ReadStream = fs.createReadStream('a');
export const writer: node.WriteStream & Writable & own.WriteStream = fs.createWriteStream('a');
export const watcher: node.FSWatcher & own.FSWatcher = fs.watch('a');
export const blob = new Blob([fs.readFileSync('a')]);

// @ts-expect-error Bytes are no text, as they would be if these types had become `any`.
export const notText: string = fs.readFileSync('a');
// @ts-expect-error The same for the module.
export const notACall = fs.readEverything;
