import { asBytes, isData } from '../common/bytes.js';
import { readOptions } from '../common/options.js';
import type { OpenMode } from './operations/files.js';
import { OPEN, TIMES } from './options.js';
import type { Call } from './views/call.js';
import type { Attributes } from './tree/entry.js';
import { MAX_FILE_SIZE, MAX_TIME } from './limits.js';
import type { ByteRange, Data, OpenFlags, OpenOptions, Times } from './types.js';

/** A view of the caller's bytes, not a copy. */
export function toBytes(call: Call, data: Data): Uint8Array {
  if (isData(data)) return asBytes(data);
  throw call.error('EINVAL', 'contents must be a string or bytes');
}

export function checkOffset(call: Call, value: number): number {
  if (!Number.isInteger(value) || value < 0) throw call.error('EINVAL', `${value} is not a size or position`);
  return value;
}

export function checkSize(call: Call, size: number): number {
  if (checkOffset(call, size) > MAX_FILE_SIZE) throw call.error('EFBIG', 'a file holds at most 1 TiB');
  return size;
}

export function checkRange(call: Call, { start = 0, end = Infinity }: ByteRange): [number, number] {
  return [checkOffset(call, start), end === Infinity ? end : checkOffset(call, end)];
}

export function checkMode(call: Call, mode: number): number {
  if (!Number.isInteger(mode) || mode < 0) throw call.error('EINVAL', `${mode} is not a mode`);
  return mode & 0o7777;
}

export function checkTimes(call: Call, given: Times): Attributes {
  const isOneTime = typeof given !== 'object' || !given || 'getTime' in given;
  if (isOneTime) throw call.error('EINVAL', 'name the times to set, as in { mtime }');
  const times = readOptions(call, given, TIMES);
  const checked: Record<string, number> = {};
  for (const key of ['atime', 'mtime', 'birthtime'] as const) {
    const value = times[key] === undefined ? times[`${key}Ms`] : times[key];
    if (value === undefined) continue;
    const time = Math.round(Number(value));
    if (!(Math.abs(time) <= MAX_TIME)) throw call.error('EINVAL', `${key} is not a valid time`);
    checked[key] = time;
  }
  return checked;
}

/** Node's `write` and `read` take an offset, a length and a position, where ours take other things. */
export function checkNoMoreArguments(call: Call, extra: readonly unknown[], signature: string): void {
  if (extra.some((value) => value !== undefined && value !== null)) throw call.error('EINVAL', `it takes ${signature}`);
}

/** `mode` is the third argument of Node's `open`. */
export function parseFlags(call: Call, flags: OpenFlags | OpenOptions, mode: number | undefined): OpenMode {
  if (typeof flags === 'number' && flags) throw call.error('EINVAL', "flags are letters or options, as in 'r+'");
  if (typeof flags !== 'string') {
    const { overwrite, ...options } = readOptions(call, flags, OPEN);
    const write = !!(options.write || options.append);
    return { ...options, mode: options.mode ?? mode, exclusive: !overwrite, write, read: options.read ?? !write };
  }
  if (!/^(r|[wa]x?)\+?$/.test(flags)) throw call.error('EINVAL', `unknown flags '${flags}'`);
  const [kind] = flags;
  return {
    read: kind === 'r' || flags.endsWith('+'),
    write: flags !== 'r',
    append: kind === 'a',
    create: kind !== 'r',
    exclusive: flags.includes('x'),
    truncate: kind === 'w',
    mode,
  };
}
