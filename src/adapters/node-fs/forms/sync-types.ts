import type { GlobMatch, GlobOptions } from '../calls/glob.js';
import type { NodesModule, NodesResult } from '../node-types.js';
import type { Dir } from '../objects/dir.js';
import type { Listing } from '../objects/dirent.js';
import type { StatsFor, StatsFsFor } from '../objects/stats.js';
import type * as Types from '../types.js';
import type {
  Contents,
  FileData,
  Flags,
  Mode,
  Name,
  Options,
  PathLike,
  RangeArguments,
  StatOptions,
  TimeLike,
  WriteArguments,
} from '../types.js';

/** `Stats`, or also `undefined` where the options ask not to throw. */
export type MaybeStats<O> = StatsFor<O> | (O extends { throwIfNoEntry: false } ? undefined : never);

/** The synchronous calls of `node:fs` on paths. A change is visible at once, and stored soon after. */
export interface PathCalls {
  /** Describes what a path leads to. */
  statSync: <const O extends StatOptions | undefined = undefined>(path: PathLike, options?: O) => MaybeStats<O>;
  /** Like `statSync`, but describes a link itself. */
  lstatSync: <const O extends StatOptions | undefined = undefined>(path: PathLike, options?: O) => MaybeStats<O>;
  /** Whether a path leads to something. Never throws for a bad path. */
  existsSync: (path: PathLike) => boolean;
  /** Throws unless the path exists and grants `mode`, a sum of `R_OK`, `W_OK` and `X_OK`. */
  accessSync: (path: PathLike, mode?: number) => void;
  /** Lists a folder, sorted by name. */
  readdirSync: <const O extends Options<Types.ReaddirOptions> = undefined>(path: PathLike, options?: O) => Listing<O>;
  /** Lists a folder, one entry at a time. */
  opendirSync: (path: PathLike, options?: Types.OpendirOptions) => Dir & NodesResult<NodesModule, 'opendirSync'>;
  /** Finds the paths that match patterns such as `src/*.{js,ts}`. */
  globSync: <const O extends GlobOptions | undefined = undefined>(
    pattern: string | readonly string[],
    options?: O,
  ) => GlobMatch<O>[];
  /** The space used and left, by the last estimate that `statfs` in any form has asked for. */
  statfsSync: <const O extends StatOptions | undefined = undefined>(path: PathLike, options?: O) => StatsFsFor<O>;
  /** The target of a link. */
  readlinkSync: <const O extends Options = undefined>(path: PathLike, options?: O) => Name<O>;
  /** The absolute path without links. It removes `..` by the text first, which `native` does not. */
  realpathSync: Realpath & { native: Realpath };
  /** Reads a file where the file system can read synchronously. Elsewhere it throws `EAGAIN`. */
  readFileSync: <const O extends Options<Types.ReadFileOptions> = undefined>(
    file: PathLike | number,
    options?: O,
  ) => Contents<O>;
  /** Creates or replaces a file. */
  writeFileSync: (file: PathLike | number, data: FileData, options?: Options<Types.WriteFileOptions>) => void;
  /** Adds to the end of a file, creating it if needed. */
  appendFileSync: (file: PathLike | number, data: FileData, options?: Options<Types.WriteFileOptions>) => void;
  /** Cuts a file, or extends it with zeros. */
  truncateSync: (path: PathLike, length?: number) => void;
  /** Makes a folder. With `recursive`, also its parents, and gives the first one made. */
  mkdirSync: (path: PathLike, options?: Types.MkdirOptions | Mode | null) => string | undefined;
  /** Makes a folder named `prefix` and six random characters, and gives its path. */
  mkdtempSync: <const O extends Options = undefined>(prefix: PathLike, options?: O) => Name<O>;
  /** Like `mkdtempSync`, for `using`: disposal removes the folder with all that is in it. */
  mkdtempDisposableSync: (prefix: PathLike, options?: Options) => Disposable & { path: string; remove(): void };
  /** Removes an empty folder. */
  rmdirSync: (path: PathLike, options?: { recursive?: boolean }) => void;
  /** Removes a file or link, or with `recursive` a whole folder. */
  rmSync: (path: PathLike, options?: Types.RmOptions) => void;
  /** Removes a file or link. */
  unlinkSync: (path: PathLike) => void;
  /** Moves an entry, replacing what is at `to`. */
  renameSync: (from: PathLike, to: PathLike) => void;
  /** Copies one file, without reading its bytes. */
  copyFileSync: (from: PathLike, to: PathLike, mode?: number) => void;
  /** Copies a file or link, or with `recursive` a whole folder. */
  cpSync: (from: PathLike, to: PathLike, options?: Types.CpOptions) => void;
  /** Makes a symbolic link. `type` matters only on Windows. */
  symlinkSync: (target: PathLike, path: PathLike, type?: string | null) => void;
  /** Throws `EPERM`, as there are no hard links, or with `link: 'copy'` makes a copy. */
  linkSync: (existing: PathLike, path: PathLike) => void;
  /** Sets the permission bits. */
  chmodSync: (path: PathLike, mode: Mode) => void;
  /** Accepts only the one user, 1000, or -1. */
  chownSync: (path: PathLike, uid: number, gid: number) => void;
  /** Like `chownSync`, on a link itself. */
  lchownSync: (path: PathLike, uid: number, gid: number) => void;
  /** Sets the access and modification times. */
  utimesSync: (path: PathLike, atime: TimeLike, mtime: TimeLike) => void;
  /** Like `utimesSync`, on a link itself. */
  lutimesSync: (path: PathLike, atime: TimeLike, mtime: TimeLike) => void;
}

/** The type of `realpathSync`. */
export type Realpath = <const O extends Options = undefined>(path: PathLike, options?: O) => Name<O>;

/** The synchronous calls of `node:fs` on descriptor numbers. */
export interface DescriptorCalls {
  /** Opens a file, or a folder for reading, and gives its descriptor. */
  openSync: (path: PathLike, flags?: Flags | null, mode?: Mode | null) => number;
  /** Releases a descriptor. */
  closeSync: (fd: number) => void;
  /** Fills `buffer`, and gives the count of bytes. */
  readSync: (fd: number, buffer: ArrayBufferView, ...range: RangeArguments) => number;
  /** Fills several buffers in turn. */
  readvSync: (fd: number, buffers: readonly ArrayBufferView[], position?: number | null) => number;
  /** Writes bytes or text, and gives the count of bytes. */
  writeSync: (fd: number, data: string | ArrayBufferView, ...rest: WriteArguments) => number;
  /** Writes several buffers in turn. */
  writevSync: (fd: number, buffers: readonly ArrayBufferView[], position?: number | null) => number;
  /** Describes the open file. */
  fstatSync: <const O extends StatOptions | undefined = undefined>(fd: number, options?: O) => StatsFor<O>;
  /** Cuts the open file, or extends it with zeros. */
  ftruncateSync: (fd: number, length?: number) => void;
  /** Sets the permission bits of the open file. */
  fchmodSync: (fd: number, mode: Mode) => void;
  /** Accepts only the one user, 1000, or -1. */
  fchownSync: (fd: number, uid: number, gid: number) => void;
  /** Sets the access and modification times of the open file. */
  futimesSync: (fd: number, atime: TimeLike, mtime: TimeLike) => void;
  /** Only checks the descriptor: the commit has already started, and nothing synchronous can wait for it. */
  fsyncSync: (fd: number) => void;
  /** The same as `fsyncSync`. */
  fdatasyncSync: (fd: number) => void;
}
