import { type Entry, newEntry } from './entry.js';

/** All metadata as one table, keyed by directory id and name. */
export interface Tree {
  get(dir: number, name: string): Entry | undefined;
  /** Visits a directory's names. The visitor must not change the tree. It may stop early once `hasEnough` says so. */
  each(dir: number, visit: (entry: Entry, name: string) => void, hasEnough?: () => boolean): void;
  /** Visits the names from `key` on that can be had in one short step. Returns the key of the next such part. */
  eachInPart?(key: Place, visit: (entry: Entry, name: string) => void): Place | undefined;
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
/** A directory outside the tree, for memos: what the file system, or code that builds on it, must remember. */
export const MEMOS = 3;
/** A directory outside the tree, with a row for each annex. Their own directories have higher ids. */
export const ANNEXES = 4;
/** The ids between the root's and this one are kept for directories outside the tree. No file or folder has one. */
export const FIRST_ID = 2 ** 32;
/** Under this name, which `each` leaves out, a directory has a row that leads to its parent. */
export const BACKLINK = '';

/** Whether a directory is one of those that no path leads to. */
export function isHidden(dir: number): boolean {
  return dir < FIRST_ID && dir !== ROOT && dir !== TOP;
}

export function backlink(place: Place): Entry {
  return newEntry('symlink', place.dir, 0, 0, place.name);
}

/** The path of a row from the folder `top`, or undefined if it is not below that. */
export function pathOf(tree: Pick<Tree, 'get'>, { dir, name }: Place, top = ROOT): string | undefined {
  if (dir === TOP) return top === ROOT ? '/' : undefined;
  let path = `/${name}`;
  while (dir !== top) {
    const link = tree.get(dir, BACKLINK);
    if (!link) return undefined;
    path = `/${link.target}${path}`;
    dir = link.id;
  }
  return path;
}

/**
 * Works out a value that each directory derives from its parent's. `known` must hold that of some ancestor, and keeps
 * all that is found on the way, so many directories cost their number and not their depth. Undefined if there is none.
 */
export function inherited<Value>(
  tree: Pick<Tree, 'get'>,
  dir: number,
  known: Map<number, Value | undefined>,
  derive: (parent: Value, name: string) => Value,
): Value | undefined {
  const trail: [dir: number, name: string][] = [];
  while (!known.has(dir)) {
    known.set(dir, undefined);
    const link = tree.get(dir, BACKLINK);
    if (!link) break;
    trail.push([dir, link.target]);
    dir = link.id;
  }
  let value = known.get(dir);
  for (const [id, name] of trail.reverse()) {
    if (value !== undefined) known.set(id, (value = derive(value, name)));
  }
  return value;
}

/** Visits everything below a directory, parents first. The visitor may change the rows it is given. */
export function walk(
  tree: Pick<Tree, 'each'>,
  top: number,
  visit: (entry: Entry, dir: number, name: string) => void,
): void {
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
