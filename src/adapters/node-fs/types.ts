import type { Bytes as WebBytes } from '../../common/bytes.js';
import type { NodesBuffer } from './node-types.js';

/** The text encodings that Node knows. */
export type Encoding =
  | 'utf8'
  | 'utf-8'
  | 'utf16le'
  | 'utf-16le'
  | 'ucs2'
  | 'ucs-2'
  | 'latin1'
  | 'binary'
  | 'ascii'
  | 'base64'
  | 'base64url'
  | 'hex';

/** A `Buffer` where that global exists. Elsewhere a `Uint8Array` with these two of its methods. */
export interface Bytes extends WebBytes {
  /** Decodes the bytes, as UTF-8 by default. */
  toString(encoding?: Encoding, start?: number, end?: number): string;
  /** Whether `other` holds the same bytes. */
  equals(other: Uint8Array): boolean;
}

/** A path as text, as UTF-8 bytes or as a `file:` URL. */
export type PathLike = string | Uint8Array | URL;

/** Permission bits, or their octal digits. */
export type Mode = number | string;

/** A spelling such as `'wx'`, or `O_` constants joined with `|`. */
export type Flags = string | number;

/** A date, or seconds since 1970. */
export type TimeLike = Date | number | string;

/** Contents that are at hand. */
export type FileData = string | ArrayBufferView | ArrayBuffer;

/** Contents that are at hand or still arriving. */
export type FileSource = FileData | Blob | ReadableStream<FileData> | Iterable<FileData> | AsyncIterable<FileData>;

export interface EncodingOptions {
  encoding?: Encoding | 'buffer' | null;
}

/** An options object, or just its encoding. */
export type Options<T extends EncodingOptions = EncodingOptions> = T | Encoding | 'buffer' | null | undefined;

export interface FileOptions extends EncodingOptions {
  flag?: Flags;
  signal?: AbortSignal;
}

export interface ReadFileOptions extends FileOptions {
  /** Takes the contents, or is given their size and returns what does. The result is a view of it. */
  buffer?: ArrayBufferView | ((size: number) => ArrayBufferView);
}

export interface WriteFileOptions extends FileOptions {
  mode?: Mode;
  /** Wait for storage even on a file system mounted with `durability: 'deferred'`. */
  flush?: boolean;
}

export interface ReaddirOptions extends EncodingOptions {
  withFileTypes?: boolean;
  /** Also list what is in subfolders. Links are not followed. */
  recursive?: boolean;
}

export interface OpendirOptions extends ReaddirOptions {
  /** Checked and without effect: names are in memory. */
  bufferSize?: number;
}

export interface StatOptions {
  bigint?: boolean;
  /** `false` gives `undefined` where nothing is at the path, except in the asynchronous forms of `lstat`. */
  throwIfNoEntry?: boolean;
  signal?: AbortSignal;
}

export interface MkdirOptions {
  recursive?: boolean;
  mode?: Mode;
}

export interface RmOptions {
  recursive?: boolean;
  force?: boolean;
  /** Checked and without effect: nothing here fails for being busy. */
  maxRetries?: number;
  retryDelay?: number;
}

export interface CpOptions {
  recursive?: boolean;
  /** Replace existing files. Default `true`. */
  force?: boolean;
  /** Without `force`, fail on an existing file instead of keeping it. */
  errorOnExist?: boolean;
  /** Copy what links lead to. */
  dereference?: boolean;
  /** Keep relative link targets as they are, instead of making them absolute. */
  verbatimSymlinks?: boolean;
  preserveTimestamps?: boolean;
  /** As for `copyFile`. */
  mode?: number;
  /** Return `false` to leave an entry out, with all that is in it. `cpSync` accepts no promise. */
  filter?: (source: string, destination: string) => boolean | Promise<boolean>;
}

export interface WatchOptions extends EncodingOptions {
  recursive?: boolean;
  signal?: AbortSignal;
  /** Accepted and without effect. */
  persistent?: boolean;
  /** What not to report. A pattern without a slash matches a name at any depth. */
  ignore?: IgnoreRule | readonly IgnoreRule[];
  /** With `false`, a missing path gives a watcher that reports nothing. */
  throwIfNoEntry?: boolean;
  /** For `promises.watch`: how many changes may wait for the loop. There is no limit by default. */
  maxQueue?: number;
  /** Whether changes past `maxQueue` are dropped, which is the default, or end the loop with an error. */
  overflow?: 'ignore' | 'error';
}

/** A pattern, a regular expression or a test for a path relative to the watched folder. */
export type IgnoreRule = string | RegExp | ((path: string) => boolean);

export interface WatchFileOptions {
  /** Milliseconds between looks at the file. Default 5007. */
  interval?: number;
  bigint?: boolean;
  /** Under Node, whether the watcher keeps the process alive. Default `true`. */
  persistent?: boolean;
}

/** Which part of a buffer to use, and where in the file. Without `position`, at the descriptor's cursor. */
export interface RangeOptions {
  offset?: number | null;
  length?: number | null;
  position?: number | bigint | null;
}

/** What may follow the buffer in `read` and `write`. */
export type RangeArguments =
  [options?: RangeOptions] | [offset?: number | null, length?: number | null, position?: number | bigint | null];

/** What may follow the data in `write`: a range for bytes, or a position and an encoding for text. */
export type WriteArguments = RangeArguments | [position?: number | null, encoding?: Encoding | null];

/** File contents: text if the options name an encoding, else bytes. */
export type Contents<O> = O extends Encoding | { encoding: Encoding } ? string : Bytes & NodesBuffer;

/** A name or path: text, unless the options ask for `'buffer'`. */
export type Name<O> = O extends 'buffer' | { encoding: 'buffer' } ? Bytes & NodesBuffer : string;
