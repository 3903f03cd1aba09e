import type { Rope } from '../contents/rope.js';
import { type Entry, newEntry } from './entry.js';
import type { Place, Tree } from './tree.js';

/** Where a handle's file was last seen. */
export interface OpenFile {
  dir: number;
  name: string;
  entry: Entry;
  closed: boolean;
  /** The change that made the file was taken back. */
  lost: boolean;
  /** The file as handles have changed it since its removal. Those changes are never stored. */
  orphan?: Entry;
  /** The file in `lost+found` that takes the writes that could not go to this one. */
  salvage?: Place & { readonly id: number };
  /** Called whenever its row is set. */
  onSeen?: () => void;
}

export function newOpenFile({ dir, name }: Place = { dir: 0, name: '' }, id = 0): OpenFile {
  return { dir, name, entry: newEntry('file', id, 0, 0), closed: false, lost: false };
}

export function isLinked(tree: Tree, file: OpenFile): boolean {
  return tree.get(file.dir, file.name)?.id === file.entry.id;
}

/** Keeps open files pointing at their rows through writes, renames and undoing. */
export class OpenFiles {
  onOpened: (() => void) | undefined;
  readonly #byId = new Map<number, Set<OpenFile>>();
  /** While other tabs' commits are taken in: what each file that they touch held before. */
  #before: Map<OpenFile, Entry> | undefined;

  add(file: OpenFile): void {
    const { id } = file.entry;
    this.#byId.set(id, (this.#byId.get(id) ?? new Set<OpenFile>()).add(file));
  }

  delete(file: OpenFile): void {
    const files = this.#byId.get(file.entry.id);
    if (files?.delete(file) && !files.size) this.#byId.delete(file.entry.id);
  }

  bind(file: OpenFile, place: Place, entry: Entry): void {
    if (this.#before && !this.#before.has(file)) this.#before.set(file, file.entry);
    this.delete(file);
    file.dir = place.dir;
    file.name = place.name;
    file.entry = entry;
    this.add(file);
    file.onSeen?.();
  }

  /**
   * Runs `work`, which takes in other tabs' commits. A file that they change and then remove stays as this tab knew it,
   * since nobody has kept the bytes in between for it (invariant 12).
   */
  whileCatchingUp(tree: Tree, work: () => void): void {
    const before = (this.#before = new Map<OpenFile, Entry>());
    try {
      work();
    } finally {
      this.#before = undefined;
    }
    for (const [file, entry] of before) if (entry.id === file.entry.id && !isLinked(tree, file)) file.entry = entry;
  }

  /** The contents of all open files, once for each however many handles it has. */
  contents(): Rope[] {
    return [...this.#byId.values()].flatMap((files) => [...new Set([...files].map(({ entry }) => entry.contents))]);
  }

  /** Changes a removed file, for all who have it open. */
  setOrphan(orphan: Entry): void {
    for (const file of this.#byId.get(orphan.id) ?? []) file.orphan = orphan;
  }

  /** Points whoever has the file `id` open at a row. */
  follow(id: number, place: Place, entry: Entry): void {
    const files = this.#byId.size ? this.#byId.get(id) : undefined;
    if (files) for (const file of [...files]) this.bind(file, place, entry);
  }
}
