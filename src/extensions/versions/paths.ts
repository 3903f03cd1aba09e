import { longerThan, MAX_PATH_BYTES } from '../../common/path-limits.js';
import type { Call } from '../../engine.js';

/** The names of a path from the root, by its spelling alone: what it leads to may be gone. */
export function namesIn(call: Call, path: string): string[] {
  if (typeof path !== 'string' || !path || path.includes('\0')) {
    throw call.error('EINVAL', 'a path must be a string that is not empty and has no NUL');
  }
  if (longerThan(path, MAX_PATH_BYTES)) throw call.error('ENAMETOOLONG');
  const names: string[] = [];
  for (const name of path.split('/')) {
    if (name === '..') names.pop();
    else if (name && name !== '.') names.push(name);
  }
  return names;
}
