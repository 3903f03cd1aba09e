import type { OpenOptions, WriteOptions } from '../../../index.js';
import { constants } from '../constants.js';
import { wrongValue } from '../errors/refusals.js';
import { toMode } from './arguments.js';
import { INT32_MAX, INT32_MIN, toInteger } from './checks.js';

/** What the core's `open` takes, and the two flags that only this façade knows. */
export interface OpenRequest extends OpenOptions {
  directory?: boolean;
  noFollow?: boolean;
}

const SPELLINGS = /^(r|rs|sr|w|wx|xw|a|ax|xa|as|sa)\+?$/;

function fromSpelling(flags: unknown): OpenRequest {
  if (typeof flags !== 'string' || !SPELLINGS.test(flags)) throw wrongValue('flags', 'is invalid', flags);
  const existing = flags.includes('r');
  const both = flags.endsWith('+');
  return {
    read: existing || both,
    write: !existing || both,
    create: !existing,
    append: flags.includes('a'),
    truncate: flags.includes('w'),
    overwrite: !flags.includes('x'),
  };
}

function fromBits(bits: number): OpenRequest {
  const has = (flag: number): boolean => (bits & flag) !== 0;
  const write = has(constants.O_WRONLY | constants.O_RDWR);
  return {
    read: !has(constants.O_WRONLY),
    write,
    create: has(constants.O_CREAT),
    append: write && has(constants.O_APPEND),
    truncate: has(constants.O_TRUNC),
    overwrite: !(has(constants.O_CREAT) && has(constants.O_EXCL)),
    directory: has(constants.O_DIRECTORY),
    noFollow: has(constants.O_NOFOLLOW),
  };
}

export function toOpenRequest(flags: unknown, mode?: unknown): OpenRequest {
  const request =
    typeof flags === 'number' ? fromBits(toInteger(flags, 'flags', INT32_MIN, INT32_MAX)) : fromSpelling(flags ?? 'r');
  request.mode = toMode(mode ?? 0o666);
  return request;
}

/** The same write as one call of the core's `writeFile`, or `undefined` if the request needs a descriptor. */
export function toWriteOptions(request: OpenRequest): WriteOptions | undefined {
  const { append, create, directory, mode, noFollow, overwrite, read, truncate } = request;
  const isWhole = create && !read && !directory && !noFollow && append !== truncate;
  return isWhole ? { append, overwrite, mode } : undefined;
}
