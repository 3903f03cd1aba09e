import { asBytes, isData, type Data } from '../../common/bytes.js';
import { FsError, type ErrorCode } from '../../common/fs-error.js';
import type { CompressionOptions } from './compression-options.js';

/** A file or directory for `writeRcc`. Its compression options override the bundle's. */
export interface RccInput extends CompressionOptions {
  /** Such as `/icons/save.svg`; a leading `:/` or none at all means the same. A list is taken as exact names. */
  path: string | readonly string[];
  /** A file unless stated. Directories need listing only to be kept while empty, or to have a time. */
  type?: 'file' | 'directory';
  /** A file's contents. A string is stored as UTF-8. */
  data?: Data;
  /** Gives the contents when their turn comes. It wins over `data`, so the entries of `readRcc` can be written again. */
  read?: () => Data;
  /** The locale that a file is for, such as `de` or `fr_CA`, read as rcc reads `lang`. */
  locale?: string;
  /** A date or milliseconds since 1970. Without it Qt reports an invalid date. */
  lastModified?: Date | number | null;
  /** Put before messages about this input, such as `app.qrc:3`. */
  origin?: string;
}

/** An input's path as messages show it. */
export function pathOf({ path }: RccInput): string {
  return typeof path === 'string' ? path : `:/${path.join('/')}`;
}

/** Starts a message about an input with where it came from and its path. */
export function about(input: RccInput, message: string): string {
  return `${input.origin ? `${input.origin}: ` : ''}'${pathOf(input)}': ${message}`;
}

/** The error for an input that cannot be written. */
export function badInput(input: RccInput, message: string, code: ErrorCode = 'EINVAL'): FsError {
  return new FsError(code, 'writeRcc', pathOf(input), { reason: about(input, message) });
}

/** A file's contents as bytes. */
export function contentsOf(input: RccInput): Uint8Array {
  const data = input.read ? input.read() : input.data;
  if (isData(data)) return asBytes(data);
  throw badInput(input, "a file's data must be a string or bytes; await a Blob or promise first");
}
