import type { Chunk } from './chunk.js';

/** A run of a file's bytes. It never changes. */
export interface Extent {
  /** The id of the pack that holds the bytes, `HOLE`, `LOST`, or a chunk that this tab has written. */
  readonly source: number | Chunk;
  /** Where the bytes begin in their source. */
  readonly offset: number;
  readonly length: number;
}

/** An extent as storage knows it. */
export interface StoredExtent extends Extent {
  readonly source: number;
}

/** Zeros, which take no space. */
export const HOLE = 0;
/** Bytes whose place is unknown because metadata is damaged. No pack has this id, so reading them fails. */
export const LOST = 1;

export function extentOf(chunk: Chunk): Extent {
  return { source: chunk, offset: 0, length: chunk.length };
}

export function sliceExtent(extent: Extent, start: number, end: number): Extent {
  if (end - start === extent.length) return extent;
  return { source: extent.source, offset: extent.source === HOLE ? 0 : extent.offset + start, length: end - start };
}

/** The chunk that an extent lies in, if that is not stored yet. */
export function unstoredChunkOf({ source }: Extent): Chunk | undefined {
  return typeof source === 'object' && source.state !== 'stored' ? source : undefined;
}

/** Where an extent lies in a pack. Undefined for zeros, and for bytes that are not stored yet. */
export function inPack(extent: Extent): StoredExtent | undefined {
  const { source, offset, length } = extent;
  if (typeof source === 'number') return source === HOLE ? undefined : (extent as StoredExtent);
  return source.state === 'stored' ? { source: source.pack, offset: source.offset + offset, length } : undefined;
}

export function beginAtSamePlace(a: Extent, b: Extent): boolean {
  if (a.source === b.source) return a.source === HOLE || a.offset === b.offset;
  const first = inPack(a);
  const second = inPack(b);
  return !!first && first.source === second?.source && first.offset === second.offset;
}

/** One extent for two that lie end to end in one source. */
export function joinExtents(first: Extent, second: Extent): Extent | undefined {
  const { source, offset, length } = first;
  if (source !== second.source || (source !== HOLE && offset + length !== second.offset)) return undefined;
  return { source, offset, length: length + second.length };
}
