import { asBytes, isData } from '../common/bytes.js';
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

export function checkRange(call: Call, { start = 0, end = Infinity }: ByteRange = {}): [number, number] {
  return [checkOffset(call, start), end === Infinity ? end : checkOffset(call, end)];
}

export function checkMode(call: Call, mode: number): number {
  if (!Number.isInteger(mode) || mode < 0) throw call.error('EINVAL', `${mode} is not a mode`);
  return mode & 0o7777;
}

export function checkTimes(call: Call, times: Times): Attributes {
  const checked: Record<string, number> = {};
  for (const key of ['atime', 'mtime', 'birthtime'] as const) {
    if (times[key] === undefined) continue;
    const time = Math.round(Number(times[key]));
    if (!(Math.abs(time) <= MAX_TIME)) throw call.error('EINVAL', `${key} is not a valid time`);
    checked[key] = time;
  }
  return checked;
}

export function parseFlags(call: Call, flags: OpenFlags | OpenOptions): OpenOptions {
  if (typeof flags !== 'string') {
    const write = !!(flags.write || flags.append);
    return { ...flags, write, read: flags.read ?? !write };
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
  };
}
