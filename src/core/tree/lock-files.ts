import type { Entry } from './entry.js';

/**
 * The `birthtime` that marks the file of a `QLockFile`, so that any tab can tell one without reading it. A copy does not
 * get it, and neither `chmod` nor a renewal changes it. The digits spell LOCK. Part of the stored format.
 */
export const LOCK_BIRTHTIME = -0x4c4f434b;

export function isLockFile(entry: Entry | undefined): boolean {
  return entry?.type === 'file' && entry.birthtime === LOCK_BIRTHTIME;
}
