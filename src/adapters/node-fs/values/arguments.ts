import type { Times } from '../../../index.js';
import { rangeRefusal, typeRefusal, wrongType, wrongValue } from '../errors/refusals.js';
import { INT32_MAX, toInteger, toSignal, UINT32_MAX, type Fields } from './checks.js';
import { codecOf } from './encodings.js';

/** An options object, of which the fields that many calls share have been checked. */
export interface CheckedOptions extends Fields {
  encoding?: string | null;
  signal?: AbortSignal;
}

const NO_OPTIONS = Object.freeze({});

/** Expands the encoding shorthand, and refuses an unknown encoding before anything is changed. */
export function toOptions(options: unknown): CheckedOptions {
  if (options == null || typeof options === 'function') return NO_OPTIONS;
  const given = (typeof options === 'string' ? { encoding: options } : options) as CheckedOptions;
  if (typeof given !== 'object') throw wrongType('options', 'one of type string or object', options);
  if (given.encoding && given.encoding !== 'buffer') codecOf(given.encoding);
  toSignal(given.signal);
  return given;
}

/** A copy that has the inherited fields too, which Node honours. */
export function copyOptions(options: CheckedOptions): CheckedOptions {
  const copy: CheckedOptions = {};
  for (const key in options) copy[key] = options[key];
  return copy;
}

export function toFd(fd: unknown): number {
  return toInteger(fd, 'fd', 0, INT32_MAX);
}

/** Whether an argument that may be a path or a descriptor is the second. */
export function isFd(file: unknown): file is number {
  return typeof file === 'number' && (file | 0) === file;
}

/** Permission bits, without the file type that callers often pass along from `stats.mode`. */
export function toMode(mode: unknown): number {
  if (typeof mode === 'string' && !/^[0-7]+$/.test(mode)) {
    throw wrongValue('mode', 'must be a 32-bit unsigned integer or an octal string', mode);
  }
  return toInteger(typeof mode === 'string' ? parseInt(mode, 8) : mode, 'mode', 0, UINT32_MAX) & 0o7777;
}

/** The three bits that `access` and `copyFile` take. */
export function toModeBits(mode: unknown): number {
  if (mode == null) return 0;
  if (typeof mode !== 'number') throw typeRefusal('ERR_INVALID_ARG_TYPE', 'mode must be int32 or null/undefined');
  if (!Number.isFinite(mode)) throw rangeRefusal('ERR_OUT_OF_RANGE', 'mode is out of range');
  const bits = Math.trunc(mode);
  if (bits < 0 || bits > 7) throw rangeRefusal('ERR_OUT_OF_RANGE', 'mode is out of range: >= 0 && <= 7');
  return bits;
}

export function toOwners(uid: unknown, gid: unknown): number[] {
  return [toInteger(uid, 'uid', -1, UINT32_MAX), toInteger(gid, 'gid', -1, UINT32_MAX)];
}

/** The size for `truncate`, where a negative one means 0. */
export function toLength(length: unknown = 0): number {
  return Math.max(0, toInteger(length, 'len', Number.MIN_SAFE_INTEGER));
}

/** Goes by tag, so that a date from another realm counts. */
function isDate(value: unknown): value is Date {
  return Object.prototype.toString.call(value) === '[object Date]';
}

export function toSeconds(time: unknown, name = 'time'): number {
  if (typeof time === 'string' && !Number.isNaN(Number(time))) return Number(time);
  // Node reads a negative number, but not a date before 1970, as "now".
  if (typeof time === 'number' && Number.isFinite(time)) return time < 0 ? Date.now() / 1000 : time;
  if (isDate(time)) return time.getTime() / 1000;
  throw wrongType(name, 'an instance of Date or an Time in seconds', time);
}

export function toTimes(atime: unknown, mtime: unknown, names: [string, string] = ['time', 'time']): Times {
  return { atime: toSeconds(atime, names[0]) * 1000, mtime: toSeconds(mtime, names[1]) * 1000 };
}
