import { type ErrorCode, FsError } from '../../common/fs-error.js';
import type { Runtime } from './runtime.js';

/** Emscripten numbers errors as WASI does, not as Linux does. */
export const ERRNO: Record<ErrorCode, number> = {
  EACCES: 2,
  EAGAIN: 6,
  EBADF: 8,
  EBADMSG: 9,
  EBUSY: 10,
  ECANCELED: 11,
  EEXIST: 20,
  EFBIG: 22,
  EINVAL: 28,
  EIO: 29,
  EISDIR: 31,
  ELOOP: 32,
  ENAMETOOLONG: 37,
  ENETUNREACH: 40,
  ENODEV: 43,
  ENOENT: 44,
  ENOLINK: 47,
  ENOSPC: 51,
  ENOTDIR: 54,
  ENOTEMPTY: 55,
  ENOTSUP: 138,
  EPERM: 63,
  EROFS: 69,
  ESTALE: 72,
  ETIMEDOUT: 73,
};

export function errnoError(runtime: Runtime, code: ErrorCode): Error {
  return new runtime.ErrnoError(ERRNO[code]);
}

/** The code of an error that Emscripten threw, if it is one that qvfs knows. */
export function codeOf(error: unknown): ErrorCode | undefined {
  const { errno } = Object(error) as { errno?: number };
  return (Object.keys(ERRNO) as ErrorCode[]).find((code) => ERRNO[code] === errno);
}

/** The same operations, failing with an errno. Any other exception would unwind the whole program. */
export function withErrno<Operations extends object>(runtime: Runtime, operations: Operations): Operations {
  const entries = Object.entries(operations as Record<string, (...args: unknown[]) => unknown>);
  const translated = entries.map(([name, operation]) => [
    name,
    (...args: unknown[]): unknown => {
      try {
        return operation(...args);
      } catch (error) {
        if (!(error instanceof FsError)) throw error;
        throw Object.assign(errnoError(runtime, error.code), { cause: error });
      }
    },
  ]);
  return Object.fromEntries(translated) as Operations;
}
