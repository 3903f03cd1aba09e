import {
  beginAtSamePlace,
  type Entry,
  type Extent,
  extentsOf,
  HOLE,
  isBranch,
  newFile,
  relocated,
  ROOT_NAME,
  type Rope,
  ropeOf,
  TOP,
} from '../../../engine.js';
import type { Stretch } from '../rows.js';
import type { Work } from '../slices.js';
import type { Additions } from './additions.js';
import { Sheets, type ReadStretches, type SavedRow } from './sheets.js';

/** A file in more pieces has a row for each, so that an edit does not store the list of them all again. */
const MAX_PIECES_IN_ROW = 4;
const NO_ROWS: ReadonlyMap<string, SavedRow> = new Map();

/**
 * The rows of a version, keyed like those of the live tree, so that a folder that has moved is one changed row.
 * The folder itself is the row (`TOP`, `ROOT_NAME`). A piece of a file is the row `<name>/<position>`.
 */
export class Manifest {
  files = 0;
  bytes = 0;
  #sheets = new Sheets();
  readonly #folders = new Map<number, Map<string, SavedRow>>();
  /** For a file's `<dir>/<name>`, its pieces by position. */
  readonly #pieces = new Map<string, Map<number, SavedRow>>();
  /** How many rows name each folder. Two can, for a moment, when it has moved. */
  readonly #nameCounts = new Map<number, number>();

  static async read(root: Stretch, read: ReadStretches): Promise<Manifest> {
    const manifest = new Manifest();
    manifest.#sheets = await Sheets.read(root, read, (row) => manifest.#take(row));
    return manifest;
  }

  get top(): SavedRow {
    return this.get(TOP, ROOT_NAME) as SavedRow;
  }

  get dirs(): Iterable<number> {
    return this.#folders.keys();
  }

  get(dir: number, name: string): SavedRow | undefined {
    return this.#folders.get(dir)?.get(name);
  }

  in(dir: number): ReadonlyMap<string, SavedRow> {
    return this.#folders.get(dir) ?? NO_ROWS;
  }

  isNamed(dir: number): boolean {
    return this.#nameCounts.has(dir);
  }

  contentsOf({ dir, name, entry: { contents } }: SavedRow): Rope {
    const pieces = isPlaceholder(contents) && this.#pieces.get(`${dir}/${name}`);
    if (!pieces) return contents;
    return ropeOf([...pieces].sort(([a], [b]) => a - b).map(([, { entry }]) => entry.contents as Extent));
  }

  /** Sets or deletes a row. The entry's contents are addresses. */
  set(dir: number, name: string, entry: Entry | undefined): void {
    const old = this.get(dir, name);
    const extents = isBranch(entry?.contents) ? extentsOf(entry.contents) : [];
    const isInPieces = extents.length > MAX_PIECES_IN_ROW;
    if (isInPieces || isPlaceholder(old?.entry.contents)) this.#setPieces(dir, name, isInPieces ? extents : []);
    if (old) this.#drop(old);
    if (entry && isInPieces) entry = relocated(entry, { source: HOLE, offset: 0, length: entry.size });
    if (entry) this.#take(this.#sheets.add(dir, name, entry));
  }

  write(additions: Additions): Work<Stretch> {
    return this.#sheets.write(additions);
  }

  #setPieces(dir: number, name: string, extents: readonly Extent[]): void {
    const key = `${dir}/${name}`;
    const old = this.#pieces.get(key) ?? new Map<number, SavedRow>();
    const pieces = new Map<number, SavedRow>();
    let position = 0;
    for (const extent of extents) {
      const row = old.get(position);
      const was = row?.entry.contents as Extent | undefined;
      const stays = row && was?.length === extent.length && beginAtSamePlace(was, extent) && old.delete(position);
      pieces.set(position, stays ? row : this.#sheets.add(dir, `${name}/${position}`, newFile(0, 0, 0, extent)));
      position += extent.length;
    }
    for (const row of old.values()) this.#sheets.delete(row);
    if (pieces.size) this.#pieces.set(key, pieces);
    else this.#pieces.delete(key);
  }

  #take(row: SavedRow): void {
    const { dir, name, entry } = row;
    const slash = name.indexOf('/');
    if (slash > 0) {
      mapIn(this.#pieces, `${dir}/${name.slice(0, slash)}`).set(+name.slice(slash + 1), row);
      return;
    }
    mapIn(this.#folders, dir).set(name, row);
    this.#count(entry, 1);
  }

  #drop(row: SavedRow): void {
    const rows = this.#folders.get(row.dir);
    if (rows?.delete(row.name) && !rows.size) this.#folders.delete(row.dir);
    this.#sheets.delete(row);
    this.#count(row.entry, -1);
  }

  #count({ type, id, size }: Entry, sign: 1 | -1): void {
    if (type === 'file') {
      this.files += sign;
      this.bytes += sign * size;
    } else if (type === 'directory') {
      const count = (this.#nameCounts.get(id) ?? 0) + sign;
      if (count) this.#nameCounts.set(id, count);
      else this.#nameCounts.delete(id);
    }
  }
}

/** The row of a file in pieces has only zeros, to give its size. */
function isPlaceholder(contents: Rope): boolean {
  return !isBranch(contents) && contents?.source === HOLE;
}

function mapIn<Outer, Inner>(maps: Map<Outer, Map<Inner, SavedRow>>, key: Outer): Map<Inner, SavedRow> {
  let map = maps.get(key);
  if (!map) maps.set(key, (map = new Map<Inner, SavedRow>()));
  return map;
}
