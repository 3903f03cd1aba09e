import type { FileSystem } from '../../../index.js';
import { toOptions, toPath } from '../values/arguments.js';
import { constants } from '../constants.js';
import { store, type Context } from '../context.js';
import { copyTree, type CopySteps } from './copy-tree.js';
import type { Listing } from '../objects/directories.js';
import { toContents } from '../values/encodings.js';
import { SystemError, throwIfAborted, translate } from '../errors.js';
import { FileHandle, openHandle } from '../objects/file-handle.js';
import { toWriteOptions } from '../values/flags.js';
import { isMissing, lookUp } from './look-up.js';
import { appending, type PathCalls } from './path-calls.js';
import { isAtHand, toSource } from '../values/sources.js';
import { toStats, type StatsFor } from '../objects/stats.js';
import type * as Types from '../types.js';
import type { Contents, FileSource, Name, Options, PathLike, StatOptions } from '../types.js';
import { watchAsync, type FileChange } from '../objects/watch.js';

/** The promise form of a synchronous call. */
export type Promised<K extends keyof PathCalls> = (
  ...args: Parameters<PathCalls[K]>
) => Promise<ReturnType<PathCalls[K]>>;

/** `node:fs/promises`. A call that changes something resolves when the change is stored. */
export interface NodeFsPromises {
  /** The same as `constants` of the parent object. */
  constants: typeof constants;
  /** Describes what a path leads to. */
  stat: <const O extends StatOptions | undefined = undefined>(path: PathLike, options?: O) => Promise<StatsFor<O>>;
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
  /** The target of a link. */
  readlink: <const O extends Options = undefined>(path: PathLike, options?: O) => Promise<Name<O>>;
  /** The absolute path without links. */
  realpath: <const O extends Options = undefined>(path: PathLike, options?: O) => Promise<Name<O>>;
  /** Opens a file, or a folder for reading. Of tabs that race with `'wx'`, one wins. */
  open: (path: PathLike, flags?: Types.Flags | null, mode?: Types.Mode | null) => Promise<FileHandle>;
  /** Reads a file, preloaded or not. */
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
  /** Rejects with `EPERM`: there are no hard links. */
  link: Promised<'linkSync'>;
  /** Sets the permission bits. */
  chmod: Promised<'chmodSync'>;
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

async function withHandle<T>(opening: Promise<FileHandle>, action: (handle: FileHandle) => Promise<T>): Promise<T> {
  const handle = await opening;
  try {
    return await action(handle);
  } finally {
    await handle.close();
  }
}

/** Copies as one change up to the next promise from `filter`. Gives that promise's answer, or `undefined` at the end. */
async function copyFurther(fs: FileSystem, steps: CopySteps, answer: boolean): Promise<boolean | undefined> {
  let question: Promise<boolean> | undefined;
  const storing = store(fs, 'cp', () => {
    question = steps.next(answer).value?.then(Boolean);
  });
  // Awaited together, so that neither can reject unheard.
  return (await Promise.all([question, storing]))[0];
}

export function createPromises(context: Context): NodeFsPromises {
  const { fs, sync } = context;

  function stored<A extends unknown[], R>(syscall: string, call: (...args: A) => R): (...args: A) => Promise<R> {
    return (...args) => store(fs, syscall, () => call(...args));
  }

  async function readFile<O extends Options<Types.ReadFileOptions>>(
    file: PathLike | FileHandle,
    options?: O,
  ): Promise<Contents<O>> {
    if (file instanceof FileHandle) return file.readFile(options);
    const path = toPath(file);
    const { encoding, flag, signal } = toOptions<Types.ReadFileOptions>(options);
    throwIfAborted(signal);
    if (flag && flag !== 'r') return withHandle(openHandle(context, path, flag), (handle) => handle.readFile(options));
    try {
      if (isMissing(fs, path)) throw new SystemError('ENOENT', 'open', path);
      const bytes = await fs.readFile(path);
      throwIfAborted(signal);
      return toContents(bytes, encoding) as Contents<O>;
    } catch (error) {
      throw translate(error, 'open', path);
    }
  }

  const writeFile: NodeFsPromises['writeFile'] = async (file, data, given) => {
    if (file instanceof FileHandle) return file.writeFile(data, given);
    const path = toPath(file);
    const options = toOptions(given);
    const source = toSource(data, options.encoding);
    const whole = toWriteOptions(options);
    try {
      throwIfAborted(options.signal);
      if (whole) await fs.writeFile(path, source, whole);
      else if (isAtHand(source)) await fs.atomic(() => sync.writeFileSync(path, data as Types.FileData, options));
      else
        await withHandle(openHandle(context, path, options.flag, options.mode), (handle) =>
          handle.writeFile(source, { signal: options.signal }),
        );
      if (options.flush) await fs.flush();
    } catch (error) {
      throwIfAborted(options.signal);
      throw translate(error, 'open', path);
    }
  };

  return {
    constants,
    stat: async (path, options) => toStats(lookUp(fs, 'stat', toPath(path)), options),
    lstat: async (path, options) => toStats(lookUp(fs, 'lstat', toPath(path)), options),
    access: async (path, mode) => sync.accessSync(path, mode),
    readdir: async (path, options) => sync.readdirSync(path, options),
    opendir: async (path, options) => sync.opendirSync(path, options),
    readlink: async (path, options) => sync.readlinkSync(path, options),
    realpath: async (path, options) => sync.realpathSync(path, options),
    open: (path, flags, mode) => openHandle(context, path, flags, mode),
    readFile,
    writeFile,
    appendFile: async (file, data, options) => writeFile(file, data, appending(options)),
    truncate: stored('open', sync.truncateSync),
    mkdir: stored('mkdir', sync.mkdirSync),
    mkdtemp: stored('mkdtemp', sync.mkdtempSync),
    rmdir: stored('rmdir', sync.rmdirSync),
    rm: stored('rm', sync.rmSync),
    unlink: stored('unlink', sync.unlinkSync),
    rename: stored('rename', sync.renameSync),
    copyFile: stored('copyfile', sync.copyFileSync),
    async cp(from, to, options = {}) {
      const steps = copyTree(fs, toPath(from, 'src'), toPath(to, 'dest'), options);
      for (let answer: boolean | undefined = true; answer !== undefined;) answer = await copyFurther(fs, steps, answer);
    },
    symlink: stored('symlink', sync.symlinkSync),
    link: async (existing, path) => sync.linkSync(existing, path),
    chmod: stored('chmod', sync.chmodSync),
    chown: async (path, uid, gid) => sync.chownSync(path, uid, gid),
    lchown: async (path, uid, gid) => sync.lchownSync(path, uid, gid),
    utimes: stored('utime', sync.utimesSync),
    lutimes: stored('lutime', sync.lutimesSync),
    watch: (path, options) => watchAsync(fs, path, options),
  };
}
