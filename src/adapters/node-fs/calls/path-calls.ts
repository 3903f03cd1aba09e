import type { FileSystem } from '../../../index.js';
import { toInteger, toLength, toMode, toOptions, toPath, toTimes } from '../values/arguments.js';
import { constants } from '../constants.js';
import { copyTree } from './copy-tree.js';
import { Dir, listFolder, type Dirent, type Listing } from '../objects/directories.js';
import { toContents, toData, toName } from '../values/encodings.js';
import { attempt, refusal, SystemError } from '../errors.js';
import { toOpenRequest, toWriteOptions, type OpenRequest } from '../values/flags.js';
import { lookUp } from './look-up.js';
import { OpenFile, type Descriptors } from '../objects/open-file.js';
import { checkAccess, keepOwner } from './permissions.js';
import { toStats, type StatsFor } from '../objects/stats.js';
import type * as Types from '../types.js';
import type { Contents, FileData, Mode, Name, Options, PathLike, StatOptions, TimeLike } from '../types.js';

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
  opendirSync: (path: PathLike, options?: Types.ReaddirOptions) => Dir;
  /** The target of a link. */
  readlinkSync: <const O extends Options = undefined>(path: PathLike, options?: O) => Name<O>;
  /** The absolute path without links. `native` is the same function. */
  realpathSync: Realpath & { native: Realpath };
  /** Reads a file below a path that was given to `fs.preload`. Elsewhere it throws `EAGAIN`. */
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
  /** Throws `EPERM`, as Linux does on a file system without hard links. */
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

const TEMPORARY_ALPHABET = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789';

function temporaryName(fs: FileSystem, prefix: string): string {
  const pick = (byte: number): string => TEMPORARY_ALPHABET.charAt(byte % TEMPORARY_ALPHABET.length);
  const path = prefix + Array.from(crypto.getRandomValues(new Uint8Array(6)), pick).join('');
  return fs.tryLstat(path) ? temporaryName(fs, prefix) : path;
}

function isEmpty(data: FileData): boolean {
  return typeof data === 'string' ? data === '' : data.byteLength === 0;
}

/** `appendFile` is `writeFile` with another default flag. */
export function appending(options: Options<Types.WriteFileOptions>): Types.WriteFileOptions {
  const given = toOptions(options);
  return { ...given, flag: given.flag || 'a' };
}

export function createPathCalls(fs: FileSystem, files: Descriptors): PathCalls {
  function onPath<T>(syscall: string, given: PathLike, action: (path: string) => T): T {
    const path = toPath(given);
    return attempt(() => action(path), syscall, path);
  }

  function onPair(syscall: string, first: PathLike, second: PathLike, action: (a: string, b: string) => void): void {
    const from = toPath(first);
    const to = toPath(second, 'dest');
    attempt(() => action(from, to), syscall, from, to);
  }

  function onFile<T>(file: PathLike | number, request: OpenRequest, action: (opened: OpenFile) => T): T {
    if (typeof file === 'number') return action(files.get(file, 'fstat'));
    const opened = new OpenFile(fs, toPath(file), request);
    try {
      return action(opened);
    } finally {
      opened.close();
    }
  }

  function describe<O extends StatOptions | undefined>(
    syscall: 'stat' | 'lstat',
    path: PathLike,
    options?: O,
  ): MaybeStats<O> {
    const stat = lookUp(fs, syscall, toPath(path), options?.throwIfNoEntry === false ? ['ENOENT', 'ENOTDIR'] : []);
    return (stat && toStats(stat, options)) as MaybeStats<O>;
  }

  function named<O extends Options>(options: O | undefined, find: () => string): Name<O> {
    const { encoding } = toOptions<Types.EncodingOptions>(options);
    return toName(find(), encoding) as Name<O>;
  }

  const realpath: Realpath = (given, options) =>
    named(options, () => onPath('realpath', given, (path) => fs.realpath(path)));

  const calls: PathCalls = {
    statSync: (path, options) => describe('stat', path, options),
    lstatSync: (path, options) => describe('lstat', path, options),
    existsSync(path) {
      try {
        return fs.exists(toPath(path));
      } catch {
        return false;
      }
    },
    accessSync: (path, mode) => checkAccess(fs, toPath(path), mode),
    readdirSync: <O extends Options<Types.ReaddirOptions>>(path: PathLike, options?: O) =>
      listFolder(fs, toPath(path), toOptions<Types.ReaddirOptions>(options), 'scandir') as Listing<O>,
    opendirSync: (given, options) =>
      onPath('opendir', given, (path) => {
        const entries = listFolder(fs, path, { ...toOptions(options), withFileTypes: true }, 'opendir');
        return new Dir(path, entries as Dirent[]);
      }),
    readlinkSync: (given, options) => named(options, () => onPath('readlink', given, (path) => fs.readlink(path))),
    realpathSync: Object.assign(realpath, { native: realpath }),
    readFileSync<O extends Options<Types.ReadFileOptions>>(file: PathLike | number, options?: O) {
      const { encoding, flag } = toOptions<Types.ReadFileOptions>(options);
      const bytes =
        flag || typeof file === 'number'
          ? onFile(file, toOpenRequest(flag), (opened) => opened.readSync())
          : onPath('open', file, (path) => fs.readFileSync(path));
      return toContents(bytes, encoding) as Contents<O>;
    },
    writeFileSync(file, contents, given) {
      const options = toOptions(given);
      const data = toData(contents, options.encoding);
      const whole = toWriteOptions(options);
      if (whole && typeof file !== 'number') onPath('open', file, (path) => fs.writeFileSync(path, data, whole));
      else onFile(file, toOpenRequest(options.flag, options.mode), (opened) => isEmpty(data) || opened.write(data));
    },
    appendFileSync: (file, data, options) => calls.writeFileSync(file, data, appending(options)),
    truncateSync(path, length) {
      const size = toLength(length);
      onFile(path, toOpenRequest('r+'), (opened) => opened.truncate(size));
    },
    mkdirSync(given, options) {
      const { recursive, mode } = typeof options === 'object' ? (options ?? {}) : { mode: options, recursive: false };
      return onPath('mkdir', given, (path) => fs.mkdir(path, { recursive, mode: toMode(mode ?? 0o777) }));
    },
    mkdtempSync: (prefix, options) =>
      named(options, () => {
        const path = temporaryName(fs, toPath(prefix, 'prefix'));
        attempt(() => fs.mkdir(path, { mode: 0o700 }), 'mkdtemp', path);
        return path;
      }),
    rmdirSync: (given, options) =>
      onPath('rmdir', given, (path) => {
        if (options?.recursive && fs.lstat(path).type === 'directory') fs.remove(path, { recursive: true });
        else fs.rmdir(path);
      }),
    rmSync: (given, { recursive, force } = {}) =>
      onPath('rm', given, (path) => {
        const found = lookUp(fs, 'lstat', path, force ? ['ENOENT'] : []);
        if (found?.type === 'directory' && !recursive) {
          throw refusal('ERR_FS_EISDIR', `Path is a directory: '${path}' is not removed without \`recursive\``, path);
        }
        if (found) fs.remove(path, { recursive });
      }),
    unlinkSync: (given) => onPath('unlink', given, (path) => fs.unlink(path)),
    renameSync: (first, second) => onPair('rename', first, second, (from, to) => fs.rename(from, to)),
    copyFileSync(first, second, mode) {
      const overwrite = !(toInteger(mode ?? 0, 'mode', 0, 7) & constants.COPYFILE_EXCL);
      onPair('copyfile', first, second, (from, to) => fs.copy(from, to, { overwrite }));
    },
    cpSync: (first, second, options = {}) =>
      onPair('cp', first, second, (from, to) => {
        if (copyTree(fs, from, to, options).next().done) return;
        throw refusal('ERR_INVALID_RETURN_VALUE', 'The filter of cpSync must not return a promise', from);
      }),
    symlinkSync: (first, second) => onPair('symlink', first, second, (target, path) => fs.symlink(target, path)),
    linkSync: (first, second) =>
      onPair('link', first, second, (from, destination) => {
        fs.lstat(from);
        if (fs.tryLstat(destination)) throw new SystemError('EEXIST', 'link', from, { destination });
        throw new SystemError('EPERM', 'link', from, { destination, reason: 'hard links are not supported' });
      }),
    chmodSync: (given, mode) => onPath('chmod', given, (path) => fs.chmod(path, toMode(mode))),
    chownSync: (given, uid, gid) =>
      onPath('chown', given, (path) => fs.stat(path) && keepOwner(uid, gid, 'chown', path)),
    lchownSync: (given, uid, gid) =>
      onPath('lchown', given, (path) => fs.lstat(path) && keepOwner(uid, gid, 'lchown', path)),
    utimesSync: (given, atime, mtime) => onPath('utime', given, (path) => fs.setTimes(path, toTimes(atime, mtime))),
    lutimesSync: (given, atime, mtime) =>
      onPath('lutime', given, (path) => fs.setTimes(path, toTimes(atime, mtime), { followLinks: false })),
  };
  return calls;
}
