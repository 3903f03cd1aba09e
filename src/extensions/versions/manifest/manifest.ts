import {
  beginAtSamePlace,
  type Entry,
  type Extent,
  extentsOf,
  HOLE,
  isBranch,
  newEntry,
  newFile,
  type Place,
  relocated,
  ROOT_NAME,
  type Rope,
  ropeOf,
  TOP,
} from '../../../engine.js';
import type { Exclusion } from '../exclusion.js';
import type { Stretch } from '../rows.js';
import { inSlices, type Work } from '../slices.js';
import type { Additions } from './additions.js';
import { type ReadStretches, SheetReader } from './sheet-reader.js';
import { type SavedRow, Sheets } from './sheets.js';

/** A file in more pieces has a row for each, so that an edit does not store the list of them all again. */
const MAX_PIECES_IN_ROW = 4;
/** The directory whose links `0`, `1`, … are the lines of the exclusion. No folder has this id. */
const EXCLUSION = 1;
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
  /** The rows that name each folder. Two can, for a moment, when it has moved. */
  readonly #namesOfFolders = new Map<number, SavedRow[]>();

  static async read(root: Stretch, read: ReadStretches): Promise<Manifest> {
    const manifest = new Manifest();
    const reader = new SheetReader(read);
    await reader.turnTo(root, (row) => manifest.#take(row));
    manifest.#sheets = new Sheets(reader.sheets);
    return manifest;
  }

  /**
   * For one that is only read, and always through the same reader: becomes the manifest of another version.
   * Returns the rows that may have changed.
   */
  async turnTo(root: Stretch, reader: SheetReader): Promise<Place[]> {
    const come: SavedRow[] = [];
    const gone = await reader.turnTo(root, (row) => come.push(row));
    await inSlices(this.#exchange(gone, come));
    return gone.concat(come).map((row) => ({ dir: row.dir, name: pieceOf(row)?.name ?? row.name }));
  }

  /** Undefined while it has no rows. */
  get top(): SavedRow | undefined {
    return this.get(TOP, ROOT_NAME);
  }

  /** What its version leaves out. */
  get exclusion(): Exclusion {
    const rows = this.in(EXCLUSION);
    return Array.from({ length: rows.size }, (_, index) => rows.get(String(index))?.entry.target).join('\n');
  }

  set exclusion(exclusion: Exclusion) {
    for (const name of this.in(EXCLUSION).keys()) this.set(EXCLUSION, name, undefined);
    for (const [index, line] of exclusion ? exclusion.split('\n').entries() : []) {
      this.set(EXCLUSION, String(index), newEntry('symlink', 0, 0, 0, line));
    }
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

  /** The row that names a folder. */
  placeOf(dir: number): Place | undefined {
    return this.#namesOfFolders.get(dir)?.[0];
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
    if (old) {
      this.#drop(old);
      this.#sheets.delete(old);
    }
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

  *#exchange(gone: readonly SavedRow[], come: readonly SavedRow[]): Work {
    for (const row of gone) yield void this.#drop(row);
    for (const row of come) yield void this.#take(row);
  }

  #take(row: SavedRow): void {
    const piece = pieceOf(row);
    if (piece) return void mapIn(this.#pieces, `${row.dir}/${piece.name}`).set(piece.position, row);
    mapIn(this.#folders, row.dir).set(row.name, row);
    this.#count(row, 1);
  }

  #drop(row: SavedRow): void {
    const piece = pieceOf(row);
    if (piece) return deleteIn(this.#pieces, `${row.dir}/${piece.name}`, piece.position);
    deleteIn(this.#folders, row.dir, row.name);
    this.#count(row, -1);
  }

  #count(row: SavedRow, sign: 1 | -1): void {
    const { type, id, size } = row.entry;
    if (type === 'file') {
      this.files += sign;
      this.bytes += sign * size;
    } else if (type === 'directory') {
      const others = this.#namesOfFolders.get(id)?.filter((other) => other !== row) ?? [];
      const rows = sign > 0 ? [...others, row] : others;
      if (rows.length) this.#namesOfFolders.set(id, rows);
      else this.#namesOfFolders.delete(id);
    }
  }
}

/** Undefined for a row that is no piece of a file. */
function pieceOf({ name }: Place): { name: string; position: number } | undefined {
  const slash = name.indexOf('/');
  return slash > 0 ? { name: name.slice(0, slash), position: +name.slice(slash + 1) } : undefined;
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

function deleteIn<Outer, Inner>(maps: Map<Outer, Map<Inner, SavedRow>>, key: Outer, inner: Inner): void {
  const map = maps.get(key);
  if (map?.delete(inner) && !map.size) maps.delete(key);
}
