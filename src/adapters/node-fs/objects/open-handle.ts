import type { Bytes as WebBytes } from '../../../common/bytes.js';
import { ASYNC_DISPOSE } from '../../../common/dispose.js';
import * as contents from '../calls/contents.js';
import * as descriptors from '../calls/descriptors.js';
import { finish, type Job } from '../calls/job.js';
import type { Context } from '../context.js';
import { refusal, throwIfAborted } from '../errors/refusals.js';
import { systemError } from '../errors/system-error.js';
import { warn, warnOnce } from '../host.js';
import type { ReadStream, ReadStreamOptions, WriteStream, WriteStreamOptions } from '../streams/types.js';
import type { Contents } from '../types.js';
import { toOptions } from '../values/arguments.js';
import { toBoolean, toFields } from '../values/checks.js';
import {
  spreadBufferOrOptions,
  spreadRange,
  toBounds,
  toLoosePosition,
  type Bounds,
  type ReadArguments,
} from '../values/ranges.js';
import { toSource } from '../values/sources.js';
import { Emitter } from './emitter.js';
import type { FileHandle, ReadResult } from './file-handle.js';
import { LineReader, type Lines } from './lines.js';
import type { StatsFor } from './stats.js';

const STREAM_PART_SIZE = 256 * 1024;

/** Keeps a descriptor open for as long as calls and streams use it. */
class SharedDescriptor {
  readonly context: Context;
  fd: number;
  closing: Promise<void> | undefined;
  hasWebStream = false;
  #users = 0;
  #whenUnused: (() => void) | undefined;

  constructor(context: Context, fd: number) {
    this.context = context;
    this.fd = fd;
  }

  /** Holds off closing until the function that it gives is called. */
  hold(): () => void {
    this.#users++;
    return () => {
      if (--this.#users === 0) this.#whenUnused?.();
    };
  }

  async end(): Promise<void> {
    if (this.#users > 0) await new Promise<void>((resolve) => (this.#whenUnused = resolve));
    const { fd } = this;
    this.fd = -1;
    this.context.files.close(fd);
  }
}

/** An open file keeps its contents from being freed, so a forgotten handle is closed, with Node's warnings. */
const forgotten = new FinalizationRegistry<SharedDescriptor>(({ context, fd }) => {
  if (!context.files.has(fd)) return;
  context.files.close(fd);
  warn(`Closing file descriptor ${fd} on garbage collection`);
  warnOnce(
    'Closing a FileHandle object on garbage collection is deprecated. Please close FileHandle objects explicitly using ' +
      'FileHandle.prototype.close(). In the future, an error will be thrown if a file descriptor is closed during ' +
      'garbage collection.',
    'DEP0137',
  );
});

/** A symbol, not private fields, so that the methods work through a `Proxy`. */
const DESCRIPTOR = Symbol('descriptor');

async function run<T>(
  handle: OpenHandle,
  syscall: string,
  jobOn: (context: Context, fd: number) => Job<T>,
): Promise<T> {
  const shared = handle[DESCRIPTOR];
  if (shared.fd === -1) throw Object.assign(systemError('EBADF', syscall), { message: 'file closed' });
  const letGo = shared.hold();
  try {
    return await finish(() => jobOn(shared.context, shared.fd));
  } finally {
    letGo();
  }
}

/** Node's results have no prototype. */
function bare<T extends object>(fields: T): T {
  return Object.assign(Object.create(null) as object, fields);
}

/** Unlike `fs.read`, a handle's fills the rest of the buffer without a length, and ignores what is not a position. */
function toReadArguments(first: unknown, [second, length, position]: unknown[]): ReadArguments {
  const options =
    second && typeof second === 'object' ? second : { offset: second, length: length ?? undefined, position };
  const range = ArrayBuffer.isView(first) ? spreadRange(first, options) : spreadBufferOrOptions(first);
  return [range[0], range[1], range[2], toLoosePosition(range[3])];
}

export class OpenHandle extends Emitter<{ close: () => void }> implements FileHandle {
  readonly [DESCRIPTOR]: SharedDescriptor;

  constructor(context: Context, fd: number) {
    super();
    this[DESCRIPTOR] = new SharedDescriptor(context, fd);
    // Node's is bound, and is passed around as in `.finally(handle.close)`.
    this.close = this.close.bind(this);
    forgotten.register(this, this[DESCRIPTOR], this[DESCRIPTOR]);
  }

  get fd(): number {
    return this[DESCRIPTOR].fd;
  }

  async read<T>(first?: unknown, ...rest: unknown[]): Promise<ReadResult<T>> {
    const range = toReadArguments(first, rest);
    const bytesRead = await run(this, 'read', (context, fd) => descriptors.read(context, fd, ...range));
    return bare({ bytesRead, buffer: range[0] as T });
  }

  async readv<T>(buffers: T, position?: unknown): Promise<{ bytesRead: number; buffers: T }> {
    const bytesRead = await run(this, 'readv', (context, fd) => descriptors.readv(context, fd, buffers, position));
    return bare({ bytesRead, buffers });
  }

  readFile<O>(options?: O): Promise<Contents<O>> {
    return run(this, 'readFile', (context, fd) => contents.readFile(context, fd, options) as Job<Contents<O>>);
  }

  readableWebStream(options: unknown = {}): ReadableStream<WebBytes> {
    const shared = this[DESCRIPTOR];
    const obstacle = shared.fd === -1 ? 'closed' : shared.closing ? 'closing' : shared.hasWebStream && 'locked';
    if (obstacle) throw refusal('ERR_INVALID_STATE', `Invalid state: The FileHandle is ${obstacle}`);
    shared.hasWebStream = true;
    const { autoClose = false } = toFields(options);
    toBoolean(autoClose, 'options.autoClose');
    // Node's is always a stream of bytes. WebKit has none.
    const type = 'ReadableByteStreamController' in globalThis ? 'bytes' : undefined;
    const cancel = async (): Promise<void> => (autoClose ? this.close() : undefined);
    const pull = async (controller: ReadableStreamController<WebBytes>): Promise<void> => {
      const bytes = shared.closing ? undefined : await readPart(this, undefined, STREAM_PART_SIZE);
      // A stream of bytes takes the buffer away, so it gets one that holds nothing else.
      if (bytes?.length) return controller.enqueue((type ? bytes.slice() : bytes) as WebBytes);
      await cancel();
      controller.close();
      if ('byobRequest' in controller) controller.byobRequest?.respond(0);
    };
    return new ReadableStream({ type, pull, cancel }, { highWaterMark: 0 });
  }

  readLines(options?: unknown): Lines {
    const { encoding, start, end, signal, autoClose = true } = toOptions(options);
    const parts = readParts(this, toBounds(start, end), signal);
    return new LineReader(parts, encoding || 'utf8', async () => (autoClose ? this.close() : undefined));
  }

  createReadStream(options?: ReadStreamOptions): ReadStream {
    return this[DESCRIPTOR].context.module.createReadStream(undefined, { ...options, fd: this });
  }

  createWriteStream(options?: WriteStreamOptions): WriteStream {
    return this[DESCRIPTOR].context.module.createWriteStream(undefined, { ...options, fd: this });
  }

  async write<T>(buffer: T, ...rest: unknown[]): Promise<{ bytesWritten: number; buffer: T }> {
    const bytesWritten = await run(this, 'write', (context, fd) => descriptors.write(context, fd, buffer, ...rest));
    return bare({ bytesWritten, buffer });
  }

  async writev<T>(buffers: T, position?: unknown): Promise<{ bytesWritten: number; buffers: T }> {
    const bytesWritten = await run(this, 'writev', (context, fd) => descriptors.writev(context, fd, buffers, position));
    return bare({ bytesWritten, buffers });
  }

  writeFile(data: unknown, options?: unknown): Promise<void> {
    return run(this, 'writeFile', (context, fd) => contents.writeFile(context, toSource, fd, data, options));
  }

  appendFile(data: unknown, options?: unknown): Promise<void> {
    return run(this, 'writeFile', (context, fd) => contents.appendFile(context, toSource, fd, data, options));
  }

  stat<O>(options?: O): Promise<StatsFor<O>> {
    return run(this, 'fstat', (context, fd) => descriptors.fstat(context, fd, options) as Job<StatsFor<O>>);
  }

  truncate(length?: unknown): Promise<void> {
    return run(this, 'ftruncate', (context, fd) => descriptors.ftruncate(context, fd, length));
  }

  chmod(mode: unknown): Promise<void> {
    return run(this, 'fchmod', (context, fd) => descriptors.fchmod(context, fd, mode));
  }

  chown(uid: unknown, gid: unknown): Promise<void> {
    return run(this, 'fchown', (context, fd) => descriptors.fchown(context, fd, uid, gid));
  }

  utimes(atime: unknown, mtime: unknown): Promise<void> {
    return run(this, 'futimes', (context, fd) => descriptors.futimes(context, fd, atime, mtime));
  }

  sync(): Promise<void> {
    return run(this, 'fsync', descriptors.fsync);
  }

  datasync(): Promise<void> {
    return run(this, 'fdatasync', descriptors.fdatasync);
  }

  close(): Promise<void> {
    const shared = this[DESCRIPTOR];
    if (shared.fd === -1) return Promise.resolve();
    if (shared.closing) return shared.closing;
    forgotten.unregister(shared);
    shared.closing = shared.end();
    this.emit('close');
    return shared.closing;
  }

  [ASYNC_DISPOSE](): Promise<void> {
    return this.close();
  }
}

/** For a stream: keeps the descriptor open until the function that it gives is called. */
export function holdOpen(handle: FileHandle): () => void {
  return (handle as OpenHandle)[DESCRIPTOR].hold();
}

function readPart(handle: OpenHandle, position: number | undefined, length: number): Promise<Uint8Array> {
  return run(handle, 'read', (context, fd) => descriptors.readBytes(context, fd, position, length));
}

async function* readParts(
  handle: OpenHandle,
  { start, end }: Bounds,
  signal?: AbortSignal,
): AsyncGenerator<Uint8Array, void> {
  for (let position = start ?? 0; position <= end;) {
    const length = Math.min(STREAM_PART_SIZE, end - position + 1);
    const part = await readPart(handle, start === undefined ? undefined : position, length);
    throwIfAborted(signal);
    if (part.length === 0) return;
    position += part.length;
    yield part;
  }
}
