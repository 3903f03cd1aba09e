import type { Bytes as WebBytes } from '../../../common/bytes.js';
import type { ReadStream, ReadStreamOptions, WriteStream, WriteStreamOptions } from '../streams/types.js';
import type * as Types from '../types.js';
import type { Bytes, Contents, FileSource, Options, RangeArguments, RangeOptions } from '../types.js';
import type { Emitter } from './emitter.js';
import type { Lines } from './lines.js';
import type { StatsFor } from './stats.js';

/** What `read` resolves to. */
export interface ReadResult<T> {
  bytesRead: number;
  buffer: T;
}

/** Node's `FileHandle`, from `promises.open`. It follows renames and outlives removal. Changes resolve when stored. */
export interface FileHandle extends Emitter<{ close: () => void }>, AsyncDisposable {
  /** The descriptor, which the synchronous and callback calls accept too; -1 once closed. */
  readonly fd: number;
  /** Fills a buffer from the cursor, or from `position` without moving the cursor. */
  read<T extends ArrayBufferView>(buffer: T, ...range: RangeArguments): Promise<ReadResult<T>>;
  read<T extends ArrayBufferView = Bytes>(options?: RangeOptions & { buffer?: T }): Promise<ReadResult<T>>;
  /** Fills several buffers in turn. */
  readv<T extends readonly ArrayBufferView[]>(
    buffers: T,
    position?: number | null,
  ): Promise<{ bytesRead: number; buffers: T }>;
  /** Reads from the cursor to the end. */
  readFile<const O extends Options<Types.ReadFileOptions> = undefined>(options?: O): Promise<Contents<O>>;
  /** Streams from the cursor to the end. The handle stays open, unless `autoClose` is set. */
  readableWebStream(options?: { type?: 'bytes'; autoClose?: boolean }): ReadableStream<WebBytes>;
  /** Gives the lines from the cursor on, and then closes the handle. */
  readLines(options?: Pick<ReadStreamOptions, 'encoding' | 'start' | 'end' | 'autoClose' | 'signal'>): Lines;
  /** One of Node's streams, which closes the handle when it ends. */
  createReadStream(options?: ReadStreamOptions): ReadStream;
  /** One of Node's streams, which closes the handle when it ends. */
  createWriteStream(options?: WriteStreamOptions): WriteStream;
  /** Writes at the cursor, or at `position` without moving the cursor. */
  write<T extends string | ArrayBufferView>(
    data: T,
    ...rest: Types.WriteArguments
  ): Promise<{ bytesWritten: number; buffer: T }>;
  /** Writes several buffers as one change. */
  writev<T extends readonly ArrayBufferView[]>(
    buffers: T,
    position?: number | null,
  ): Promise<{ bytesWritten: number; buffers: T }>;
  /** Writes at the cursor. As in Node, it does not empty the file first. */
  writeFile(data: FileSource, options?: Options<Types.WriteFileOptions>): Promise<void>;
  /** The same as `writeFile`: the flags given to `open` decide where bytes go. */
  appendFile(data: FileSource, options?: Options<Types.WriteFileOptions>): Promise<void>;
  /** Describes the file. */
  stat<const O extends Types.StatOptions | undefined = undefined>(options?: O): Promise<StatsFor<O>>;
  /** Cuts the file, or extends it with zeros. */
  truncate(length?: number): Promise<void>;
  /** Sets the permission bits. */
  chmod(mode: Types.Mode): Promise<void>;
  /** Accepts only the one user, 1000, or -1. */
  chown(uid: number, gid: number): Promise<void>;
  /** Sets the access and modification times. */
  utimes(atime: Types.TimeLike, mtime: Types.TimeLike): Promise<void>;
  /** Waits until every change so far is stored, synchronous ones included. */
  sync(): Promise<void>;
  /** The same as `sync`. */
  datasync(): Promise<void>;
  /** Releases the file, once the calls and streams that use it are done. Closing twice is harmless. */
  close(): Promise<void>;
}
