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

/** A path in `folder` that is not taken: `name`, or else `name 2` and so on. */
export function freePath(folder: string, name: string, suffix = '', reserved?: ReadonlySet<string>): string {
  const isTaken = (path: string): boolean =>
    reserved?.has(path) || QFileInfo.exists(path) || new QFileInfo(path).isSymLink();
  let path = childOf(folder, name + suffix);
  for (let count = 2; isTaken(path); count++) path = childOf(folder, `${name} ${count}${suffix}`);
  return path;
}

/** The path for a name that the user typed. Slashes in it stand for folders, as in `a/b/c.ts`. */
export function typedPath(folder: string, typed: string, kind: 'file' | 'folder'): string {
  if (typed.startsWith('/')) throw new Error('A name cannot start with a slash.');
  if (typed.endsWith('/') && kind === 'file') throw new Error('The name of a file cannot end with a slash.');
  const names = typed.replace(/\/$/, '').split('/');
  if (names.some((name) => ['', '.', '..'].includes(name.trim()))) {
    throw new Error('No part of a name can be empty, “.” or “..”.');
  }
  const path = childOf(folder, names.join('/'));
  const obstacle = trailOf(parentOf(path)).find((above) => new QFileInfo(above).isFile());
  if (obstacle) throw new Error(`“${nameOf(obstacle)}” is a file, not a folder.`);
  return path;
}

/** Resources are read-only. The home folder and those above it stay too, since new things go there. */
export function isFixed(path: string): boolean {
  return isResource(path) || isWithin(QDir.homePath(), path);
}

export function isFolder(path: string): boolean {
  return new QFileInfo(path).isDir();
}

/** Where new things go while `folder` is open. Resources are read-only. */
export function writableFolder(folder: string): string {
  return isResource(folder) ? QDir.homePath() : folder;
}
