// Qt's rules for path text. Nothing here looks at a file.

export const HOME_PATH = '/home/user';
export const TEMP_PATH = '/tmp';

export function isResourcePath(path: string): boolean {
  return path[0] === ':';
}

export function isAbsolutePath(path: string): boolean {
  return path[0] === '/' || isResourcePath(path);
}

export function isDotName(name: string): boolean {
  return name === '.' || name === '..';
}

function segmentsOf(path: string): string[] {
  return path.split('/').filter(Boolean);
}

/** Unlike POSIX, keeps a `..` that climbs above the root, and takes the `:` of a resource for a plain segment. */
export function cleanPath(path: string): string {
  const kept: string[] = [];
  for (const segment of segmentsOf(path)) {
    if (segment === '..' && (kept.at(-1) ?? '..') !== '..') kept.pop();
    else if (segment !== '.') kept.push(segment);
  }
  return (path[0] === '/' ? '/' : '') + kept.join('/') || (path && '.');
}

/** What comes before the last slash. */
export function parentOf(path: string): string {
  const slash = path.lastIndexOf('/');
  return slash < 0 ? path && '.' : path.slice(0, slash || 1);
}

/** What comes after the last slash. */
export function nameOf(path: string): string {
  return path === ':' ? '' : path.slice(path.lastIndexOf('/') + 1);
}

/** The parts of a name before and after the dot at `dot`, which is -1 if there is none. */
export function splitAtDot(name: string, dot = name.lastIndexOf('.')): [base: string, suffix: string] {
  return dot < 0 ? [name, ''] : [name.slice(0, dot), name.slice(dot + 1)];
}

/** The way from one clean absolute path to another. */
export function relativePath(from: string, to: string): string {
  const start = segmentsOf(from);
  const end = segmentsOf(to);
  let shared = 0;
  while (shared < start.length && start[shared] === end[shared]) shared++;
  return '../'.repeat(start.length - shared) + end.slice(shared).join('/') || '.';
}
