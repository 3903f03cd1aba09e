import { type ErrorCode, FsError } from '../../common/fs-error.js';

/** By SQLite's result code. An extended code has the primary one in its low byte. */
const OF_SQLITE: Record<number, [ErrorCode, string]> = {
  5: ['EBUSY', 'is locked by another connection'],
  8: ['EROFS', 'is read-only'],
  11: ['EIO', 'is damaged'],
  13: ['ENOSPC', 'is on a full disk'],
  26: ['EINVAL', 'is not a SQLite database'],
  4874: ['ENOSPC', 'is on a full disk'],
};

const READ_ONLY = 'or its folder is read-only; only a mount with readOnly can use it';

/** By the code of an error from `node:fs`. */
const OF_SYSTEM: Partial<Record<ErrorCode, string>> = {
  EACCES: READ_ONLY,
  EPERM: READ_ONLY,
  EROFS: READ_ONLY,
  ENOENT: 'is in a folder that does not exist',
  ENOTDIR: 'is in a folder that does not exist',
};

/** Whether it worked. */
export function attempt(work: () => void): boolean {
  try {
    work();
    return true;
  } catch {
    return false;
  }
}

/** The call that meets it adds its own name and path. */
export function failure(code: ErrorCode, reason: string, cause?: unknown): FsError {
  return new FsError(code, 'storage', '', { reason, cause });
}

/** Says what an error from SQLite or from `node:fs` means for the database at `path`. */
export function explain(error: unknown, path: string): FsError {
  if (error instanceof FsError) return error;
  const { errcode = 0, code, message } = error as { errcode?: number; code: ErrorCode; message: string };
  const ofSystem = OF_SYSTEM[code];
  const known = ofSystem ? ([code, ofSystem] as const) : (OF_SQLITE[errcode] ?? OF_SQLITE[errcode & 0xff]);
  return known ? failure(known[0], `${path} ${known[1]}`, error) : failure('EIO', `${path}: ${message}`, error);
}
