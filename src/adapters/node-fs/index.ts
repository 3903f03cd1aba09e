export { createNodeFs, type NodeFs } from './node-fs.js';
export type { Dir, Dirent } from './objects/directories.js';
export type { SystemError } from './errors.js';
export type { FileHandle } from './objects/file-handle.js';
export type { NodeFsPromises } from './calls/promises.js';
export type { BigIntStats, Stats } from './objects/stats.js';
export type { Bytes, Encoding, PathLike } from './types.js';
export type { FileChange, FSWatcher } from './objects/watch.js';
