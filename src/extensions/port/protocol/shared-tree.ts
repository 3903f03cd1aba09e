import { BACKLINK, type Entry, type Tree } from '../../../engine.js';

/** The rows of a shared folder. The guest has one, and the host a copy of it. */
export class SharedTree implements Tree {
  readonly #directories = new Map<number, Map<string, Entry>>();

  has(dir: number): boolean {
    return this.#directories.has(dir);
  }

  /** A directory's rows, with its backlink. */
  in(dir: number): Iterable<[name: string, entry: Entry]> {
    return this.#directories.get(dir) ?? [];
  }

  get(dir: number, name: string): Entry | undefined {
    return this.#directories.get(dir)?.get(name);
  }

  each(dir: number, visit: (entry: Entry, name: string) => void): void {
    this.#directories.get(dir)?.forEach((entry, name) => name !== BACKLINK && visit(entry, name));
  }

  put(dir: number, name: string, entry: Entry | undefined): Entry | undefined {
    const names = this.#directories.get(dir);
    const before = names?.get(name);
    if (!entry) {
      if (names?.delete(name) && !names.size) this.#directories.delete(dir);
    } else if (names) names.set(name, entry);
    else this.#directories.set(dir, new Map([[name, entry]]));
    return before;
  }
}
