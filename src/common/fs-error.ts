const DESCRIPTIONS = {
  EACCES: 'permission denied',
  EAGAIN: 'try again',
  EBADF: 'bad file descriptor',
  EBADMSG: 'malformed data',
  EBUSY: 'resource busy',
  ECANCELED: 'operation canceled',
  EEXIST: 'file already exists',
  EFBIG: 'too large',
  EINVAL: 'invalid argument',
  EIO: 'i/o error',
  EISDIR: 'is a directory',
  ELOOP: 'too many symbolic links',
  ENAMETOOLONG: 'name too long',
  ENETUNREACH: 'network is unreachable',
  ENODEV: 'storage unavailable',
  ENOENT: 'no such file or directory',
  ENOLINK: 'the server does not hand it out',
  ENOSPC: 'no space left',
  ENOTDIR: 'not a directory',
  ENOTEMPTY: 'directory not empty',
  ENOTSUP: 'not supported',
  EPERM: 'operation not permitted',
  EROFS: 'read-only file system',
  ESTALE: 'stale file handle',
  ETIMEDOUT: 'timed out',
} as const;

/** The POSIX codes that an {@link FsError} can carry. */
export type ErrorCode = keyof typeof DESCRIPTIONS;

/** The optional parts of an {@link FsError}. */
export interface FsErrorOptions {
  /** Replaces the code's stock description in the message. */
  reason?: string;
  /** The second path of a rename, copy or link. */
  destination?: string;
  cause?: unknown;
}

/** The one error type that qvfs throws. */
export class FsError extends Error {
  override readonly name = 'FsError';
  readonly code: ErrorCode;
  /** The call that failed, such as `rename`. */
  readonly operation: string;
  /** The path as the caller gave it; empty when the failure concerns no path. */
  readonly path: string;
  /** The second path of a rename, copy or link. */
  readonly destination: string | undefined;
  /** The cause in words, without the code, operation or path. */
  readonly reason: string;

  constructor(code: ErrorCode, operation: string, path = '', options: FsErrorOptions = {}) {
    const { reason = DESCRIPTIONS[code], destination, cause } = options;
    const paths = (path && ` '${path}'`) + (destination === undefined ? '' : ` -> '${destination}'`);
    super(`${code}: ${reason}, ${operation}${paths}`, cause === undefined ? undefined : { cause });
    this.code = code;
    this.operation = operation;
    this.path = path;
    this.destination = destination;
    this.reason = reason;
  }
}

/** Puts a failure from below in the words of the call that met it. */
export function restate(error: unknown, operation: string, path = '', destination?: string): FsError {
  const known = error instanceof FsError;
  const options = { reason: known ? error.reason : String(error), cause: known ? (error.cause ?? error) : error };
  return new FsError(known ? error.code : 'EIO', operation, path, { ...options, destination });
}
