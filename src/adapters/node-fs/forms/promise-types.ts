import type { GlobMatch, GlobOptions } from '../calls/glob.js';
import type { constants } from '../constants.js';
import type { NodesPromises, NodesResult } from '../node-types.js';
import type { Listing } from '../objects/dirent.js';
import type { FileHandle } from '../objects/file-handle.js';
import type { StatsFor, StatsFsFor } from '../objects/stats.js';
import type * as Types from '../types.js';
import type { Contents, FileSource, Name, Options, PathLike, StatOptions } from '../types.js';
import type { FileChange } from '../watch/watch.js';
import type { MaybeStats, PathCalls } from './sync-types.js';

/** The promise form of a synchronous call. */
export type Promised<K extends keyof PathCalls> = (
  ...args: Parameters<PathCalls[K]>
) => Promise<ReturnType<PathCalls[K]>>;

/** `node:fs/promises`. A call that changes something resolves when the change is stored. */
export type NodeFsPromises = PromiseCalls & NodesPromises;

/** The calls of {@link NodeFsPromises}. */
export interface PromiseCalls {
  /** The same as `constants` of the parent object. */
  constants: typeof constants;
  /** Describes what a path leads to. */
  stat: <const O extends StatOptions | undefined = undefined>(path: PathLike, options?: O) => Promise<MaybeStats<O>>;
  /** Like `stat`, but describes a link itself. */
  lstat: <const O extends StatOptions | undefined = undefined>(path: PathLike, options?: O) => Promise<StatsFor<O>>;
  /** Rejects unless the path exists and grants `mode`. */
  access: Promised<'accessSync'>;
  /** Lists a folder, sorted by name. */
  readdir: <const O extends Options<Types.ReaddirOptions> = undefined>(
    path: PathLike,
    options?: O,
  ) => Promise<Listing<O>>;
  /** Lists a folder, one entry at a time. */
  opendir: Promised<'opendirSync'>;
  /** Yields the paths that match patterns such as `src/*.{js,ts}`. */
  glob: <const O extends GlobOptions | undefined = undefined>(
    pattern: string | readonly string[],
    options?: O,
  ) => AsyncGenerator<GlobMatch<O>, void>;
  /** The space used, and the browser's estimate of what is left. */
  statfs: <const O extends StatOptions | undefined = undefined>(path: PathLike, options?: O) => Promise<StatsFsFor<O>>;
  /** The target of a link. */
  readlink: <const O extends Options = undefined>(path: PathLike, options?: O) => Promise<Name<O>>;
  /** The absolute path without links. */
  realpath: <const O extends Options = undefined>(path: PathLike, options?: O) => Promise<Name<O>>;
  /** Opens a file, or a folder for reading. Of tabs that race with `'wx'`, one wins. */
  open: (
    path: PathLike,
    flags?: Types.Flags | null,
    mode?: Types.Mode | null,
  ) => Promise<FileHandle & NodesResult<NodesPromises, 'open'>>;
  /** Reads a file. */
  readFile: <const O extends Options<Types.ReadFileOptions> = undefined>(
    file: PathLike | FileHandle,
    options?: O,
  ) => Promise<Contents<O>>;
  /** Creates or replaces a file, whole or not at all. */
  writeFile: (
    file: PathLike | FileHandle,
    data: FileSource,
    options?: Options<Types.WriteFileOptions>,
  ) => Promise<void>;
  /** Adds to the end of a file, creating it if needed. */
  appendFile: (
    file: PathLike | FileHandle,
    data: FileSource,
    options?: Options<Types.WriteFileOptions>,
  ) => Promise<void>;
  /** Cuts a file, or extends it with zeros. */
  truncate: Promised<'truncateSync'>;
  /** Makes a folder. With `recursive`, also its parents, and gives the first one made. */
  mkdir: Promised<'mkdirSync'>;
  /** Makes a folder named `prefix` and six random characters, and gives its path. */
  mkdtemp: <const O extends Options = undefined>(prefix: PathLike, options?: O) => Promise<Name<O>>;
  /** Like `mkdtemp`, for `await using`: disposal removes the folder with all that is in it. */
  mkdtempDisposable: (
    prefix: PathLike,
    options?: Options,
  ) => Promise<AsyncDisposable & { path: string; remove(): Promise<void> }>;
  /** Removes an empty folder. */
  rmdir: Promised<'rmdirSync'>;
  /** Removes a file or link, or with `recursive` a whole folder: all of it or none. */
  rm: Promised<'rmSync'>;
  /** Removes a file or link. */
  unlink: Promised<'unlinkSync'>;
  /** Moves an entry, replacing what is at `to`. */
  rename: Promised<'renameSync'>;
  /** Copies one file, without reading its bytes. */
  copyFile: Promised<'copyFileSync'>;
  /** Copies a file, link or folder: as one change, unless `filter` returns promises. */
  cp: Promised<'cpSync'>;
  /** Makes a symbolic link. */
  symlink: Promised<'symlinkSync'>;
  /** Rejects with `EPERM`, as there are no hard links, or with `link: 'copy'` makes a copy. */
  link: Promised<'linkSync'>;
  /** Sets the permission bits. */
  chmod: Promised<'chmodSync'>;
  /** Rejects, as on Linux. */
  lchmod: Promised<'chmodSync'>;
  /** Accepts only the one user, 1000, or -1. */
  chown: Promised<'chownSync'>;
  /** Like `chown`, on a link itself. */
  lchown: Promised<'lchownSync'>;
  /** Sets the access and modification times. */
  utimes: Promised<'utimesSync'>;
  /** Like `utimes`, on a link itself. */
  lutimes: Promised<'lutimesSync'>;
  /** Yields stored changes, also those of other tabs, until the loop ends or `signal` aborts. */
  watch: (path: PathLike, options?: Options<Types.WatchOptions>) => AsyncGenerator<FileChange, void>;
}
