import type { Entry } from '../core/entry.js';
import { BACKLINK, type Place, type Row, type Tree } from '../core/tree.js';
import { fromFrame } from './frame.js';
import { compareKeys, FIRST_KEY, rangeIndex } from './key-order.js';
import { type Cells, decodeRows } from './row-codec.js';

/** A range of keys, from its own up to the next leaf's. */
interface Leaf extends Place {
  /** Until first use: the stored page, and the logged rows that go on top of it. */
  waiting: { page: Uint8Array | undefined; logged: Row[] } | undefined;
  readonly directories: Map<number, Map<string, Entry>>;
  count: number;
}

export interface Page extends Place {
  readonly bytes: Uint8Array | undefined;
}

const LEAF_ROWS = 1024;

/** The metadata table in sorted leaves, each decoded on first use, so that no step costs more than a leaf. */
export class PagedTree implements Tree {
  readonly #leaves: Leaf[];

  constructor(pages: readonly Page[] = [{ ...FIRST_KEY, bytes: undefined }]) {
    this.#leaves = pages.map((page) => newLeaf(page, { page: page.bytes, logged: [] }));
  }

  get(dir: number, name: string): Entry | undefined {
    return this.#open(dir, name).directories.get(dir)?.get(name);
  }

  each(dir: number, visit: (entry: Entry, name: string) => void): void {
    for (let key: Place | undefined = { dir, name: '' }; key?.dir === dir; key = this.#after(key)) {
      this.#open(dir, key.name)
        .directories.get(dir)
        ?.forEach((entry, name) => name !== BACKLINK && visit(entry, name));
    }
  }

  put(dir: number, name: string, entry: Entry | undefined): Entry | undefined {
    const leaf = this.#open(dir, name);
    const before = setRow(leaf, dir, name, entry);
    if (!leaf.count || leaf.count > 2 * LEAF_ROWS) this.#reshape(leaf);
    return before;
  }

  /** Like `put`, without decoding anything. For replaying the log at mount. */
  putLater(row: Row): void {
    const { waiting } = this.#leafOf(row.dir, row.name);
    if (waiting) waiting.logged.push(row);
    else this.put(row.dir, row.name, row.entry);
  }

  /** The rows from a key on, in order. */
  *rowsFrom(start: Place): Generator<Row, undefined> {
    for (let key: Place | undefined = start; key; key = this.#after(key)) {
      for (const row of rowsOf(this.#open(key.dir, key.name)).sort(compareKeys)) {
        if (compareKeys(row, key) >= 0) yield row;
      }
    }
  }

  /** Every row, a leaf at a time, leaving undecoded leaves as they are. The tree may change between leaves. */
  *scan(): Generator<Row[], undefined> {
    for (let key: Place | undefined = FIRST_KEY; key;) {
      const leaf = this.#leafOf(key.dir, key.name);
      key = this.#after(key);
      yield rowsOf(leaf.waiting ? decode({ ...leaf, directories: new Map() }) : leaf);
    }
  }

  #leafOf(dir: number, name: string): Leaf {
    return this.#leaves[rangeIndex(this.#leaves, dir, name)] as Leaf;
  }

  #after({ dir, name }: Place): Place | undefined {
    return this.#leaves[rangeIndex(this.#leaves, dir, name) + 1];
  }

  #open(dir: number, name: string): Leaf {
    const leaf = this.#leafOf(dir, name);
    if (!leaf.waiting || decode(leaf).count <= 2 * LEAF_ROWS) return leaf;
    this.#reshape(leaf);
    return this.#leafOf(dir, name);
  }

  /** Splits a leaf that has grown large, or drops an empty one. */
  #reshape(leaf: Leaf): void {
    const index = rangeIndex(this.#leaves, leaf.dir, leaf.name);
    const parts = index && !leaf.count ? [] : [newLeaf(leaf)];
    for (const row of rowsOf(leaf).sort(compareKeys)) {
      if (parts.at(-1)?.count === LEAF_ROWS) parts.push(newLeaf(row));
      setRow(parts.at(-1) as Leaf, row.dir, row.name, row.entry);
    }
    this.#leaves.splice(index, 1, ...parts);
  }
}

function newLeaf({ dir, name }: Place, waiting?: Leaf['waiting']): Leaf {
  return { dir, name, waiting, directories: new Map(), count: 0 };
}

function decode(leaf: Leaf): Leaf {
  const { page, logged = [] } = leaf.waiting ?? {};
  leaf.waiting = undefined;
  // A page that a checkpoint has split only in part still holds the rows that were moved out of its front.
  const stored = page ? decodeRows(fromFrame(page) as Cells) : [];
  for (const row of stored) if (compareKeys(row, leaf) >= 0) setRow(leaf, row.dir, row.name, row.entry);
  for (const row of logged) setRow(leaf, row.dir, row.name, row.entry);
  return leaf;
}

function setRow(leaf: Leaf, dir: number, name: string, entry: Entry | undefined): Entry | undefined {
  let names = leaf.directories.get(dir);
  const before = names?.get(name);
  if (entry) {
    if (!names) leaf.directories.set(dir, (names = new Map<string, Entry>()));
    names.set(name, entry);
    if (!before) leaf.count++;
  } else if (names?.delete(name)) {
    leaf.count--;
    if (!names.size) leaf.directories.delete(dir);
  }
  return before;
}

function rowsOf(leaf: Leaf): Row[] {
  const rows: Row[] = [];
  leaf.directories.forEach((names, dir) => names.forEach((entry, name) => rows.push({ dir, name, entry })));
  return rows;
}
