// The errors that come from Node's own code, not from the kernel, and so have `ERR_` codes.
import type { ErrorCode } from '../../../common/fs-error.js';
import { builtIn } from '../host.js';
import { LINUX_NUMBERS } from './system-error.js';

type RefusalCode = `ERR_${string}`;

const LONGEST_QUOTE = 28;
const LONGEST_VALUE = 128;

function withCode<E extends Error>(error: E, code: RefusalCode): E {
  const toString = (): string => `${error.name} [${code}]: ${error.message}`;
  Object.defineProperty(error, 'toString', { value: toString, writable: true, configurable: true });
  return Object.assign(error, { code });
}

export function refusal(code: RefusalCode, message: string): Error {
  return withCode(new Error(message), code);
}

export function typeRefusal(code: RefusalCode, message: string): TypeError {
  return withCode(new TypeError(message), code);
}

export function rangeRefusal(code: RefusalCode, message: string): RangeError {
  return withCode(new RangeError(message), code);
}

/** A value as `util.inspect` shows it, or without Node a plain likeness of that. */
function show(value: unknown, depth = 2): string {
  const util = builtIn<{ inspect(value: unknown, options: object): string }>('util');
  if (util) return util.inspect(value, { depth });
  if (typeof value === 'string') return `'${JSON.stringify(value).slice(1, -1)}'`;
  if (typeof value === 'bigint') return `${value}n`;
  return value === Object(value) ? Object.prototype.toString.call(value) : String(value);
}

export function describeType(value: unknown): string {
  if (value == null) return String(value);
  if (typeof value === 'function') return `function ${value.name}`;
  if (typeof value === 'object') {
    const name = (value.constructor as { name?: string } | undefined)?.name;
    return name === undefined ? show(value, -1) : `an instance of ${name}`;
  }
  const isLong = typeof value === 'string' && value.length > LONGEST_QUOTE;
  return `type ${typeof value} (${show(isLong ? `${value.slice(0, LONGEST_QUOTE - 3)}...` : value)})`;
}

const kindOf = (name: string): string => (name.includes('.') ? 'property' : 'argument');

export function wrongType(name: string, expected: string, value: unknown): TypeError {
  const message = `The "${name}" ${kindOf(name)} must be ${expected}. Received ${describeType(value)}`;
  return typeRefusal('ERR_INVALID_ARG_TYPE', message);
}

export function wrongValue(name: string, complaint: string, value: unknown): TypeError {
  const shown = show(value);
  const received = shown.length > LONGEST_VALUE ? `${shown.slice(0, LONGEST_VALUE)}...` : shown;
  return typeRefusal('ERR_INVALID_ARG_VALUE', `The ${kindOf(name)} '${name}' ${complaint}. Received ${received}`);
}

export function outOfRange(name: string, expected: string, value: number | bigint): RangeError {
  const isLong = (typeof value === 'bigint' || Number.isInteger(value)) && Math.abs(Number(value)) > 2 ** 32;
  const received = isLong ? show(value).replace(/\B(?=(\d{3})+n?$)/g, '_') : show(value);
  const message = `The value of "${name}" is out of range. It must be ${expected}. Received ${received}`;
  return rangeRefusal('ERR_OUT_OF_RANGE', message);
}

/** The refusals of `cp` and `rm`: a headline, and the POSIX code that each stands for. */
const TREE_REFUSALS = {
  ERR_FS_CP_DIR_TO_NON_DIR: ['Cannot overwrite non-directory with directory', 'EISDIR'],
  ERR_FS_CP_EEXIST: ['Target already exists', 'EEXIST'],
  ERR_FS_CP_EINVAL: ['Invalid src or dest', 'EINVAL'],
  ERR_FS_CP_NON_DIR_TO_DIR: ['Cannot overwrite directory with non-directory', 'ENOTDIR'],
  ERR_FS_CP_SYMLINK_TO_SUBDIRECTORY: ['Cannot overwrite symlink in subdirectory of self', 'EINVAL'],
  ERR_FS_EISDIR: ['Path is a directory', 'EISDIR'],
} satisfies Record<RefusalCode, [string, ErrorCode]>;

export function treeRefusal(kind: keyof typeof TREE_REFUSALS, syscall: string, path: string, message: string): Error {
  const [headline, code] = TREE_REFUSALS[kind];
  const errno = LINUX_NUMBERS[code];
  const error = refusal(kind, `${headline}: ${syscall} returned ${code} (${message}) ${path}`);
  Object.defineProperty(error, 'name', { value: 'SystemError', writable: true, configurable: true });
  return Object.assign(error, { info: { code, message, path, syscall, errno }, errno, syscall, path });
}

export function abortError(signal: AbortSignal): Error {
  const error = new Error('The operation was aborted', { cause: signal.reason });
  return Object.assign(error, { code: 'ABORT_ERR', name: 'AbortError' });
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw abortError(signal);
}
