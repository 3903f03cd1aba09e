import { inPack } from '../contents/extent.js';
import { compareContents, eachExtent, type Rope, sameRope } from '../contents/rope.js';
import { ChangeSet } from './change-set.js';
import type { Entry } from './entry.js';
import { BACKLINK, type Place, type Tree } from './tree.js';

/** Private changes on top of a tree, with a record of all that was read from it. */
export class Overlay implements Tree {
  /** Every row that was touched: `before` is what the base held then. */
  readonly #rows = new ChangeSet();
  readonly #listed = new Set<number>();
  readonly #base: Tree;

  constructor(base: Tree) {
    this.#base = base;
  }

  get(dir: number, name: string): Entry | undefined {
    const known = this.#rows.get(dir, name);
    if (known) return known.entry;
    const entry = this.#base.get(dir, name);
    this.#rows.add({ dir, name, before: entry, entry });
    return entry;
  }

  each(dir: number, visit: (entry: Entry, name: string) => void): void {
    if (!this.#listed.has(dir)) this.#base.each(dir, (_, name) => this.get(dir, name));
    this.#listed.add(dir);
    for (const { entry, name } of this.#rows.in(dir)) if (entry && name !== BACKLINK) visit(entry, name);
  }

  put(dir: number, name: string, entry: Entry | undefined): Entry | undefined {
    const before = this.get(dir, name);
    this.#rows.add({ dir, name, before, entry });
    return before;
  }

  /** The rows that were read from the base, and the directories that were listed. */
  reads(): { rows: readonly Place[]; listed: readonly number[] } {
    return { rows: this.#rows.all, listed: [...this.#listed] };
  }

  /** The contents of all that was read from the base. */
  contentsRead(): Rope[] {
    return this.#rows.all.map(({ before }) => before?.contents);
  }

  /** Whether `tree` would still give every answer that the base gave. */
  holdsFor(tree: Tree): boolean {
    const vacated = new Set<number | undefined>();
    for (const { dir, name, before } of this.#rows.all) {
      const now = tree.get(dir, name);
      if (now === before) continue;
      if (!now || !before || !answersAlike(before, now)) return false;
      compareContents(before, now, (was) => was && vacated.add(inPack(was)?.source));
    }
    let holds = !this.#writesUse(vacated);
    for (const dir of this.#listed) tree.each(dir, (_, name) => (holds &&= !!this.#rows.get(dir, name)));
    return holds;
  }

  /** Copies the changes to a tree that they hold for. */
  applyTo(tree: Tree): void {
    const changes = this.#rows.all.filter(({ before, entry }) => before !== entry);
    // By id, as a folder may have moved.
    const outdated = new Map<number, [read: Entry, current: Entry]>();
    for (const { dir, name, before } of changes) {
      const current = before && name !== BACKLINK && tree.get(dir, name);
      if (current && current !== before) outdated.set(before.id, [before, current]);
    }
    for (const { dir, name, entry } of changes) {
      const states = entry && name !== BACKLINK && outdated.get(entry.id);
      tree.put(dir, name, states ? withMergedTimes(entry, ...states) : entry);
    }
  }

  /** Housekeeping has moved bytes out of these packs. That is no conflict, unless a changed row would still use one. */
  #writesUse(vacated: Set<number | undefined>): boolean {
    let uses = false;
    for (const { before, entry } of vacated.size ? this.#rows.all : []) {
      if (entry !== before)
        eachExtent(entry?.contents, (extent) => (uses ||= vacated.has(inPack(extent)?.source ?? 0)));
    }
    return uses;
  }
}

/** Compares every field that a transaction may write back unchanged, but for the times that it merges. */
function answersAlike(read: Entry, now: Entry): boolean {
  return (
    read.id === now.id &&
    read.mode === now.mode &&
    read.modeDepth === now.modeDepth &&
    read.target === now.target &&
    read.atime === now.atime &&
    read.birthtime === now.birthtime &&
    (read.type === 'directory' || read.mtime === now.mtime) &&
    // A step that runs again gives the same bytes a new revision.
    (read.revision === now.revision || sameRope(read.contents, now.contents))
  );
}

/** Others may have moved `ctime`, and a folder's `mtime`, without a conflict. Neither may go back to what was read. */
function withMergedTimes(entry: Entry, read: Entry, current: Entry): Entry {
  const ctime = Math.max(entry.ctime, current.ctime + 1);
  if (entry.mtime === read.mtime) return { ...entry, ctime, mtime: current.mtime };
  return { ...entry, ctime, mtime: entry.mtime === entry.ctime ? ctime : entry.mtime };
}
