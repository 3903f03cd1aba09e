import type { Entry } from '../../core/tree/entry.js';
import { BACKLINK, type Place, type Row, type Tree } from '../../core/tree/tree.js';
import { compareKeys, FIRST_KEY, rangeIndex } from './key-order.js';
import { blocksOf, decodeBlock } from '../format/page.js';
import { entryAfter, type LoggedRow } from '../format/patch.js';

type Directories = Map<number, Map<string, Entry>>;

/** A range of keys, from its own up to the next leaf's. It starts as a page, is cut into blocks, and is then decoded. */
interface Leaf extends Place {
  stored: Uint8Array | string | undefined;
  /** The log's rows that go on top of what is stored. */
  logged: LoggedRow[] | undefined;
  directories: Directories | undefined;
  count: number;
}

export interface Page extends Place {
  readonly bytes: Uint8Array | undefined;
}

const LEAF_ROWS = 512;

/** The metadata table in sorted leaves, each decoded on first use, so that no lookup costs more than a leaf. */
export class PagedTree implements Tree {
  readonly #leaves: Leaf[];

  constructor(pages: readonly Page[]) {
    this.#leaves = pages.map((page) => newLeaf(page, page.bytes));
  }

  get(dir: number, name: string): Entry | undefined {
    return this.#open(dir, name).directories?.get(dir)?.get(name);
  }

  each(dir: number, visit: (entry: Entry, name: string) => void, hasEnough?: () => boolean): void {
    let key: Place | undefined = { dir, name: '' };
    while (key?.dir === dir && !hasEnough?.()) key = this.eachInPart(key, visit);
  }

  /** Visits the part of a directory that is in the leaf of `key`. Returns the first key of the next leaf. */
  eachInPart(key: Place, visit: (entry: Entry, name: string) => void): Place | undefined {
    const names = this.#open(key.dir, key.name).directories?.get(key.dir);
    names?.forEach((entry, name) => name !== BACKLINK && visit(entry, name));
    return this.#after(key);
  }

  put(dir: number, name: string, entry: Entry | undefined): Entry | undefined {
    const leaf = this.#open(dir, name);
    const before = setRow(leaf, dir, name, entry);
    if (!leaf.count || leaf.count > 2 * LEAF_ROWS) this.#reshape(leaf);
    return before;
  }

  /** Like `put`, without decoding anything. Only for replaying the log, before any other use. */
  putLater(row: LoggedRow): void {
    (this.#leafOf(row.dir, row.name).logged ??= []).push(row);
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
      yield leaf.directories ? rowsOf(leaf) : cutIntoBlocks(leaf).flatMap((block) => rowsOf(decode(block)));
    }
  }

  #leafOf(dir: number, name: string): Leaf {
    return this.#leaves[rangeIndex(this.#leaves, dir, name)] as Leaf;
  }

  #after({ dir, name }: Place): Place | undefined {
    return this.#leaves[rangeIndex(this.#leaves, dir, name) + 1];
  }

  #open(dir: number, name: string): Leaf {
    const index = rangeIndex(this.#leaves, dir, name);
    const leaf = this.#leaves[index] as Leaf;
    if (leaf.directories) return leaf;
    if (typeof leaf.stored === 'object') this.#leaves.splice(index, 1, ...cutIntoBlocks(leaf));
    else if (decode(leaf).count > 2 * LEAF_ROWS) this.#reshape(leaf);
    return this.#open(dir, name);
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

function newLeaf({ dir, name }: Place, stored?: Leaf['stored']): Leaf {
  return { dir, name, stored, logged: undefined, directories: undefined, count: 0 };
}

/** New leaves that together stand for one that is not decoded. */
function cutIntoBlocks(leaf: Leaf): Leaf[] {
  if (typeof leaf.stored !== 'object') return [{ ...leaf }];
  const blocks = blocksOf(leaf.stored);
  // A page that a checkpoint has split only in part still holds the rows that were moved out of its front.
  const [first, ...rest] = blocks.slice(rangeIndex(blocks, leaf.dir, leaf.name));
  const leaves = [newLeaf(leaf, first?.text), ...rest.map((block) => newLeaf(block, block.text))];
  for (const row of leaf.logged ?? [])
    ((leaves[rangeIndex(leaves, row.dir, row.name)] as Leaf).logged ??= []).push(row);
  return leaves;
}

/** The leaf changes in one go at the end, so a script that is stopped meanwhile does not leave it short of rows. */
function decode(leaf: Leaf): Leaf {
  const { stored, logged } = leaf;
  const decoded = newLeaf(leaf);
  decoded.directories = new Map();
  const rows = typeof stored === 'string' ? decodeBlock(stored) : [];
  while (compareKeys(rows[0] ?? leaf, leaf) < 0) rows.shift();
  for (const { dir, name, entry } of rows) setRow(decoded, dir, name, entry);
  for (const row of logged ?? []) {
    setRow(decoded, row.dir, row.name, entryAfter(row, decoded.directories.get(row.dir)?.get(row.name)));
  }
  return Object.assign(leaf, decoded);
}

function setRow(leaf: Leaf, dir: number, name: string, entry: Entry | undefined): Entry | undefined {
  const directories: Directories = (leaf.directories ??= new Map<number, Map<string, Entry>>());
  let names = directories.get(dir);
  const before = names?.get(name);
  if (entry) {
    if (!names) directories.set(dir, (names = new Map<string, Entry>()));
    names.set(name, entry);
    if (!before) leaf.count++;
  } else if (names?.delete(name)) {
    leaf.count--;
    if (!names.size) directories.delete(dir);
  }
  return before;
}

function rowsOf(leaf: Leaf): Row[] {
  const rows: Row[] = [];
  leaf.directories?.forEach((names, dir) => names.forEach((entry, name) => rows.push({ dir, name, entry })));
  return rows;
}
