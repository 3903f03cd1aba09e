import { codecOf, viewOf } from './encodings.js';
import { outOfRange, refusal, wrongType, wrongValue } from '../errors.js';
import type { EncodingOptions, Options, RangeArguments, RangeOptions } from '../types.js';

export function toPath(path: unknown, name = 'path'): string {
  const text = typeof path === 'string' ? path : pathFromObject(path, name);
  if (text.includes('\0')) throw wrongValue(name, 'a path without null bytes', text);
  return text;
}

function pathFromObject(path: unknown, name: string): string {
  if (ArrayBuffer.isView(path)) return codecOf('utf8').decode(viewOf(path));
  if (!(path instanceof URL)) throw wrongType(name, 'a string, Uint8Array or URL', path);
  if (path.protocol !== 'file:') throw refusal('ERR_INVALID_URL_SCHEME', 'The URL must be of scheme file');
  if (path.host) throw refusal('ERR_INVALID_FILE_URL_HOST', 'A file URL must have no host');
  if (/%2f/i.test(path.pathname)) throw refusal('ERR_INVALID_FILE_URL_PATH', 'A file URL must have no encoded /');
  return decodeURIComponent(path.pathname);
}

const NO_OPTIONS = {};

/** Expands the encoding shorthand, and refuses an unknown encoding before anything is changed. */
export function toOptions<T extends EncodingOptions>(options: Options<T>): Partial<T> {
  if (options == null || typeof options === 'function') return NO_OPTIONS;
  const given = typeof options === 'string' ? ({ encoding: options } as T) : options;
  if (typeof given !== 'object') throw wrongType('options', 'a string or an object', options);
  if (given.encoding && given.encoding !== 'buffer') codecOf(given.encoding);
  return given;
}

export function toInteger(value: unknown, name: string, min = 0, max = Number.MAX_SAFE_INTEGER): number {
  if (typeof value !== 'number') throw wrongType(name, 'a number', value);
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw outOfRange(name, `an integer from ${min} to ${max}`, value);
}

/** Permission bits, without the file type that callers often pass along from `stats.mode`. */
export function toMode(mode: unknown): number {
  if (typeof mode !== 'string') return toInteger(mode, 'mode', 0, 0xffffffff) & 0o7777;
  if (!/^[0-7]+$/.test(mode)) throw wrongValue('mode', 'an integer or an octal string', mode);
  return parseInt(mode, 8) & 0o7777;
}

/** The size for `truncate`, where a negative one means 0. */
export function toLength(length: unknown = 0): number {
  return Math.max(0, toInteger(length, 'len', Number.MIN_SAFE_INTEGER));
}

function toMilliseconds(time: unknown, name: string): number {
  const seconds = time instanceof Date ? time.getTime() / 1000 : typeof time === 'string' ? Number(time) : time;
  if (typeof seconds !== 'number' || !Number.isFinite(seconds)) throw wrongType(name, 'a Date or seconds', time);
  // Node reads a negative number, but not a date before 1970, as "now".
  if (typeof time === 'number' && time < 0) return Date.now();
  return time instanceof Date ? time.getTime() : Math.round(seconds * 1e6) / 1000;
}

export function toTimes(atime: unknown, mtime: unknown): { atime: number; mtime: number } {
  return { atime: toMilliseconds(atime, 'atime'), mtime: toMilliseconds(mtime, 'mtime') };
}

/** A position in a file, or `undefined` for the descriptor's cursor. */
export function toPosition(position: unknown): number | undefined {
  const index = toInteger(typeof position === 'bigint' ? Number(position) : (position ?? -1), 'position', -1);
  return index < 0 ? undefined : index;
}

/** The part of `buffer` and the position that the arguments of `read` or `write` select. */
export function toRange(buffer: unknown, [first, length, position]: RangeArguments): [Uint8Array, number | undefined] {
  const bytes = viewOf(buffer);
  const range: RangeOptions = first && typeof first === 'object' ? first : { offset: first, length, position };
  const start = toInteger(range.offset ?? 0, 'offset', 0, bytes.length);
  const room = bytes.length - start;
  return [
    bytes.subarray(start, start + toInteger(range.length ?? room, 'length', 0, room)),
    toPosition(range.position),
  ];
}
