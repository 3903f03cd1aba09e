import type { ErrorCode, FsError } from '../../index.js';

/** A `FileSystemDirectoryHandle`. It is `never` where that class is unknown, as in Node, so our types load there. */
export type DirectoryHandle = typeof globalThis extends { FileSystemDirectoryHandle: { prototype: infer T } }
  ? T
  : never;

/** The folder in the file system, or the one on disk. */
export type SyncSide = 'stored' | 'disk';

/** Which changes are carried across. Those that would go the other way stay where they are. */
export type SyncDirection = 'both' | 'to-disk' | 'from-disk';

export interface DiskFolderOptions {
  /** What is never read, written or removed on either side, in the syntax of `.gitignore`. */
  exclude?: string | readonly string[];
  /** Default `'both'`. */
  direction?: SyncDirection;
}

export interface SyncOptions {
  /** Takes the place of the folder's own. */
  direction?: SyncDirection;
  /** Tells what a pass would do, and changes nothing. */
  dryRun?: boolean;
  /** Goes on although one side is empty or seems to be another folder, and so removes its files from the other. */
  force?: boolean;
  onProgress?: (progress: SyncProgress) => void;
  /** Stops the pass with `ECANCELED`. What it has done stays done. */
  signal?: AbortSignal;
}

export interface SyncProgress {
  /** Bytes copied so far. */
  loaded: number;
  /** Bytes to copy. It grows if a file has to be tried again. */
  total: number;
  /** The file in hand. Empty at the start. */
  path: string;
}

/** What a pass did, in the order of the paths. Paths start at the folder, with a slash. */
export interface SyncResult {
  changes: SyncChange[];
  conflicts: SyncConflict[];
  problems: SyncProblem[];
}

export interface SyncChange {
  type: 'created' | 'changed' | 'removed';
  path: string;
  entryType: 'file' | 'directory';
  /** The side that the pass changed. */
  side: SyncSide;
}

/** A path that both sides have changed, in different ways. */
export interface SyncConflict {
  type: 'both-edited' | 'edited-and-removed' | 'file-and-folder';
  path: string;
  /** Where the stored file's contents went, if the disk's have taken their place. */
  savedAs?: string;
}

/** A path that is not in step. A later pass tries it again. */
export interface SyncProblem {
  path: string;
  code: ErrorCode;
  message: string;
}

export interface DiskWatchOptions {
  /** Takes the place of the folder's own. */
  direction?: SyncDirection;
  /** Hears of the first pass, of the first after an error, and of each that has something new to tell. */
  onSync?: (result: SyncResult) => void;
  /** Hears why a pass stopped, once until that changes. The watch goes on trying. The default logs to the console. */
  onError?: (error: FsError) => void;
  /** Milliseconds between looks at a disk that cannot be observed, and between tries after a failure. Default 5000. */
  interval?: number;
}

/** Ends a `watch`. */
export interface DiskWatcher extends Disposable, AsyncDisposable {
  /** Resolves when the pass under way has stopped. Changes that it had not reached wait for a later one. */
  close(): Promise<void>;
}

/** A stored folder and a folder on disk that belong together. */
export interface DiskFolder {
  /** Makes one pass, after any that is under way in this tab or another. */
  sync(options?: SyncOptions): Promise<SyncResult>;
  /** Makes a pass now, and whenever a side changes. */
  watch(options?: DiskWatchOptions): DiskWatcher;
  /** Drops what the two sides have agreed on, and touches no file. The next pass is a first one: it removes nothing. */
  forget(): Promise<void>;
}
