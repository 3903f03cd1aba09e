import { assertInvariant } from '../../common/assert.js';
import type { Chunk } from '../../core/contents/chunk.js';
import { type Extent, inPack, type StoredExtent } from '../../core/contents/extent.js';
import { extentsOf, lengthOf, type Rope, ropeOf } from '../../core/contents/rope.js';
import type { Entry } from '../../core/tree/entry.js';
import { REVISIONS_PER_MS } from '../../core/tree/ids.js';
import type { EntryType } from '../../core/types.js';
import type { LoggedRow, Patch } from './patch.js';

type Cell = number | string;
export type Cells = Cell[];

/** Where the chunks of a commit that is being built will lie. */
export type Placements = ReadonlyMap<Chunk, { pack: number; offset: number }>;

const TYPES: readonly EntryType[] = ['file', 'directory', 'symlink'];
/** A row's first fields, through its first extent, are left out where they repeat the last in their place. */
const MASKED_FIELDS = 14;
const MODES = 0o10000;
/** A revision further than this from its file's `ctime` is written as it is. */
const MAX_REVISION_DISTANCE = 2 ** 32;

/** Flattens rows tightly, since a mount takes time by the byte. See docs/internals/storage-format.md. */
export function encodeRows(rows: readonly LoggedRow[], placements: Placements): Cells {
  const cells: Cells = [];
  const previous = new Array<Cell>(MASKED_FIELDS).fill(0);
  const last = { dir: 0, name: '', id: 0, ctime: 0, pack: 0, end: 0 };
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
  const putExtent = (extent: Extent): void => {
    const { source, offset, length } = placed(extent, placements);
    put(source - last.pack);
    put(offset - last.end);
    put(length);
    last.pack = source;
    last.end = offset + length;
  };
  const putContents = ({ target, contents, size }: Entry, patch: Patch | undefined): void => {
    if (!patch) {
      const extents = extentsOf(contents);
      put(target || extents.length);
      extents.forEach(putExtent);
      return;
    }
    put(-1 - patch.length);
    put(size);
    for (const { position, extent } of patch) {
      put(position);
      putExtent(extent);
    }
  };
  for (const { dir, name, entry, patch } of rows) {
    const maskAt = cells.push(0) - 1;
    field = mask = 0;
    let shared = 0;
    while (shared < name.length && name[shared] === last.name[shared]) shared++;
    put(name.slice(shared));
    put(shared);
    put(dir - last.dir);
    put(entry ? (entry.modeDepth * MODES + entry.mode) * 4 + TYPES.indexOf(entry.type) + 1 : 0);
    last.dir = dir;
    last.name = name;
    if (entry) {
      const { id, ctime, birthtime } = entry;
      put(id - last.id);
      put(ctime - last.ctime);
      put(entry.mtime - ctime);
      put(birthtime - ctime);
      put(entry.atime - birthtime);
      put(encodeRevision(entry.revision, ctime));
      putContents(entry, patch);
      last.id = id;
      last.ctime = ctime;
    }
    cells[maskAt] = mask;
  }
  return cells;
}

export function decodeRows(cells: Cells): LoggedRow[] {
  const rows: LoggedRow[] = [];
  const previous = new Array<Cell>(MASKED_FIELDS).fill(0);
  let [at, field, mask] = [0, 0, 0];
  let [dir, id, ctime, pack, end] = [0, 0, 0, 0, 0];
  let name = '';
  const nextCell = (): Cell => {
    const index = field++;
    if (index >= MASKED_FIELDS) return cells[at++] as Cell;
    return ((mask >> index) & 1 ? (previous[index] = cells[at++] as Cell) : previous[index]) as Cell;
  };
  const next = nextCell as () => number;
  const nextExtent = (): Extent => {
    pack += next();
    const offset = end + next();
    const length = next();
    end = offset + length;
    return { source: pack, offset, length };
  };
  const nextRope = (count: number): Rope =>
    count === 1 ? nextExtent() : ropeOf(Array.from({ length: count }, nextExtent));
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
    const revision = decodeRevision(next(), ctime);
    const targetOrCount = nextCell();
    const count = typeof targetOrCount === 'number' ? targetOrCount : 0;
    const contents = count > 0 ? nextRope(count) : undefined;
    const modes = Math.floor(kind / 4);
    const entry: Entry = {
      type: TYPES[(kind % 4) - 1] as EntryType,
      id,
      mode: modes % MODES,
      modeDepth: Math.floor(modes / MODES),
      revision,
      atime,
      mtime,
      ctime,
      birthtime,
      size: count < 0 ? next() : lengthOf(contents),
      contents,
      target: typeof targetOrCount === 'string' ? targetOrCount : '',
      observed: true,
    };
    if (count >= 0) rows.push({ dir, name, entry });
    else {
      const patch = Array.from({ length: -1 - count }, () => ({ position: next(), extent: nextExtent() }));
      rows.push({ dir, name, entry, patch });
    }
  }
  return rows;
}

function placed(extent: Extent, placements: Placements): StoredExtent {
  const { source, offset, length } = extent;
  if (typeof source === 'number') return extent as StoredExtent;
  const place = placements.get(source);
  const stored = place ? { source: place.pack, offset: place.offset + offset, length } : inPack(extent);
  assertInvariant(4, stored);
  return stored;
}

/** A revision that follows the clock is written as its distance from `ctime`: -1, -2, -3 … stand for 0, -1, 1 …. */
function encodeRevision(revision: number, ctime: number): number {
  const distance = revision - ctime * REVISIONS_PER_MS;
  if (revision < MAX_REVISION_DISTANCE || Math.abs(distance) > MAX_REVISION_DISTANCE) return revision;
  return distance < 0 ? 2 * distance : -1 - 2 * distance;
}

function decodeRevision(cell: number, ctime: number): number {
  return cell >= 0 ? cell : ctime * REVISIONS_PER_MS + (cell % 2 ? (-1 - cell) / 2 : cell / 2);
}
