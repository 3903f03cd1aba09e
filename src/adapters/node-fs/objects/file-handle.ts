import { toOptions, toPosition, toRange } from '../values/arguments.js';
import { store, type Context } from '../context.js';
import { toBytes, toContents } from '../values/encodings.js';
import { throwIfAborted, translate } from '../errors.js';
import { scatter, totalLength } from './open-file.js';
import { isAtHand, partsOf, toSource } from '../values/sources.js';
import type { StatsFor } from './stats.js';
import type * as Types from '../types.js';
import type { Bytes, Contents, FileSource, Options, RangeArguments, RangeOptions } from '../types.js';

const DEFAULT_READ_SIZE = 16 * 1024;
const STREAM_PART_SIZE = 256 * 1024;

/** What `read` resolves to. */
export interface ReadResult<T> {
  bytesRead: number;
  buffer: T;
}

/** Node's `FileHandle`, from `promises.open`. It follows renames and outlives removal. Changes resolve when stored. */
export class FileHandle implements AsyncDisposable {
  readonly #context: Context;
  #fd: number;

  /** @internal */
  constructor(context: Context, fd: number) {
    this.#context = context;
    this.#fd = fd;
  }

  /** The descriptor, which the synchronous and callback calls accept too; -1 once closed. */
  get fd(): number {
    return this.#fd;
  }

  /** Fills a buffer from the cursor, or from `position` without moving the cursor. */
  read<T extends ArrayBufferView>(buffer: T, ...range: RangeArguments): Promise<ReadResult<T>>;
  read<T extends ArrayBufferView = Bytes>(options?: RangeOptions & { buffer?: T }): Promise<ReadResult<T>>;
  async read(
    first: ArrayBufferView | (RangeOptions & { buffer?: ArrayBufferView }) = {},
    ...range: RangeArguments
  ): Promise<ReadResult<ArrayBufferView>> {
    const file = this.#context.files.get(this.#fd, 'read');
    if (!ArrayBuffer.isView(first)) return this.read(first.buffer ?? toBytes(new Uint8Array(DEFAULT_READ_SIZE)), first);
    const [into, position] = toRange(first, range);
    return { bytesRead: into.length && scatter(await file.read(position, into.length), [into]), buffer: first };
  }

  /** Fills several buffers in turn. */
  async readv<T extends readonly ArrayBufferView[]>(
    buffers: T,
    position?: number | null,
  ): Promise<{ bytesRead: number; buffers: T }> {
    const bytes = await this.#context.files.get(this.#fd, 'read').read(toPosition(position), totalLength(buffers));
    return { bytesRead: scatter(bytes, buffers), buffers };
  }

  /** Reads from the cursor to the end. */
  async readFile<const O extends Options<Types.ReadFileOptions> = undefined>(options?: O): Promise<Contents<O>> {
    const { encoding, signal } = toOptions<Types.ReadFileOptions>(options);
    throwIfAborted(signal);
    const bytes = await this.#context.files.get(this.#fd, 'read').read();
    throwIfAborted(signal);
    return toContents(bytes, encoding) as Contents<O>;
  }

  /** Streams from the cursor to the end. The handle stays open. */
  readableWebStream(): ReadableStream<Uint8Array> {
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      const bytes = await this.#context.files.get(this.#fd, 'read').read(undefined, STREAM_PART_SIZE);
      if (bytes.length > 0) controller.enqueue(bytes);
      else controller.close();
    };
    return new ReadableStream({ pull }, { highWaterMark: 0 });
  }

  /** Yields the lines of UTF-8 text from the cursor on, without their endings, and then closes the handle. */
  async *readLines(): AsyncGenerator<string, void> {
    try {
      const lines = (await this.readFile('utf8')).split(/\r\n|\r|\n/);
      yield* lines.at(-1) ? lines : lines.slice(0, -1);
    } finally {
      await this.close();
    }
  }

  /** Writes at the cursor, or at `position` without moving the cursor. */
  write<T extends string | ArrayBufferView>(
    data: T,
    ...rest: Types.WriteArguments
  ): Promise<{ bytesWritten: number; buffer: T }> {
    return this.#store('write', (sync) => ({ bytesWritten: sync.writeSync(this.#fd, data, ...rest), buffer: data }));
  }

  /** Writes several buffers as one change. */
  writev<T extends readonly ArrayBufferView[]>(
    buffers: T,
    position?: number | null,
  ): Promise<{ bytesWritten: number; buffers: T }> {
    return this.#store('write', (sync) => ({ bytesWritten: sync.writevSync(this.#fd, buffers, position), buffers }));
  }

  /** Writes at the cursor. As in Node, it does not empty the file first. */
  async writeFile(data: FileSource, options?: Options<Types.WriteFileOptions>): Promise<void> {
    const { encoding, signal } = toOptions(options);
    const write = (part: Types.FileData): Promise<void> => {
      throwIfAborted(signal);
      return this.#store('write', (sync) => sync.writeFileSync(this.#fd, part));
    };
    const source = toSource(data, encoding);
    // Contents at hand are copied at the call, before the caller can change them.
    if (isAtHand(source)) return write(source);
    for await (const part of partsOf(source, null)) await write(part);
  }

  /** The same as `writeFile`: the flags given to `open` decide where bytes go. */
  appendFile(data: FileSource, options?: Options<Types.WriteFileOptions>): Promise<void> {
    return this.writeFile(data, options);
  }

  /** Describes the file. */
  async stat<const O extends Types.StatOptions | undefined = undefined>(options?: O): Promise<StatsFor<O>> {
    return this.#context.sync.fstatSync(this.#fd, options);
  }

  /** Cuts the file, or extends it with zeros. */
  truncate(length?: number): Promise<void> {
    return this.#store('ftruncate', (sync) => sync.ftruncateSync(this.#fd, length));
  }

  /** Sets the permission bits. */
  chmod(mode: Types.Mode): Promise<void> {
    return this.#store('fchmod', (sync) => sync.fchmodSync(this.#fd, mode));
  }

  /** Accepts only the one user, 1000, or -1. */
  async chown(uid: number, gid: number): Promise<void> {
    this.#context.sync.fchownSync(this.#fd, uid, gid);
  }

  /** Sets the access and modification times. */
  utimes(atime: Types.TimeLike, mtime: Types.TimeLike): Promise<void> {
    return this.#store('futime', (sync) => sync.futimesSync(this.#fd, atime, mtime));
  }

  /** Waits until every change so far is stored, synchronous ones included. */
  async sync(): Promise<void> {
    this.#context.sync.fsyncSync(this.#fd);
    try {
      await this.#context.fs.flush();
    } catch (error) {
      throw translate(error, 'fsync');
    }
  }

  /** The same as `sync`. */
  datasync(): Promise<void> {
    return this.sync();
  }

  /** Releases the file. Closing twice is harmless. */
  async close(): Promise<void> {
    const fd = this.#fd;
    this.#fd = -1;
    if (fd !== -1) this.#context.files.close(fd);
  }

  /** Closes, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #store<T>(syscall: string, change: (sync: Context['sync']) => T): Promise<T> {
    return store(this.#context.fs, syscall, () => change(this.#context.sync));
  }
}

/** Opens a file. If that creates or empties it, resolves when the change is stored. */
export async function openHandle(
  context: Context,
  ...request: Parameters<Context['sync']['openSync']>
): Promise<FileHandle> {
  const { fs, sync } = context;
  if ((request[1] ?? 'r') === 'r') return new FileHandle(context, sync.openSync(...request));
  let fd: number | undefined;
  try {
    return new FileHandle(context, await store(fs, 'open', () => (fd = sync.openSync(...request))));
  } catch (error) {
    if (fd !== undefined) sync.closeSync(fd);
    throw error;
  }
}
