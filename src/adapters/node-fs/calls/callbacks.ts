import type { Context } from '../context.js';
import { wrongType } from '../errors.js';
import { FileHandle } from '../objects/file-handle.js';
import type { NodeFsPromises } from './promises.js';
import type { PathLike } from '../types.js';

/** The callback form of a call: its arguments, then `(error, ...results) => void`. Only loosely typed. */
export type CallbackCall = (...args: unknown[]) => void;

const ON_DESCRIPTORS = {
  close: 'close',
  fchmod: 'chmod',
  fchown: 'chown',
  fdatasync: 'datasync',
  fstat: 'stat',
  fsync: 'sync',
  ftruncate: 'truncate',
  futimes: 'utimes',
  read: 'read',
  readv: 'readv',
  write: 'write',
  writev: 'writev',
} as const;

/** The callback calls of `node:fs`, for libraries that predate promises. Each behaves as its promise form. */
export type CallbackCalls = Record<
  Exclude<keyof NodeFsPromises, 'constants' | 'watch'> | keyof typeof ON_DESCRIPTORS,
  CallbackCall
> & {
  /** Calls back with whether the path leads to something. */
  exists: (path: PathLike, callback: (exists: boolean) => void) => void;
};

type AnyCall = (...args: unknown[]) => Promise<unknown>;

function withCallback(call: AnyCall, toResults = (value: unknown): unknown[] => [value]): CallbackCall {
  return (...args) => {
    const callback = args.pop();
    if (typeof callback !== 'function') throw wrongType('cb', 'a function', callback);
    // Outside the promise chain, what the callback throws is an uncaught error, as in Node.
    const answer = (...results: unknown[]): void => queueMicrotask(() => (callback as CallbackCall)(...results));
    call(...args).then((value) => answer(null, ...toResults(value)), answer);
  };
}

export function createCallbackCalls(context: Context, promises: NodeFsPromises): CallbackCalls {
  const { files, sync } = context;
  const calls: Record<string, CallbackCall> = {};

  for (const [name, call] of Object.entries(promises)) {
    if (name === 'constants' || name === 'watch') continue;
    const takesDescriptor = /^(read|write|append)File$/.test(name);
    calls[name] = withCallback((file, ...rest) =>
      (call as AnyCall)(takesDescriptor && typeof file === 'number' ? new FileHandle(context, file) : file, ...rest),
    );
  }

  for (const [name, method] of Object.entries(ON_DESCRIPTORS)) {
    const call: AnyCall = async (fd, ...rest) => {
      files.get(fd as number, name);
      const handle = new FileHandle(context, fd as number);
      return (handle[method] as AnyCall).apply(handle, rest);
    };
    // Reads and writes call back with the count and the buffer as two arguments.
    calls[name] = withCallback(
      call,
      /^(read|write)/.test(name) ? (value) => Object.values(value as Record<string, unknown>) : undefined,
    );
  }

  const { close, realpath, ...rest } = calls as unknown as CallbackCalls;
  return {
    ...rest,
    realpath: Object.assign(realpath, { native: realpath }),
    open: withCallback(promises.open as AnyCall, (handle) => [(handle as FileHandle).fd]),
    close: (fd, callback) => (callback ? close(fd, callback) : sync.closeSync(fd as number)),
    exists: (path, callback) => queueMicrotask(() => callback(sync.existsSync(path))),
  };
}
