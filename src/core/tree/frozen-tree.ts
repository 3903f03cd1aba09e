import type { Rope } from '../contents/rope.js';
import { ChangeSet } from './change-set.js';
import type { Editor, RowObserver } from './editor.js';
import type { Entry } from './entry.js';
import { BACKLINK, inherited, type Tree } from './tree.js';

/** A folder as it was at one moment. It reads the live tree, and saves each row of its own just before that changes. */
export class FrozenTree implements Tree {
  readonly #live: Editor;
  /** The rows that have changed since. `before` is the frozen value. */
  readonly #saved = new ChangeSet();
  /** Whether a directory was in the folder. It is settled before any backlink on the way to it can change. */
  readonly #inside: Map<number, true | undefined>;

  constructor(live: Editor, top: number) {
    this.#live = live;
    this.#inside = new Map([[top, true]]);
    live.observers.add(this.#save);
  }

  get(dir: number, name: string): Entry | undefined {
    const saved = this.#saved.get(dir, name);
    return saved ? saved.before : this.#live.get(dir, name);
  }

  each(dir: number, visit: (entry: Entry, name: string) => void): void {
    this.#live.each(dir, (entry, name) => this.#saved.get(dir, name) ?? visit(entry, name));
    for (const { name, before } of this.#saved.in(dir)) if (before && name !== BACKLINK) visit(before, name);
  }

  put(): never {
    throw new TypeError('a frozen tree cannot change');
  }

  /** The contents that the live tree may no longer hold. */
  savedContents(): Rope[] {
    return this.#saved.all.map(({ before }) => before?.contents);
  }

  release(): void {
    this.#live.observers.delete(this.#save);
  }

  readonly #save: RowObserver = (dir, name, before) => {
    if (inherited(this, dir, this.#inside, () => true)) this.#saved.add({ dir, name, before, entry: undefined });
  };
}
