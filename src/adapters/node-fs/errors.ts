import { FsError, type ErrorCode, type FsErrorOptions } from '../../common/fs-error.js';

const LINUX_NUMBERS: Record<ErrorCode, number> = {
  EPERM: 1,
  ENOENT: 2,
  EIO: 5,
  EBADF: 9,
  EAGAIN: 11,
  EACCES: 13,
  EBUSY: 16,
  EEXIST: 17,
  ENODEV: 19,
  ENOTDIR: 20,
  EISDIR: 21,
  EINVAL: 22,
  EFBIG: 27,
  ENOSPC: 28,
  EROFS: 30,
  ENAMETOOLONG: 36,
  ENOTEMPTY: 39,
  ELOOP: 40,
  EBADMSG: 74,
  ENOTSUP: 95,
  ETIMEDOUT: 110,
  ESTALE: 116,
  ECANCELED: 125,
};

/** An {@link FsError} that also has the fields of Node's system errors. */
export class SystemError extends FsError {
  /** Linux's number for `code`, negated. */
  readonly errno: number;
  /** The system call that would have failed in Node, such as `open`. */
  readonly syscall: string;
  /** The second path of a rename, copy or link. */
  readonly dest: string | undefined;

  constructor(code: ErrorCode, syscall: string, path?: string, options?: FsErrorOptions) {
    super(code, syscall, path, options);
    this.errno = -LINUX_NUMBERS[code];
    this.syscall = syscall;
    this.dest = options?.destination;
  }
}

/** Restates an error of the core as Node would word it. Anything else passes through. */
export function translate(error: unknown, syscall: string, path?: string, destination?: string): unknown {
  if (!(error instanceof FsError) || error instanceof SystemError) return error;
  return new SystemError(error.code, syscall, path, { reason: error.reason, destination, cause: error.cause });
}

/** Runs `action`, with its errors translated. */
export function attempt<T>(action: () => T, syscall: string, path?: string, destination?: string): T {
  try {
    return action();
  } catch (error) {
    throw translate(error, syscall, path, destination);
  }
}

export function wrongType(name: string, expected: string, value: unknown): TypeError {
  const message = `The "${name}" argument must be ${expected}. Received ${value === null ? 'null' : typeof value}`;
  return Object.assign(new TypeError(message), { code: 'ERR_INVALID_ARG_TYPE' });
}

export function wrongValue(name: string, expected: string, value: unknown): TypeError {
  const message = `The argument '${name}' must be ${expected}. Received ${JSON.stringify(value)}`;
  return Object.assign(new TypeError(message), { code: 'ERR_INVALID_ARG_VALUE' });
}

export function outOfRange(name: string, expected: string, value: number): RangeError {
  const message = `The value of "${name}" is out of range. It must be ${expected}. Received ${value}`;
  return Object.assign(new RangeError(message), { code: 'ERR_OUT_OF_RANGE' });
}

/** A refusal that comes from Node's own code, not the kernel, and so has an `ERR_` code. */
export function refusal(code: `ERR_${string}`, message: string, path?: string): Error {
  return Object.assign(new Error(message), { code, path });
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (!signal?.aborted) return;
  const error = new Error('The operation was aborted', { cause: signal.reason });
  throw Object.assign(error, { name: 'AbortError', code: 'ABORT_ERR' });
}
