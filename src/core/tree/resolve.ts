import { type Entry, SEARCH } from './entry.js';
import type { ErrorCode } from '../../common/fs-error.js';
import { longerThan, MAX_LINK_HOPS, MAX_NAME_BYTES, MAX_PATH_BYTES } from '../limits.js';
import type { Root } from './root.js';
import type { Place, Tree } from './tree.js';

/** Where a path leads. The last name need not exist. */
export interface Location extends Place {
  readonly entry: Entry | undefined;
  /** The folder it was reached through. A root, a sandbox's too, has none: that is what confines `..`. */
  readonly parent: Found | undefined;
  /** How the path ended, if not with a plain name. */
  readonly ending: '' | '/' | '.' | '..';
}

export interface Found extends Location {
  readonly entry: Entry;
}

/** Whether a link in the last place is followed. A trailing slash makes `lstat` follow it, and a creating `open` not. */
export type Follow = 'always' | 'with-slash' | 'without-slash' | 'never';

const SLASH = 47;

/** Walks a path as Linux does. Failure is a code, since most lookups that fail are only questions. */
export function resolve(tree: Tree, root: Root, path: string, follow: Follow): Location | ErrorCode {
  if (typeof path !== 'string' || path.includes('\0')) return 'EINVAL';
  if (longerThan(path, MAX_PATH_BYTES)) return 'ENAMETOOLONG';
  const top = root.find(tree);
  if (!path || top?.entry.type !== 'directory') return 'ENOENT';
  let folder = top;
  for (let start = skipSlashes(path, 0), hops = 0; start < path.length;) {
    if (folder.entry.type !== 'directory') return 'ENOTDIR';
    if (!(folder.entry.mode & SEARCH) && !root.ignoresModes) return 'EACCES';
    const slash = path.indexOf('/', start);
    const end = slash < 0 ? path.length : slash;
    const name = path.slice(start, end);
    start = skipSlashes(path, end);
    const last = start === path.length;
    if (name === '.' || name === '..') {
      if (name === '..') folder = folder.parent ?? folder;
      if (last) return { ...folder, ending: name };
      continue;
    }
    const dir = folder.entry.id;
    const entry = tree.get(dir, name);
    if (
      entry?.type === 'symlink' &&
      (!last || follow === 'always' || follow === (slash < 0 ? 'without-slash' : 'with-slash'))
    ) {
      if (++hops > MAX_LINK_HOPS) return 'ELOOP';
      path = entry.target + path.slice(end);
      start = skipSlashes(path, 0);
      if (start) folder = top;
    } else if (last) return { dir, name, entry, parent: folder, ending: slash < 0 ? '' : '/' };
    else if (entry) folder = { dir, name, entry, parent: folder, ending: '' };
    else return whyMissing(name);
  }
  return folder;
}

/** Like `resolve`, for something that must exist. */
export function lookUp(tree: Tree, root: Root, path: string, follow: Follow): Found | ErrorCode {
  const location = resolve(tree, root, path, follow);
  if (typeof location === 'string') return location;
  if (!exists(location)) return whyMissing(location.name);
  return location.ending && location.entry.type !== 'directory' ? 'ENOTDIR' : location;
}

/** No name in the tree is too long, so only one that was not found needs measuring. */
export function whyMissing(name: string): ErrorCode {
  return longerThan(name, MAX_NAME_BYTES) ? 'ENAMETOOLONG' : 'ENOENT';
}

export function exists(location: Location): location is Found {
  return !!location.entry;
}

/** The names that lead from the root to a location. */
export function namesOf(location: Location): string[] {
  const names = [];
  for (let at = location; at.parent; at = at.parent) names.push(at.name);
  return names.reverse();
}

export function joinNames(names: readonly string[]): string {
  return `/${names.join('/')}`;
}

function skipSlashes(path: string, index: number): number {
  while (index < path.length && path.charCodeAt(index) === SLASH) index++;
  return index;
}
