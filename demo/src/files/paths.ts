import { QDir, QFileInfo } from 'qvfs';

export const ROOTS = ['/', ':/'];

export function isResource(path: string): boolean {
  return path.startsWith(':');
}

/** A root is its own name. */
export function nameOf(path: string): string {
  return new QFileInfo(path).fileName() || path;
}

/** A root is its own parent. */
export function parentOf(path: string): string {
  const parent = path.slice(0, path.lastIndexOf('/'));
  return parent.includes('/') ? parent : `${parent}/`;
}

/** Unlike `QDir.filePath`, this never takes a name that starts with a colon for a resource. */
export function childOf(folder: string, name: string): string {
  return folder.endsWith('/') ? folder + name : `${folder}/${name}`;
}

/** The folders from the root down to a path, and the path itself. */
export function trailOf(path: string): string[] {
  return ROOTS.includes(path) ? [path] : [...trailOf(parentOf(path)), path];
}

export function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(childOf(folder, ''));
}

/** Where `path` is after `from` was renamed to `to`. */
export function afterRename(path: string, from: string, to: string): string {
  return isWithin(path, from) ? to + path.slice(from.length) : path;
}

/** A path in `folder` that is not taken: `name`, or else `name 2` and so on. */
export function freePath(folder: string, name: string, suffix = ''): string {
  let path = childOf(folder, name + suffix);
  for (let count = 2; QFileInfo.exists(path); count++) path = childOf(folder, `${name} ${count}${suffix}`);
  return path;
}

/** Where new things go while `folder` is open. Resources are read-only. */
export function writableFolder(folder: string): string {
  return isResource(folder) ? QDir.homePath() : folder;
}
