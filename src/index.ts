/// <reference lib="esnext.disposable" preserve="true" />

export type { FileHandle } from './core/file-handle.js';
export { FileSystem } from './core/file-system.js';
export { readMemo, writeMemo } from './core/memos.js';
export { type ErrorCode, FsError } from './common/fs-error.js';
export type * from './core/types.js';
export { deleteFileSystem, type ExternalStorage, mount, type MountOptions } from './mount.js';
export * from './qt/index.js';
