import { FsError } from '../../common/fs-error.js';
import type { QtContext } from '../binding/context.js';
import { statusOf } from './lookup.js';
import { cleanPath, isAbsolutePath } from './paths.js';

/**
 * Turns `prefix:name` into the first place where that name exists. Any other path stays as it is.
 * Every path that a user gives passes through here.
 */
export function resolveSearchPath(context: QtContext, path: string): string {
  if (typeof path !== 'string') {
    throw new FsError('EINVAL', 'resolve', '', { reason: `a path must be a string, not ${typeof path}` });
  }
  return (context.searchPaths.size && search(context, path, [])) || path;
}

/** Whether a path is absolute once its search prefix is resolved. */
export function resolvesToAbsolute(context: QtContext, path: string): boolean {
  return isAbsolutePath(resolveSearchPath(context, path));
}

/** A place may itself have a prefix. `entered` keeps prefixes that name each other from looping. */
function search(context: QtContext, path: string, entered: string[]): string | undefined {
  const prefix = /^[^/:]{2,}(?=:)/.exec(path)?.[0];
  if (!prefix || entered.includes(prefix)) return undefined;
  for (const place of context.searchPaths.get(prefix) ?? []) {
    const candidate = cleanPath(`${place}/${path.slice(prefix.length + 1)}`);
    const found = search(context, candidate, [...entered, prefix]) ?? (statusOf(context, candidate) && candidate);
    if (found) return found;
  }
  return undefined;
}
