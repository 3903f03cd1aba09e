import type { Entry } from './entry.js';
import { BACKLINK, type Place, type Tree } from './tree.js';

/** The one form that every change takes: it is stored, replayed, undone and reported as this. */
export interface Change extends Place {
  readonly before: Entry | undefined;
  entry: Entry | undefined;
}

/** Changes that are about to be taken in, and a tree that has them. */
export interface Preview {
  readonly tree: Tree;
  readonly changes: readonly Change[];
}

/** The net effect of many changes: one for each row. */
export class ChangeSet {
  readonly all: Change[] = [];
  readonly #directories = new Map<number, Map<string, Change>>();

  get(dir: number, name: string): Change | undefined {
    return this.#directories.get(dir)?.get(name);
  }

  in(dir: number): Iterable<Change> {
    return this.#directories.get(dir)?.values() ?? [];
  }

  /** Takes the object over. */
  add(change: Change): void {
    let names = this.#directories.get(change.dir);
    if (!names) this.#directories.set(change.dir, (names = new Map<string, Change>()));
    const earlier = names.get(change.name);
    if (earlier) earlier.entry = change.entry;
    else {
      names.set(change.name, change);
      this.all.push(change);
    }
  }
}

/** The way up from each directory, as it was before changes that `tree` holds. */
export function backlinksBefore(tree: Tree, changes: readonly Change[]): Pick<Tree, 'get'> {
  const old = new Map<number, Entry | undefined>();
  for (const { dir, name, before } of changes) if (name === BACKLINK) old.set(dir, before);
  return { get: (dir, name) => (old.has(dir) ? old.get(dir) : tree.get(dir, name)) };
}
