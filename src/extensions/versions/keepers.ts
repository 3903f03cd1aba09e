import {
  eachExtent,
  type Editor,
  type Extent,
  extentsOf,
  freshClock,
  HOLE,
  isBranch,
  joinExtents,
  LOST,
  newFile,
  type Rope,
  ropeOf,
  sliceExtent,
  sliceRope,
  uniqueId,
  withContents,
} from '../../engine.js';
import { type Keeper, KEEPER_PREFIX, type Stretch } from './rows.js';

/** The source of an extent in a manifest. Its offset is an address, which stays valid wherever the bytes are moved. */
export const KEPT = 2;

/** A page of the table is encoded in one task, whatever its rows hold, so a keeper is not filled beyond this. */
const EXTENTS_PER_KEEPER = 16;

/** The extents that hold the bytes of a manifest's rope now. What no keeper has is lost, and fails when it is read. */
export function resolve(keepers: readonly Keeper[], rope: Rope): Rope {
  const extents: Extent[] = [];
  const add = (extent: Extent): void => void extents.push(extent.source === HOLE ? lost(extent.length) : extent);
  eachExtent(rope, (extent) => {
    if (extent.source === HOLE) return void extents.push(extent);
    let address = extent.offset;
    const end = address + extent.length;
    for (let index = indexOfKeeper(keepers, address); address < end; index++) {
      const keeper = keepers[index];
      const part = keeper && keeper.address <= address && sliceOf(keeper, address, end);
      if (!part) return add(lost(end - address));
      eachExtent(part, add);
      address += part.length;
    }
  });
  return ropeOf(extents);
}

export function ropeOfStretches(stretches: readonly Stretch[]): Rope {
  return ropeOf(stretches.map(({ address, length }) => ({ source: KEPT, offset: address, length })));
}

export function stretchesOf(rope: Rope): Stretch[] {
  const extents = isBranch(rope) ? extentsOf(rope) : rope ? [rope] : [];
  return extents.filter(({ source }) => source === KEPT).map(({ offset, length }) => ({ address: offset, length }));
}

/** Keeps extents from `address` on, which lies past all keepers. */
export function appendToKeepers(
  editor: Editor,
  dir: number,
  last: Keeper | undefined,
  address: number,
  extents: readonly Extent[],
): void {
  let next = 0;
  if (last && last.address + last.entry.size === address && extents.length) {
    const joined = extentsOf(last.entry.contents);
    while (next < extents.length && joined.length < EXTENTS_PER_KEEPER) pushJoined(joined, extents[next++] as Extent);
    const entry = withContents(last.entry, ropeOf(joined), freshClock(editor.now));
    if (next) editor.put(dir, last.name, entry);
    address = last.address + entry.size;
  }
  for (; next < extents.length; next += EXTENTS_PER_KEEPER) {
    const entry = newFile(uniqueId(), 0, editor.now, ropeOf(extents.slice(next, next + EXTENTS_PER_KEEPER)));
    editor.put(dir, KEEPER_PREFIX + address, entry);
    address += entry.size;
  }
}

/** Lets go of the bytes in `holes`, which are in order. It changes rows only, so a full disk has room for it. */
export function punchKeepers(editor: Editor, dir: number, keepers: readonly Keeper[], holes: readonly Stretch[]): void {
  let first = 0;
  for (const { address, name, entry } of keepers) {
    while (first < holes.length && endOf(holes[first] as Stretch) <= address) first++;
    let last = first;
    while (last < holes.length && (holes[last] as Stretch).address < address + entry.size) last++;
    if (first === last) continue;
    const before = extentsOf(entry.contents);
    const extents = withHoles(before, address, holes.slice(first, last));
    const endsInHole = extents.at(-1)?.source === HOLE;
    if (endsInHole) extents.pop();
    if (!extents.length) editor.put(dir, name, undefined);
    else if (endsInHole || keptLength(extents) < keptLength(before)) {
      editor.put(dir, name, withContents(entry, ropeOf(extents), freshClock(editor.now)));
    }
  }
}

/** Extents that begin at `address`, with zeros in the place of `holes`, which are in order. */
export function withHoles(extents: readonly Extent[], address: number, holes: readonly Stretch[]): Extent[] {
  const result: Extent[] = [];
  let next = 0;
  for (const extent of extents) {
    const start = address;
    for (const end = start + extent.length; address < end;) {
      while (next < holes.length && endOf(holes[next] as Stretch) <= address) next++;
      const hole = holes[next];
      const isInHole = !!hole && hole.address <= address;
      const stop = Math.min(end, isInHole ? endOf(hole) : (hole?.address ?? end));
      const part = sliceExtent(extent, address - start, stop - start);
      pushJoined(result, isInHole ? { source: HOLE, offset: 0, length: part.length } : part);
      address = stop;
    }
  }
  return result;
}

export function pushJoined(extents: Extent[], extent: Extent): void {
  const last = extents.at(-1);
  const joined = last && joinExtents(last, extent);
  if (joined) extents[extents.length - 1] = joined;
  else extents.push(extent);
}

export function endOf({ address, length }: Stretch): number {
  return address + length;
}

function keptLength(extents: readonly Extent[]): number {
  return extents.reduce((sum, { source, length }) => sum + (source === HOLE ? 0 : length), 0);
}

function lost(length: number): Extent {
  return { source: LOST, offset: 0, length };
}

function sliceOf({ address, entry }: Keeper, start: number, end: number): Rope {
  return sliceRope(entry.contents, start - address, end - address);
}

/** The last that begins at or before an address. */
function indexOfKeeper(keepers: readonly Keeper[], address: number): number {
  let low = 0;
  for (let high = keepers.length - 1; low < high;) {
    const middle = (low + high + 1) >> 1;
    if ((keepers[middle] as Keeper).address <= address) low = middle;
    else high = middle - 1;
  }
  return low;
}
