import type { OpenOptions, WriteOptions } from '../../../index.js';
import { toInteger, toMode } from './arguments.js';
import { constants } from '../constants.js';
import { wrongValue } from '../errors.js';
import type { Flags, Mode, WriteFileOptions } from '../types.js';

/** What the core's `open` takes, and the two flags that only this façade knows. */
export interface OpenRequest extends OpenOptions {
  directory?: boolean;
  noFollow?: boolean;
}

const SPELLINGS = /^(r|rs|sr|w|wx|xw|a|ax|xa|as|sa)\+?$/;

function fromSpelling(flags: string): OpenRequest {
  if (!SPELLINGS.test(flags)) throw wrongValue('flags', "a spelling such as 'r', 'w+' or 'ax'", flags);
  const existing = flags.includes('r');
  const both = flags.endsWith('+');
  return {
    read: existing || both,
    write: !existing || both,
    create: !existing,
    append: flags.includes('a'),
    truncate: flags.includes('w'),
    exclusive: flags.includes('x'),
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
    exclusive: has(constants.O_CREAT) && has(constants.O_EXCL),
    directory: has(constants.O_DIRECTORY),
    noFollow: has(constants.O_NOFOLLOW),
  };
}

export function toOpenRequest(flags: Flags | null | undefined, mode?: Mode | null): OpenRequest {
  const request = typeof flags === 'number' ? fromBits(toInteger(flags, 'flags')) : fromSpelling(flags ?? 'r');
  request.mode = toMode(mode ?? 0o666);
  return request;
}

/** The same write as one call of the core's `writeFile`, or `undefined` if the flags need a descriptor. */
export function toWriteOptions({ flag, mode, signal }: WriteFileOptions): WriteOptions | undefined {
  if (flag && flag !== 'w' && flag !== 'a' && flag !== 'wx' && flag !== 'ax') return undefined;
  return {
    append: flag === 'a',
    exclusive: flag === 'wx' || flag === 'ax',
    mode: mode == null ? undefined : toMode(mode),
    signal,
  };
}
