import type { FileSystem } from '../../../index.js';
import { toInteger } from '../values/arguments.js';
import { constants, OWNER } from '../constants.js';
import { attempt, SystemError } from '../errors.js';

/** `chown` for a user who is not root: only the present owner, or -1 for "unchanged", is allowed. */
export function keepOwner(uid: unknown, gid: unknown, syscall: string, path?: string): void {
  const ids = [toInteger(uid, 'uid', -1), toInteger(gid, 'gid', -1)];
  if (ids.some((id) => id !== OWNER && id !== -1)) throw new SystemError('EPERM', syscall, path);
}

export function checkAccess(fs: FileSystem, path: string, mode: unknown): void {
  const wanted = toInteger(mode ?? constants.F_OK, 'mode', 0, 7);
  const granted = attempt(() => fs.stat(path), 'access', path).mode >> 6;
  if (wanted & constants.W_OK && fs.readOnly) throw new SystemError('EROFS', 'access', path);
  if (wanted & ~granted) throw new SystemError('EACCES', 'access', path);
}
