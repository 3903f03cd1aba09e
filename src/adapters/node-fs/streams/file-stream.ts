// What reading and writing streams share: where their file comes from, and how it is opened and closed.
import { ASYNC_DISPOSE } from '../../../common/dispose.js';
import type { Context } from '../context.js';
import { refusal, wrongType } from '../errors/refusals.js';
import { inLaterTask, warnOnce } from '../host.js';
import type { Emitter } from '../objects/emitter.js';
import { holdOpen, OpenHandle } from '../objects/open-handle.js';
import { copyOptions, toFd, toOptions, type CheckedOptions } from '../values/arguments.js';
import { toCallback } from '../values/checks.js';
import { unwrapUrl } from '../values/paths.js';

export type Done = (error?: unknown) => void;
export type Answer = (error: unknown, count: number) => void;

/** The callback calls that a stream makes: the module's, those of the `fs` option, or a handle's. */
export interface FileCalls {
  open(path: unknown, flags: unknown, mode: unknown, callback: Answer): void;
  close(fd: number, callback: Done): void;
  fsync(fd: number, callback: Done): void;
  read(fd: number, buffer: Uint8Array, offset: number, length: number, position: unknown, callback: Answer): void;
  write(fd: number, buffer: Uint8Array, offset: number, length: number, position: unknown, callback: Answer): void;
  writev(fd: number, buffers: Uint8Array[], position: unknown, callback: Answer): void;
}

export interface Attachment {
  readonly calls: FileCalls;
  readonly handle: OpenHandle | undefined;
  /** While a read or write is under way, the file must stay open. */
  isBusy: boolean;
  whenIdle: Done | undefined;
}

export const FILE = Symbol('file');

/** A stream as its own methods see it. */
export interface BaseStream extends Emitter {
  [FILE]: Attachment;
  fd: number | null;
  path: unknown;
  flags: unknown;
  mode: unknown;
  start: number | undefined;
  pos: number | undefined;
  readonly destroyed: boolean;
  readonly closed: boolean;
  readonly errored: unknown;
  open?: () => void;
  close(callback?: Done): void;
  destroy(error?: unknown, done?: Done): void;
}

export type StreamClass = (this: unknown, path?: unknown, options?: unknown) => unknown;

/**
 * Makes a class in the old style. graceful-fs and its like call the constructor with `apply`, and programs without
 * `new`, and `class` allows neither.
 */
export function defineClass<Self>(
  name: string,
  Base: StreamClass,
  initialize: (stream: Self, path: unknown, options: CheckedOptions) => void,
  members: object,
): StreamClass {
  const Stream: StreamClass = function (path, given) {
    if (!(this instanceof Stream)) return Reflect.construct(Stream, [path, given]) as unknown;
    const options = copyOptions(toOptions(given));
    options.autoDestroy = options.autoClose === undefined ? true : options.autoClose;
    initialize(this as Self, path, options);
    Base.call(this, options);
    return undefined;
  };
  Object.defineProperty(Stream, 'name', { value: name });
  Object.setPrototypeOf(Stream, Base);
  Object.setPrototypeOf(Stream.prototype, Base.prototype as object);
  if (!(ASYNC_DISPOSE in Stream.prototype)) Object.assign(Stream.prototype as object, { [ASYNC_DISPOSE]: dispose });
  for (const source of [SHARED_MEMBERS, members]) {
    for (const [key, member] of Object.entries(Object.getOwnPropertyDescriptors(source))) {
      Object.defineProperty(Stream.prototype, key, { ...member, enumerable: 'value' in member });
    }
  }
  return Stream;
}

function callsOfHandle(handle: OpenHandle): FileCalls {
  const letGo = holdOpen(handle);
  const answer = <T>(promise: Promise<T>, callback: Answer, countOf: (result: T) => number = () => 0): void =>
    void promise.then(
      (result) => inLaterTask(() => callback(null, countOf(result))),
      (error: unknown) => inLaterTask(() => callback(error, 0)),
    );
  return {
    open() {
      throw refusal('ERR_METHOD_NOT_IMPLEMENTED', 'The open() method is not implemented');
    },
    close(_, callback) {
      letGo();
      answer(handle.close(), callback);
    },
    fsync: (_, callback) => answer(handle.sync(), callback),
    read: (_, buffer, offset, length, position, callback) =>
      answer(handle.read(buffer, offset, length, position), callback, ({ bytesRead }) => bytesRead),
    write: (_, buffer, offset, length, position, callback) =>
      answer(handle.write(buffer, offset, length, position), callback, ({ bytesWritten }) => bytesWritten),
    writev: (_, buffers, position, callback) =>
      answer(handle.writev(buffers, position), callback, ({ bytesWritten }) => bytesWritten),
  };
}

export function requireCall(calls: FileCalls, name: keyof FileCalls): void {
  toCallback(Reflect.get(calls, name), `options.fs.${name}`);
}

/** Ties a stream to the descriptor or handle in its options, or to the path that it will open. */
export function attach(
  context: Context,
  stream: BaseStream,
  path: unknown,
  options: CheckedOptions,
  flags: string,
): void {
  const { fd } = options;
  const handle = fd instanceof OpenHandle ? fd : undefined;
  if (handle && options.fs) {
    throw refusal('ERR_METHOD_NOT_IMPLEMENTED', 'The FileHandle with fs method is not implemented');
  }
  if (fd != null && !handle && typeof fd !== 'number') {
    throw wrongType('options.fd', 'of type number or an instance of FileHandle', fd);
  }
  stream.fd = fd == null ? null : toFd(handle?.fd ?? fd);
  const calls = handle ? callsOfHandle(handle) : ((options.fs || context.module) as FileCalls);
  stream[FILE] = { calls, handle, isBusy: false, whenIdle: undefined };
  handle?.on('close', () => stream.close());
  if (fd == null) {
    requireCall(calls, 'open');
    stream.path = unwrapUrl(path);
    if (!options.fs) context.path(stream.path);
    stream.flags = options.flags === undefined ? flags : options.flags;
    stream.mode = options.mode === undefined ? 0o666 : options.mode;
  }
  if (options.autoDestroy) requireCall(calls, 'close');
}

/** Ends a read or write. Tells whether the stream still wants its outcome. */
export function settle(stream: BaseStream, error: unknown): boolean {
  const file = stream[FILE];
  file.isBusy = false;
  file.whenIdle?.(error);
  return !stream.destroyed;
}

export function whenIdle(stream: BaseStream, action: Done): void {
  if (stream[FILE].isBusy) stream[FILE].whenIdle = action;
  else action();
}

export function closeFile(stream: BaseStream, error: unknown, done: Done): void {
  const { fd } = stream;
  if (typeof fd !== 'number') return done(error);
  stream[FILE].calls.close(fd, (failure) => done(failure || error));
  stream.fd = null;
}

export function whenClosed(stream: BaseStream, callback: Done): void {
  if (stream.closed) return inLaterTask(callback);
  stream.once('close', () => callback(stream.errored ?? undefined));
}

/** Does what Node's does. `readable-stream` has one only for readers, and only where the engine has the symbol. */
async function dispose(this: BaseStream): Promise<void> {
  // The stream emits its failure too, which would be an uncaught error if nobody listened.
  const failure = await new Promise((resolve) => this.once('error', resolve).destroy(undefined, resolve));
  if (failure) throw failure as unknown;
}

/** Lets a subclass open the file in its own `open`, which reports by emitting `open` or `error`. */
function openBySubclass(stream: BaseStream, done: Done): void {
  const emit = Reflect.get(stream, 'emit');
  stream.emit = function (event, ...values) {
    if (event !== 'open' && event !== 'error') return emit.call(this, event, ...values);
    stream.emit = emit;
    done(event === 'error' ? values[0] : undefined);
    return event === 'open' && emit.call(this, event, ...values);
  };
  stream.open?.();
}

const SHARED_MEMBERS = {
  /** Only there to be replaced. */
  open(this: BaseStream): void {
    warnOnce(`${'bytesRead' in this ? 'Read' : 'Write'}Stream.prototype.open() is deprecated`, 'DEP0135');
  },

  _construct(this: BaseStream, done: Done): void {
    if (typeof this.fd === 'number') return done();
    if (this.open !== SHARED_MEMBERS.open) return openBySubclass(this, done);
    this[FILE].calls.open(this.path, this.flags, this.mode, (error, fd) => {
      if (error) return done(error);
      this.fd = fd;
      done();
      this.emit('open', fd);
      this.emit('ready');
    });
  },

  get pending(): boolean {
    return (this as unknown as BaseStream).fd === null;
  },
};
