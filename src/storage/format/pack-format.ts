import { adjoin, type Extent, PACK_SIZE, STORING, totalLength, unstored } from '../../core/contents/extents.js';
import { FsError } from '../../common/fs-error.js';
import { uniqueId } from '../../core/tree/ids.js';
import type { Row } from '../../core/tree/tree.js';
import { checksum } from './checksum.js';
import type { Placements } from './row-codec.js';
import type { NewPack, PackRecord } from '../store.js';

/** The unit of verification, and so the least that is read from a pack. */
export const BLOCK = 16 << 10;
/** A larger pack stays in pieces, which a Blob takes as they are: joining them first would copy it twice. */
const MAX_JOINED = 1 << 20;

let scratch: Uint8Array | undefined;

export function unreadable(cause?: unknown): FsError {
  return new FsError('EIO', 'read', '', { reason: 'the stored contents are missing or damaged', cause });
}

/** The result owns its whole buffer, as a view would store or keep alive all that is around it. */
function concatenate(parts: readonly Uint8Array[]): Uint8Array {
  const [only] = parts;
  if (parts.length === 1 && only?.length === only?.buffer.byteLength) return only as Uint8Array;
  const joined = new Uint8Array(totalLength(parts));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

function joinNeighbours(parts: readonly Uint8Array[]): Uint8Array[] {
  const runs: Uint8Array[] = [];
  for (const part of parts) {
    const joined = adjoin(runs.at(-1), part);
    if (joined) runs.pop();
    runs.push(joined ?? part);
  }
  return runs;
}

function blockSums(parts: readonly Uint8Array[]): number[] {
  const block = (scratch ??= new Uint8Array(BLOCK));
  const sums = [];
  let filled = 0;
  for (const part of parts) {
    for (let at = 0; at < part.length;) {
      const piece = part.subarray(at, (at += BLOCK - filled));
      block.set(piece, filled);
      filled = (filled + piece.length) % BLOCK;
      if (!filled) sums.push(checksum(block));
    }
  }
  if (filled) sums.push(checksum(block, 0, filled));
  return sums;
}

export function newPack(id: number, pieces: readonly Uint8Array[], ranges?: number[]): NewPack {
  const size = totalLength(pieces);
  const parts = size > MAX_JOINED ? joinNeighbours(pieces) : [concatenate(pieces)];
  return { id, size, ranges: ranges ?? [0, size], sums: blockSums(parts), parts };
}

export function toRecord({ ranges, sums, parts }: NewPack): PackRecord<Uint8Array> {
  return { ranges, sums, data: concatenate(parts) };
}

/** Makes a whole pack from a caller's bytes. Copying them first, to make the Blob later, takes half as long again. */
export function copyToBlob(bytes: Uint8Array): Extent | undefined {
  if (bytes.length < PACK_SIZE) return undefined;
  try {
    const blob = new Blob([bytes as BlobPart]);
    // The garbage collector does not count a Blob's memory. It counts this buffer, which is never touched and takes none.
    const ballast = new ArrayBuffer(bytes.length);
    return { ...unstored(bytes), bytes: undefined, source: { ...newPack(0, [bytes]), parts: [], blob, ballast } };
  } catch {
    // A Blob takes no shared or resizable buffer.
    return undefined;
  }
}

/** Gets the bytes of packs back from their Blobs, for a browser that refuses to store those. */
export async function loadParts(packs: readonly NewPack[] = []): Promise<void> {
  for (const { parts, blob } of packs) if (blob) parts[0] ??= new Uint8Array(await blob.arrayBuffer());
}

/** Lays the unstored contents of some rows into packs. */
export function packContents(rows: readonly Row[]): { packs: NewPack[]; placements: Placements } {
  const placements = new Map<Extent, { pack: number; offset: number }>();
  const groups: { id: number; size: number; parts: Uint8Array[] }[] = [];
  const ready = new Map<object, NewPack>();
  for (const { entry } of rows) {
    for (const extent of entry?.extents ?? []) {
      if (extent.pack >= 0 || placements.has(extent)) continue;
      extent.pack = STORING;
      const { source, offset } = extent;
      if (source) {
        // A new id each time: a slice that comes later may find the first copy compacted.
        const pack = ready.get(source) ?? { ...(source as NewPack), id: uniqueId() };
        ready.set(source, pack);
        placements.set(extent, { pack: pack.id, offset });
        continue;
      }
      let group = groups.at(-1);
      if (!group || group.size + extent.length > PACK_SIZE)
        groups.push((group = { id: uniqueId(), size: 0, parts: [] }));
      placements.set(extent, { pack: group.id, offset: group.size });
      group.parts.push(extent.bytes as Uint8Array);
      group.size += extent.length;
    }
  }
  return { packs: [...ready.values(), ...groups.map(({ id, parts }) => newPack(id, parts))], placements };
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
