import { FsError } from '../../../common/fs-error.js';
import { longerThan, MAX_NAME_BYTES, MAX_PATH_BYTES } from '../../../common/path-limits.js';
import type { FileSystem, Stat } from '../../../index.js';
import { systemError } from '../errors/system-error.js';
import type { Path } from '../values/paths.js';

type Describe = 'stat' | 'lstat';

/**
 * Whether a path's folder can be searched and lacks its last name, which is sure to give `ENOENT`.
 * Tools probe for many such files, and an error from the core, made only to be restated, costs more than asking twice.
 */
export function isMissing(fs: FileSystem, path: string): boolean {
  const nameStart = path.lastIndexOf('/') + 1;
  if (longerThan(path, MAX_PATH_BYTES) || longerThan(path.slice(nameStart), MAX_NAME_BYTES)) return false;
  return !fs.peek(path) && fs.exists(`${path.slice(0, nameStart)}.`);
}

/** `peek`, following links. Only a call that shows times to the program may use `stat`, or they would run ahead. */
export function peekThrough(fs: FileSystem, path: string): Stat | undefined {
  return fs.peek(path, { followLinks: true });
}

function find(fs: FileSystem, syscall: Describe, path: string): Stat | undefined {
  const found = syscall === 'stat' ? fs.tryStat(path) : fs.tryLstat(path);
  return found ?? (isMissing(fs, path) ? undefined : fs[syscall](path));
}

export function lookUp(fs: FileSystem, syscall: Describe, path: Path): Stat {
  const found = find(fs, syscall, path.full);
  if (!found) throw systemError('ENOENT', syscall, path.given);
  return found;
}

/** Like `lookUp`, for a call that shows no times. */
export function inspect(fs: FileSystem, syscall: Describe, path: Path): Stat {
  return tryInspect(fs, syscall, path) ?? lookUp(fs, syscall, path);
}

export function tryInspect(fs: FileSystem, syscall: Describe, path: Path): Stat | undefined {
  return (syscall === 'stat' ? peekThrough(fs, path.full) : fs.peek(path.full)) ?? tryLookUp(fs, syscall, path);
}

/** Like `lookUp`, but `ENOENT` and the other `harmless` codes give `undefined`. */
export function tryLookUp(fs: FileSystem, syscall: Describe, path: Path, ...harmless: string[]): Stat | undefined {
  try {
    return find(fs, syscall, path.full);
  } catch (error) {
    if (error instanceof FsError && (error.code === 'ENOENT' || harmless.includes(error.code))) return undefined;
    throw error;
  }
}
