import { type Extent, PACK_SIZE, STORING } from '../core/extents.js';
import { FsError } from '../core/fs-error.js';
import { uniqueId } from '../core/ids.js';
import type { Row } from '../core/tree.js';
import { checksum } from './checksum.js';
import type { Placements } from './row-codec.js';
import type { NewPack, PackRecord } from './store.js';

/** The unit of verification, and so the least that is read from a pack. */
export const BLOCK = 16 << 10;

export function unreadable(cause?: unknown): FsError {
  return new FsError('EIO', 'read', '', { reason: 'the stored contents are missing or damaged', cause });
}

export function concatenate(parts: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

export function newPack(id: number, parts: readonly Uint8Array[], ranges?: number[]): NewPack {
  const [only] = parts;
  const data =
    parts.length === 1 && only?.length === only?.buffer.byteLength ? (only as Uint8Array) : concatenate(parts);
  const sums = [];
  for (let at = 0; at < data.length; at += BLOCK) sums.push(checksum(data, at, Math.min(at + BLOCK, data.length)));
  return { id, ranges: ranges ?? [0, data.length], sums, data };
}

/** Lays the unstored contents of some rows into packs. */
export function packContents(rows: readonly Row[]): { packs: NewPack[]; placements: Placements } {
  const placements = new Map<Extent, { pack: number; offset: number }>();
  const groups: { id: number; size: number; parts: Uint8Array[] }[] = [];
  for (const { entry } of rows) {
    for (const extent of entry?.extents ?? []) {
      if (extent.pack >= 0 || placements.has(extent)) continue;
      let group = groups.at(-1);
      if (!group || group.size + extent.length > PACK_SIZE)
        groups.push((group = { id: uniqueId(), size: 0, parts: [] }));
      placements.set(extent, { pack: group.id, offset: group.size });
      group.parts.push(extent.bytes as Uint8Array);
      group.size += extent.length;
      extent.pack = STORING;
    }
  }
  return { packs: groups.map(({ id, parts }) => newPack(id, parts)), placements };
}

/** Where in a pack's data an extent begins. */
export function locate({ ranges }: PackRecord, { offset, length }: Pick<Extent, 'offset' | 'length'>): number {
  for (let index = 0, at = 0; index < ranges.length; index += 2) {
    const start = ranges[index] as number;
    const size = ranges[index + 1] as number;
    if (offset >= start && offset + length <= start + size) return at + offset - start;
    at += size;
  }
  throw unreadable();
}

/** Whether `bytes[start, end)` is the block with that number. */
export function isSoundBlock(pack: PackRecord, block: number, bytes: Uint8Array, start: number): boolean {
  return start < bytes.length && pack.sums[block] === checksum(bytes, start, Math.min(start + BLOCK, bytes.length));
}
