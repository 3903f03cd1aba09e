import type { Bytes, Data } from '../common/bytes.js';
import type { FsError } from '../common/fs-error.js';
import type { TextOptions } from '../common/text.js';

export type EntryType = 'file' | 'directory' | 'symlink';

/** One name in a directory. */
export interface DirectoryEntry {
  name: string;
  type: EntryType;
}

/** What `stat` and `lstat` report. Times are milliseconds since 1970. */
export interface Stat {
  type: EntryType;
  /** Stays the same through writes and renames, and is never reused. */
  id: number;
  /** Grows with every change to a file's contents, by any amount. It never stands for two different contents. */
  revision: number;
  /** Permission bits only, such as `0o644`. */
  mode: number;
  /** A file's bytes, the UTF-8 length of a link's target, or 0 for a directory. */
  size: number;
  /** Set on creation and by `setTimes`. Reading does not move it. */
  atimeMs: number;
  mtimeMs: number;
  ctimeMs: number;
  birthtimeMs: number;
}

/** The times to set. Those left out keep their value. */
export interface Times {
  atime?: Date | number;
  mtime?: Date | number;
  birthtime?: Date | number;
}

export type { Bytes, Data, TextOptions };

/** Contents that are at hand or still arriving. */
export type Source = Data | Blob | ReadableStream<Data> | AsyncIterable<Data>;

export interface WriteOptions {
  /** Permission bits if the file is created, less the umask 022. Default `0o666`. */
  mode?: number;
  /** Add to the end instead of replacing the contents. */
  append?: boolean;
  /** With `false`, fail with `EEXIST` if the name is taken. */
  overwrite?: boolean;
  /** Make the missing folders above the file, in the same change. */
  recursive?: boolean;
  signal?: AbortSignal;
  /** @deprecated Use `overwrite: false`. */
  exclusive?: boolean;
  /** @deprecated Use `recursive`. */
  parents?: boolean;
}

/** How to open a file, as the flags of POSIX `open`. */
export interface OpenOptions {
  read?: boolean;
  write?: boolean;
  /** Every write goes to the end. Implies `write`. */
  append?: boolean;
  create?: boolean;
  /** With `create` and `false` here, fail with `EEXIST` if the name is taken. */
  overwrite?: boolean;
  /** @deprecated Use `overwrite: false`. */
  exclusive?: boolean;
  /** Empty the file. Needs write permission, even without `write`. */
  truncate?: boolean;
  /** Permission bits if the file is created, less the umask 022. Default `0o666`. */
  mode?: number;
}

/** The `fopen` spellings of {@link OpenOptions}. */
export type OpenFlags = 'r' | 'r+' | 'w' | 'w+' | 'wx' | 'wx+' | 'a' | 'a+' | 'ax' | 'ax+';

/** A part of a file, in bytes. `end` is exclusive. */
export interface ByteRange {
  start?: number;
  end?: number;
}

/** One stored change, as `watch` reports it. */
export interface WatchEvent {
  type: 'created' | 'changed' | 'removed' | 'renamed';
  path: string;
  /** For `renamed`, where it was. */
  oldPath?: string;
  entryType: EntryType;
}

/** Ends a `watch`. */
export interface Watcher extends Disposable {
  close(): void;
}

/** Keeps files in memory for synchronous reads. */
export interface Preload extends Disposable {
  /** Lets the memory go. Files that another preload covers stay. */
  close(): void;
  /** @deprecated Use `close`. */
  release(): void;
}

export interface SandboxOptions {
  readOnly?: boolean;
  /** The most bytes that the files inside may add up to. Growing past it gives `ENOSPC`. */
  maxBytes?: number;
  /** @deprecated Use `maxBytes`. */
  quota?: number;
  /** The most files, folders and links that it may hold. One more gives `ENOSPC`. */
  maxEntries?: number;
}

export interface Usage {
  /** The size of all files in this file system or sandbox. */
  used: number;
  /**
   * What is left of a sandbox's quota or of the browser's, whichever is less, or `Infinity` if neither is known.
   * It is no promise that so much fits: Chromium reports a constant 10 GiB, whatever the disk holds.
   */
  available: number;
}

/** Something that `check` found wrong. */
export interface Problem {
  /** Empty when the damage belongs to no known path. */
  path: string;
  message: string;
}

/** Changes that were already answered could not be stored, and were taken back. */
export interface FsErrorEvent extends Event {
  readonly error: FsError;
}

/** A change that was already answered no longer applied after another tab's changes. */
export interface FsConflictEvent extends Event {
  readonly path: string;
  /** Why it no longer applied. */
  readonly error: FsError;
  /** Where its bytes went, in the `lost+found` folder of the root that it was made under, if it carried any. */
  readonly savedAs: string | undefined;
}

export interface FileSystemEventMap {
  error: FsErrorEvent;
  conflict: FsConflictEvent;
  /** The file system was closed, by `close()` or because its database was deleted or upgraded. */
  close: Event;
}
