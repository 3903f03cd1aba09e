import { FsError, type ErrorCode, type FsErrorOptions } from '../../../common/fs-error.js';

export const LINUX_NUMBERS: Record<ErrorCode, number> = {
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
  ENOLINK: 67,
  EBADMSG: 74,
  ENOTSUP: 95,
  ENETUNREACH: 101,
  ETIMEDOUT: 110,
  ESTALE: 116,
  ECANCELED: 125,
};

/** Where Node words a code differently from the core. Programs do match on messages. */
const NODE_WORDING: Partial<Record<ErrorCode, string>> = {
  EBUSY: 'resource busy or locked',
  EFBIG: 'file too large',
  EISDIR: 'illegal operation on a directory',
  ELOOP: 'too many symbolic links encountered',
  ENOSPC: 'no space left on device',
};

/** An {@link FsError} with the name, wording and enumerable fields of Node's system errors. */
export interface SystemError extends Error, Omit<FsError, keyof Error> {
  /** `'Error'`, as in Node. */
  readonly name: string;
  /** Linux's number for `code`, negated. */
  readonly errno: number;
  /** The system call that would have failed in Node, such as `open`. */
  readonly syscall: string;
  /** The second path of a rename, copy or link. */
  readonly dest?: string;
}

const HIDDEN = { enumerable: false };

/** What `FsError` has and Node's errors lack stays out of a copy or of JSON. */
const LIKE_NODE = { name: { ...HIDDEN, value: 'Error' }, operation: HIDDEN, destination: HIDDEN, reason: HIDDEN };

export function systemError(code: ErrorCode, syscall: string, path?: string, options?: FsErrorOptions): SystemError {
  const error = new FsError(code, syscall, path, { ...options, reason: options?.reason ?? NODE_WORDING[code] });
  Object.defineProperties(error, LIKE_NODE);
  if (path === undefined) Object.defineProperty(error, 'path', HIDDEN);
  const dest = options?.destination;
  return Object.assign(error, { errno: -LINUX_NUMBERS[code], syscall }, dest === undefined ? {} : { dest });
}

/** Whether the core gave the code's stock description, and not a cause of its own, which is worth keeping. */
function hasStockReason({ code, reason }: FsError): boolean {
  return reason === new FsError(code, '').reason;
}

/** Restates an error of the core as Node would word it. Anything else passes through. */
export function translate(error: unknown, syscall: string, path?: string, destination?: string): unknown {
  if (!(error instanceof FsError) || 'errno' in error) return error;
  // The core's advice on a missing path is about its own API, whose relative paths are not ours.
  const isReworded = error.code === 'ENOENT' || (error.code in NODE_WORDING && hasStockReason(error));
  const reason = isReworded ? undefined : error.reason;
  return systemError(error.code, syscall, path, { reason, destination, cause: error.cause });
}

/** Runs `action`, with its errors translated. */
export function attempt<T>(action: () => T, syscall: string, path?: string, destination?: string): T {
  try {
    return action();
  } catch (error) {
    throw translate(error, syscall, path, destination);
  }
}
