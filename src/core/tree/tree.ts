import { type Entry, newEntry } from './entry.js';

/** All metadata as one table, keyed by directory id and name. */
export interface Tree {
  get(dir: number, name: string): Entry | undefined;
  /** Visits a directory's names. The visitor must not change the tree. */
  each(dir: number, visit: (entry: Entry, name: string) => void): void;
  /** Sets or deletes a row, and returns what it held. */
  put(dir: number, name: string, entry: Entry | undefined): Entry | undefined;
}

/** A row's key. */
export interface Place {
  readonly dir: number;
  readonly name: string;
}

export interface Row extends Place {
  readonly entry: Entry | undefined;
}

/** The directory whose only name, `ROOT_NAME`, is the root. */
export const TOP = 0;
export const ROOT_NAME = '/';
/** A directory outside the tree, for contents that are stored ahead of the change that will use them. */
export const STAGING = 1;
export const ROOT = 2;
/** Under this name, which `each` leaves out, a directory has a row that leads to its parent. */
export const BACKLINK = '';

export function backlink(place: Place): Entry {
  return newEntry('symlink', place.dir, 0, 0, place.name);
}

/** The absolute path of a row, or undefined if it is not below the root. */
export function pathOf(tree: Pick<Tree, 'get'>, dir: number, name: string): string | undefined {
  if (dir === TOP) return '/';
  let path = `/${name}`;
  while (dir !== ROOT) {
    const link = tree.get(dir, BACKLINK);
    if (!link) return undefined;
    path = `/${link.target}${path}`;
    dir = link.id;
  }
  return path;
}

/** Whether `path` is `folder` or below it. Both are absolute and clean. */
export function isWithin(path: string, folder: string): boolean {
  return folder === '/' || path === folder || path.startsWith(`${folder}/`);
}

/** Visits everything below a directory, parents first. The visitor may change the rows it is given. */
export function walk(tree: Tree, top: number, visit: (entry: Entry, dir: number, name: string) => void): void {
  // A set, so that even a damaged tree with a cycle comes to an end.
  const directories = new Set([top]);
  for (const dir of directories) {
    const rows: [Entry, string][] = [];
    tree.each(dir, (entry, name) => rows.push([entry, name]));
    for (const [entry, name] of rows) {
      if (entry.type === 'directory') directories.add(entry.id);
      visit(entry, dir, name);
    }
  }
}

/** The size of all files in a directory and below. */
export function sizeBelow(tree: Tree, dir: number): number {
  let size = 0;
  walk(tree, dir, (entry) => (size += entry.size));
  return size;
}
