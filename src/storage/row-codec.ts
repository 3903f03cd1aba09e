import { type Extent, NO_EXTENTS } from '../core/extents.js';
import type { Row } from '../core/tree.js';
import type { EntryType } from '../core/types.js';

export type Cells = (number | string)[];

/** Where the extents of a commit that is being built will lie. */
export type Placements = ReadonlyMap<Extent, { pack: number; offset: number }>;

const TYPES: readonly EntryType[] = ['file', 'directory', 'symlink'];

/** Flattens rows, most numbers as differences from the row before. See docs/storage-format.md. */
export function encodeRows(rows: readonly Row[], placements: Placements): Cells {
  const cells: Cells = [];
  let lastDir = 0;
  let lastId = 0;
  let lastTime = 0;
  let lastPack = 0;
  let lastEnd = 0;
  for (const { dir, name, entry } of rows) {
    cells.push(dir - lastDir, name, entry ? entry.mode * 4 + TYPES.indexOf(entry.type) + 1 : 0);
    lastDir = dir;
    if (!entry) continue;
    const { id, ctime, birthtime, extents } = entry;
    cells.push(id - lastId, ctime - lastTime, entry.mtime - ctime, birthtime - ctime, entry.atime - birthtime);
    cells.push(entry.revision, entry.target || extents.length);
    lastId = id;
    lastTime = ctime;
    for (const extent of extents) {
      const { pack, offset } = placements.get(extent) ?? extent;
      cells.push(pack - lastPack, offset - lastEnd, extent.length);
      lastPack = pack;
      lastEnd = offset + extent.length;
    }
  }
  return cells;
}

export function decodeRows(cells: Cells): Row[] {
  const rows: Row[] = [];
  let at = 0;
  const next = (): number => cells[at++] as number;
  let dir = 0;
  let id = 0;
  let ctime = 0;
  let pack = 0;
  let end = 0;
  while (at < cells.length) {
    dir += next();
    const name = cells[at++] as string;
    const kind = next();
    if (!kind) {
      rows.push({ dir, name, entry: undefined });
      continue;
    }
    id += next();
    ctime += next();
    const mtime = ctime + next();
    const birthtime = ctime + next();
    const atime = birthtime + next();
    const revision = next();
    const last = cells[at++] as string | number;
    const target = typeof last === 'string' ? last : '';
    let extents = NO_EXTENTS;
    let size = 0;
    if (typeof last === 'number' && last) {
      // Sized up front: an array that grew by `push` would keep room for 16 more.
      const list = (extents = new Array<Extent>(last));
      for (let index = 0; index < last; index++) {
        pack += next();
        const offset = end + next();
        const length = next();
        list[index] = { pack, offset, length, bytes: undefined };
        end = offset + length;
        size += length;
      }
    }
    const type = TYPES[(kind & 3) - 1] as EntryType;
    const mode = kind >> 2;
    const entry = { type, id, mode, revision, atime, mtime, ctime, birthtime, size, extents, target, observed: true };
    rows.push({ dir, name, entry });
  }
  return rows;
}
