export { createNodeFs, type NodeFs } from './node-fs.js';
export type { Dir, Dirent } from './directories.js';
export type { SystemError } from './errors.js';
export type { FileHandle } from './file-handle.js';
export type { NodeFsPromises } from './promises.js';
export type { BigIntStats, Stats } from './stats.js';
export type { Bytes, Encoding, PathLike } from './types.js';
export type { FileChange, FSWatcher } from './watch.js';
