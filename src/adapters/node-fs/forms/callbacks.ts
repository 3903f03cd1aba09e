import { appendFile, writeFile } from '../calls/contents.js';
import { read, readv, write, writev } from '../calls/descriptors.js';
import { glob } from '../calls/glob.js';
import type { Job } from '../calls/job.js';
import { exists } from '../calls/metadata.js';
import { nativeRealpath, realpath } from '../calls/names.js';
import type { Context } from '../context.js';
import { wrongType } from '../errors/refusals.js';
import { inLaterTask } from '../host.js';
import type { PathLike } from '../types.js';
import { toCallback, type Callback } from '../values/checks.js';
import { spreadBufferOrOptions, spreadRange, type ReadArguments } from '../values/ranges.js';
import { toWholeSource } from '../values/sources.js';
import { named, ON_DESCRIPTORS, ON_PATHS, type Check } from './table.js';

/** The callback form of a call: its arguments, then `(error, ...results) => void`. Only loosely typed. */
export type CallbackCall = (...args: unknown[]) => void;

/** The callback calls of `node:fs`. A bad argument throws at once, and a callback comes in a later task. */
export type CallbackCalls = Record<
  | ('access' | 'appendFile' | 'chmod' | 'chown' | 'close' | 'copyFile' | 'cp' | 'fchmod' | 'fchown' | 'fdatasync')
  | ('fstat' | 'fsync' | 'ftruncate' | 'futimes' | 'glob' | 'lchown' | 'link' | 'lstat' | 'lutimes' | 'mkdir')
  | ('mkdtemp' | 'open' | 'opendir' | 'read' | 'readdir' | 'readFile' | 'readlink' | 'readv' | 'rename' | 'rm')
  | ('rmdir' | 'stat' | 'statfs' | 'symlink' | 'truncate' | 'unlink' | 'utimes' | 'write' | 'writeFile' | 'writev'),
  CallbackCall
> & {
  realpath: CallbackCall & { native: CallbackCall };
  /** Calls back with whether the path leads to something. */
  exists: (path: PathLike, callback: (exists: boolean) => void) => void;
};

/** Where `util.promisify` looks for a function's own promise form. */
const PROMISIFY = Symbol.for('nodejs.util.promisify.custom');

function answer<T>(job: Job<T>, onSuccess: (value: T) => void, onFailure: (error: unknown) => void): void {
  new Promise<T>((resolve) => resolve(job.later())).then(
    (value) => inLaterTask(() => onSuccess(value)),
    (error: unknown) => inLaterTask(() => onFailure(error)),
  );
}

/** Takes the callback off the arguments. Where there is none, a bad argument before it is the first complaint. */
function split(
  args: unknown[],
  required: number,
  check: (given: unknown[]) => unknown,
  name = 'cb',
): [unknown[], Callback] {
  const index = args.findLastIndex((value) => typeof value === 'function');
  if (index >= required) return [args.slice(0, index), args[index] as Callback];
  check(args.slice(0, required));
  throw wrongType(name, 'of type function', args.length > required ? args.at(-1) : undefined);
}

function toReadArguments(args: unknown[]): ReadArguments {
  const [buffer, offset, length, position] = args;
  if (args.length <= 1) return spreadBufferOrOptions(buffer);
  return args.length === 2 ? spreadRange(buffer, offset) : [buffer, offset, length, position];
}

function throwIfFailed(error: Error | null): void {
  if (error) throw error;
}

export function createCallbackCalls(context: Context): CallbackCalls {
  function calledBack(check: Check, required: number, callbackName?: string): CallbackCall {
    return (...args) => {
      const [given, callback] = split(args, required, (first) => check(context, ...first), callbackName);
      answer(
        check(context, ...given),
        (value) => (value === undefined ? callback(null) : callback(null, value)),
        callback,
      );
    };
  }

  /** Reads and writes call back with a count and the caller's buffer, and promise both under these `names`. */
  function transfer(check: Check, names: [string, string], spread = (rest: unknown[]) => rest): CallbackCall {
    const call: CallbackCall = (...args) => {
      const [[fd, ...rest], callback] = split(args, 1, () => check(context, args[0], ...spread(args.slice(1))));
      const given = spread(rest);
      answer(
        check(context, fd, ...given),
        (count) => callback(null, count, given[0]),
        (error) => callback(error, 0, given[0]),
      );
    };
    const promised = (...args: unknown[]): Promise<object> =>
      new Promise((resolve, reject) => {
        call(...args, (error: Error | null, count: number, data: unknown) =>
          error ? reject(error) : resolve({ [names[0]]: count, [names[1]]: data }),
        );
      });
    return Object.defineProperty(call, PROMISIFY, { value: promised });
  }

  function tellIfExists(path: unknown, given: unknown): void {
    const callback = toCallback(given);
    const found = exists(context, path);
    inLaterTask(() => callback(found));
  }
  const promiseIfExists = (path: unknown): Promise<unknown> => new Promise((resolve) => tellIfExists(path, resolve));

  const rows = Object.entries({ ...ON_PATHS, ...ON_DESCRIPTORS });
  const close = calledBack(...ON_DESCRIPTORS.close);
  return named({
    ...Object.fromEntries(rows.map(([name, [check, required]]) => [name, calledBack(check, required)])),
    close: (fd: unknown, callback: unknown = throwIfFailed) => close(fd, callback),
    exists: Object.defineProperty(tellIfExists, PROMISIFY, { value: named({ exists: promiseIfExists }).exists }),
    glob: calledBack(glob, 1),
    opendir: calledBack(...ON_PATHS.opendir, 'callback'),
    realpath: Object.assign(calledBack(realpath, 1), { native: calledBack(nativeRealpath, 1) }),
    read: transfer(read, ['bytesRead', 'buffer'], toReadArguments),
    readv: transfer(readv, ['bytesRead', 'buffers']),
    write: transfer(write, ['bytesWritten', 'buffer']),
    writev: transfer(writev, ['bytesWritten', 'buffer']),
    writeFile: calledBack((_, file, data, options) => writeFile(context, toWholeSource, file, data, options), 2),
    appendFile: calledBack((_, file, data, options) => appendFile(context, toWholeSource, file, data, options), 2),
  }) as unknown as CallbackCalls;
}
