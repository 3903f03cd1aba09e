import { type Extent, NO_EXTENTS } from '../../core/contents/extents.js';
import type { Row } from '../../core/tree/tree.js';
import type { EntryType } from '../../core/types.js';

type Cell = number | string;
export type Cells = Cell[];

/** Where the extents of a commit that is being built will lie. */
export type Placements = ReadonlyMap<Extent, { pack: number; offset: number }>;

const TYPES: readonly EntryType[] = ['file', 'directory', 'symlink'];
/** A row's first fields, through its first extent, are left out where they repeat the last in their place. */
const MASKED_FIELDS = 14;

/** Flattens rows tightly, since a mount takes time by the byte. See docs/storage-format.md. */
export function encodeRows(rows: readonly Row[], placements: Placements): Cells {
  const cells: Cells = [];
  const previous = new Array<Cell>(MASKED_FIELDS).fill(0);
  let field = 0;
  let mask = 0;
  const put = (value: Cell): void => {
    if (field >= MASKED_FIELDS) cells.push(value);
    else if (value !== previous[field]) {
      cells.push((previous[field] = value));
      mask |= 1 << field;
    }
    field++;
  };
  const last = { dir: 0, name: '', id: 0, ctime: 0, pack: 0, end: 0 };
  for (const { dir, name, entry } of rows) {
    const maskAt = cells.push(0) - 1;
    field = mask = 0;
    let shared = 0;
    while (shared < name.length && name[shared] === last.name[shared]) shared++;
    put(name.slice(shared));
    put(shared);
    put(dir - last.dir);
    put(entry ? entry.mode * 4 + TYPES.indexOf(entry.type) + 1 : 0);
    last.dir = dir;
    last.name = name;
    if (entry) {
      const { id, ctime, birthtime, extents } = entry;
      put(id - last.id);
      put(ctime - last.ctime);
      put(entry.mtime - ctime);
      put(birthtime - ctime);
      put(entry.atime - birthtime);
      put(entry.revision);
      put(entry.target || extents.length);
      last.id = id;
      last.ctime = ctime;
      for (const extent of extents) {
        const { pack, offset } = placements.get(extent) ?? extent;
        put(pack - last.pack);
        put(offset - last.end);
        put(extent.length);
        last.pack = pack;
        last.end = offset + extent.length;
      }
    }
    cells[maskAt] = mask;
  }
  return cells;
}

export function decodeRows(cells: Cells): Row[] {
  const rows: Row[] = [];
  const previous = new Array<Cell>(MASKED_FIELDS).fill(0);
  let at = 0;
  let field = 0;
  let mask = 0;
  const nextCell = (): Cell => {
    const index = field++;
    if (index >= MASKED_FIELDS) return cells[at++] as Cell;
    return ((mask >> index) & 1 ? (previous[index] = cells[at++] as Cell) : previous[index]) as Cell;
  };
  const next = nextCell as () => number;
  let [dir, id, ctime, pack, end] = [0, 0, 0, 0, 0];
  let name = '';
  while (at < cells.length) {
    mask = cells[at++] as number;
    field = 0;
    const ending = nextCell() as string;
    name = name.slice(0, next()) + ending;
    dir += next();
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
    const contents = nextCell();
    const target = typeof contents === 'string' ? contents : '';
    let extents = NO_EXTENTS;
    let size = 0;
    if (typeof contents === 'number' && contents) {
      // Sized up front: an array that grew by `push` would keep room for 16 more.
      const list = (extents = new Array<Extent>(contents));
      for (let index = 0; index < contents; index++) {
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
