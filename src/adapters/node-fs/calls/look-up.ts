import type { FileSystem, Stat } from '../../../index.js';
import { SystemError, translate } from '../errors.js';

/** A path of this many UTF-16 units, and a name of that many, cannot be too long, whatever they take in UTF-8. */
const SAFE_PATH = 1365;
const SAFE_NAME = 85;

/**
 * Whether a path's folder can be searched and lacks its last name, which is sure to give `ENOENT`.
 * Tools probe for many such files, and an error from the core, made only to be restated, costs more than asking twice.
 */
export function isMissing(fs: FileSystem, path: string): boolean {
  const nameStart = path.lastIndexOf('/') + 1;
  if (path.length > SAFE_PATH || path.length - nameStart > SAFE_NAME) return false;
  return !fs.tryLstat(path) && fs.exists(`${path.slice(0, nameStart)}.`);
}

/** Describes a path. An error with one of the `harmless` codes gives `undefined` instead. */
export function lookUp(fs: FileSystem, syscall: 'stat' | 'lstat', path: string): Stat;
export function lookUp(fs: FileSystem, syscall: 'stat' | 'lstat', path: string, harmless: string[]): Stat | undefined;
export function lookUp(fs: FileSystem, syscall: 'stat' | 'lstat', path: string, harmless?: string[]): Stat | undefined {
  try {
    const found = syscall === 'stat' ? fs.tryStat(path) : fs.tryLstat(path);
    if (found || !isMissing(fs, path)) return found ?? fs[syscall](path);
  } catch (cause) {
    const error = translate(cause, syscall, path);
    if (error instanceof SystemError && harmless?.includes(error.code)) return undefined;
    throw error;
  }
  if (harmless?.includes('ENOENT')) return undefined;
  throw new SystemError('ENOENT', syscall, path);
}
