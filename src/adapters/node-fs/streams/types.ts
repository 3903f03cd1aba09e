import type { NodesBuffer, NodesModule, NodesResult } from '../node-types.js';
import type { Emitter } from '../objects/emitter.js';
import type { FileHandle } from '../objects/file-handle.js';
import type { Bytes, Encoding, Flags, Mode, Options, PathLike } from '../types.js';

/** Node's `stream` module, or the `readable-stream` package. */
export interface StreamModule {
  Readable: abstract new (...args: never) => object;
  Writable: abstract new (...args: never) => object;
}

/** A `Buffer`, by Node's type for it where the program has Node's types. */
export type Chunk = unknown extends NodesBuffer ? Bytes : NodesBuffer;

/** The options that both kinds of stream take. */
export interface StreamOptions {
  flags?: Flags;
  mode?: Mode;
  encoding?: Encoding | null;
  /** A file that is already open, instead of the path. */
  fd?: number | FileHandle | null;
  /** Close the file at the end, or on an error. Default `true`. */
  autoClose?: boolean;
  emitClose?: boolean;
  /** The position of the first byte. */
  start?: number;
  highWaterMark?: number;
  signal?: AbortSignal;
  /** Callback calls to use instead of the module's: `open`, `close`, and `read` or `write` and `writev`. */
  fs?: object | null;
}

export interface ReadStreamOptions extends StreamOptions {
  /** The position of the last byte. */
  end?: number;
}

export interface WriteStreamOptions extends StreamOptions {
  /** Wait for storage before closing, even on a file system mounted with `durability: 'deferred'`. */
  flush?: boolean;
}

/** The events that both kinds of stream have. */
export interface StreamEvents {
  open: (fd: number) => void;
  ready: () => void;
  close: () => void;
  error: (error: Error) => void;
}

/** What both kinds of stream have. */
export interface FileStream<Events> extends Emitter<Events & StreamEvents>, AsyncDisposable {
  /** The path as it was given, unless the stream was made from `fd`. */
  path: string | Uint8Array;
  /** Whether the file is not open. */
  readonly pending: boolean;
  readonly destroyed: boolean;
  readonly closed: boolean;
  close(callback?: (error?: Error | null) => void): void;
  destroy(error?: Error): this;
}

/** Node's `fs.ReadStream`. It is a whole `Readable`, of which this names the common part. */
export interface ReadStream extends FileStream<{ data: (chunk: Chunk | string) => void; end: () => void }> {
  bytesRead: number;
  readable: boolean;
  read(size?: number): Chunk | string;
  setEncoding(encoding: Encoding): this;
  pause(): this;
  resume(): this;
  isPaused(): boolean;
  pipe<Destination>(destination: Destination, options?: { end?: boolean }): Destination;
  unpipe(destination?: unknown): this;
  unshift(chunk: Uint8Array | string, encoding?: Encoding): void;
  wrap(oldStream: unknown): this;
  [Symbol.asyncIterator](): AsyncIterableIterator<Chunk | string>;
}

/** Node's `fs.WriteStream`. It is a whole `Writable`, of which this names the common part. */
export interface WriteStream extends FileStream<{ drain: () => void; finish: () => void }> {
  bytesWritten: number;
  writable: boolean;
  write(chunk: Uint8Array | string, callback?: (error?: Error | null) => void): boolean;
  write(chunk: string, encoding?: Encoding, callback?: (error?: Error | null) => void): boolean;
  end(callback?: () => void): this;
  end(chunk: Uint8Array | string, callback?: () => void): this;
  end(chunk: string, encoding?: Encoding, callback?: () => void): this;
  cork(): void;
  uncork(): void;
}

/** The streams of `node:fs`. In a browser they need the `stream` option of `createNodeFs`. */
export interface StreamCalls {
  /** Reads a file part by part. */
  createReadStream: (
    path: PathLike | null | undefined,
    options?: Options<ReadStreamOptions>,
  ) => ReadStream & NodesResult<NodesModule, 'createReadStream'>;
  /** Writes a file part by part. `finish` comes when all of it is stored. */
  createWriteStream: (
    path: PathLike | null | undefined,
    options?: Options<WriteStreamOptions>,
  ) => WriteStream & NodesResult<NodesModule, 'createWriteStream'>;
  ReadStream: new (...args: Parameters<StreamCalls['createReadStream']>) => ReturnType<StreamCalls['createReadStream']>;
  WriteStream: new (
    ...args: Parameters<StreamCalls['createWriteStream']>
  ) => ReturnType<StreamCalls['createWriteStream']>;
  /** The older name of `ReadStream`. */
  FileReadStream: StreamCalls['ReadStream'];
  /** The older name of `WriteStream`. */
  FileWriteStream: StreamCalls['WriteStream'];
}
