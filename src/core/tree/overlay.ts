import { ChangeSet } from './change-set.js';
import { type Entry, sameVersion } from './entry.js';
import { sameExtents } from '../contents/extents.js';
import { BACKLINK, type Tree } from './tree.js';

/** Private changes on top of a tree, with a record of all that was read from it. */
export class Overlay implements Tree {
  /** Every row that was touched: `before` is what the base held then. */
  readonly #rows = new ChangeSet();
  readonly #listed = new Set<number>();
  readonly #base: Tree | undefined;

  constructor(base?: Tree) {
    this.#base = base;
  }

  get(dir: number, name: string): Entry | undefined {
    const known = this.#rows.get(dir, name);
    if (known) return known.entry;
    const entry = this.#base?.get(dir, name);
    this.#rows.add({ dir, name, before: entry, entry });
    return entry;
  }

  each(dir: number, visit: (entry: Entry, name: string) => void): void {
    if (!this.#listed.has(dir)) this.#base?.each(dir, (_, name) => this.get(dir, name));
    this.#listed.add(dir);
    for (const { entry, name } of this.#rows.in(dir)) if (entry && name !== BACKLINK) visit(entry, name);
  }

  put(dir: number, name: string, entry: Entry | undefined): Entry | undefined {
    const before = this.get(dir, name);
    this.#rows.add({ dir, name, before, entry });
    return before;
  }

  /** Whether `tree` would still give every answer that the base gave. */
  holdsFor(tree: Tree): boolean {
    let holds = this.#rows.all.every(({ dir, name, before }) => {
      const now = tree.get(dir, name);
      return now === before || (now && before && sameVersion(now, before) && sameExtents(now.extents, before.extents));
    });
    for (const dir of this.#listed) tree.each(dir, (_, name) => (holds &&= !!this.#rows.get(dir, name)));
    return holds;
  }

  applyTo(tree: Tree): void {
    for (const { dir, name, before, entry } of this.#rows.all) {
      if (entry === before) continue;
      const current = tree.get(dir, name);
      // Others may have added names to a directory meanwhile, and its times must not go back.
      if (entry && current?.id === entry.id && current !== before && current.ctime >= entry.ctime) {
        const ctime = current.ctime + 1;
        tree.put(dir, name, { ...entry, ctime, mtime: entry.mtime === entry.ctime ? ctime : entry.mtime });
      } else tree.put(dir, name, entry);
    }
  }
}
