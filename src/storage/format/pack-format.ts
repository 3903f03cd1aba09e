import { concatenate, totalLength } from '../../common/bytes.js';
import { SMALL_READ } from '../../contents/forecast.js';
import { isPiece } from '../../contents/pieces.js';
import { type Chunk, PACK_SIZE, type PreparedBytes } from '../../core/contents/chunk.js';
import { uniqueId } from '../../core/tree/ids.js';
import type { NewPack, PackInfo, PackLayout, StoredPack } from '../store.js';
import { checksum } from './checksum.js';
import type { Placements } from './row-codec.js';

/** The unit of verification, and so the least that is read from a pack. */
export const BLOCK = 16 << 10;
/**
 * A pack up to this size is loose: it is stored as plain bytes, and merged with others in time. Above it, Chromium moves
 * a value to a file of its own anyway, and a Blob can at least be read in part.
 */
export const MAX_LOOSE = 60 << 10;
/** A larger pack up to this size is a small Blob. Those are merged too, once there are many. */
export const MAX_SMALL_BLOB = PACK_SIZE / 8;
/** A larger pack stays in pieces, which a Blob takes as they are: joining them first would copy it twice. */
const MAX_JOINED = 1 << 20;

/** A pack with its data as plain bytes. */
export interface PackRecord extends PackLayout {
  readonly data: Uint8Array;
}

/** A whole pack that the store has made straight from a caller's bytes. */
export interface PreparedPack extends PreparedBytes {
  readonly stored: StoredPack;
}

/** A piece is never merged, so that it can still be told from what only this device has. */
export function isLoose({ id, size }: Omit<PackInfo, 'born'>): boolean {
  return size <= MAX_LOOSE && !isPiece(id);
}

export function isSmallBlob({ id, size }: PackInfo): boolean {
  return size > MAX_LOOSE && size <= MAX_SMALL_BLOB && !isPiece(id);
}

let scratch: Uint8Array | undefined;

/** Makes one view of each run of parts that lie side by side in a buffer. */
function joinNeighbours(parts: readonly Uint8Array[]): Uint8Array[] {
  const runs: Uint8Array[] = [];
  for (const part of parts) {
    const last = runs.at(-1);
    if (last?.buffer === part.buffer && last.byteOffset + last.length === part.byteOffset) {
      runs[runs.length - 1] = new Uint8Array(last.buffer, last.byteOffset, last.length + part.length);
    } else runs.push(part);
  }
  return runs;
}

export function blockSums(parts: readonly Uint8Array[]): number[] {
  const block = (scratch ??= new Uint8Array(BLOCK));
  const sums = [];
  let filled = 0;
  for (const part of parts) {
    for (let at = 0; at < part.length;) {
      if (!filled && at + BLOCK <= part.length) {
        sums.push(checksum(part, at, at + BLOCK));
        at += BLOCK;
        continue;
      }
      const piece = part.subarray(at, at + BLOCK - filled);
      at += piece.length;
      block.set(piece, filled);
      filled = (filled + piece.length) % BLOCK;
      if (!filled) sums.push(checksum(block));
    }
  }
  if (filled) sums.push(checksum(block, 0, filled));
  return sums;
}

export function newPack(
  pieces: readonly Uint8Array[],
  { id, born, front, ranges }: Pick<NewPack, 'id' | 'born' | 'front'> & Partial<Pick<NewPack, 'ranges'>>,
): NewPack {
  const size = totalLength(pieces);
  const parts = size > MAX_JOINED ? joinNeighbours(pieces) : [concatenate(pieces)];
  return { id, size, born, front, ranges: ranges ?? [0, size], sums: blockSums(parts), parts };
}

/** Whether its data is one buffer of its own. A part of a larger one would keep that alive, or be overwritten. */
export function isJoined({ parts }: NewPack): boolean {
  return parts.length === 1 && parts[0]?.length === parts[0]?.buffer.byteLength;
}

export function toRecord(pack: NewPack): PackRecord {
  const { ranges, sums, front, parts } = pack;
  return { ranges, sums, front, data: isJoined(pack) ? (parts[0] as Uint8Array) : concatenate(parts) };
}

export function packInMemory({ ranges, sums, front, data }: PackRecord): StoredPack {
  const readSync = (start: number, end: number): Uint8Array => data.subarray(start, end);
  return { ranges, sums, front, data, size: data.length, readSync, read: async (start, end) => readSync(start, end) };
}

const isSmall = ({ length }: Chunk): boolean => length < SMALL_READ;

/** Cuts a list of chunks into runs that each fit a pack. */
function inRuns(chunks: readonly Chunk[]): Chunk[][] {
  const runs: Chunk[][] = [];
  let room = -1;
  for (const chunk of chunks) {
    if (chunk.length > room) {
      runs.push([]);
      room = PACK_SIZE;
    }
    runs.at(-1)?.push(chunk);
    room -= chunk.length;
  }
  return runs;
}

/**
 * Says which chunks share a pack. Chromium's SQLite store reads all of a Blob to open it, so small files are kept away
 * from large ones. Only if they are too few for a Blob of their own do they go in front of those.
 */
function arrange(chunks: readonly Chunk[]): Chunk[][] {
  const prepared = chunks.filter((chunk) => chunk.prepared).map((chunk) => [chunk]);
  const small = chunks.filter(isSmall);
  const large = chunks.filter((chunk) => !isSmall(chunk) && !chunk.prepared);
  const lists = totalLength(small) > MAX_LOOSE ? [small, large] : [[...small, ...large]];
  return [...prepared, ...lists.flatMap(inRuns)];
}

function packOf(chunks: readonly Chunk[], born: number): NewPack {
  const id = uniqueId();
  const prepared = (chunks[0]?.prepared as PreparedPack | undefined)?.stored;
  if (prepared) {
    const { size, ranges, sums } = prepared;
    return { id, size, born, front: 0, ranges, sums, parts: [], prepared };
  }
  const pieces = chunks.map(({ bytes }) => bytes as Uint8Array);
  return newPack(pieces, { id, born, front: totalLength(chunks.filter(isSmall)) });
}

/** Lays chunks into packs, for the commit at the position `born`. */
export function packChunks(given: Iterable<Chunk>, born: number): { packs: NewPack[]; placements: Placements } {
  const chunks = [...given];
  for (const chunk of chunks) chunk.stopGrowing();
  const placements = new Map<Chunk, { pack: number; offset: number }>();
  const packs = arrange(chunks).map((run) => {
    const pack = packOf(run, born);
    let offset = 0;
    for (const chunk of run) {
      placements.set(chunk, { pack: pack.id, offset });
      offset += chunk.length;
    }
    return pack;
  });
  return { packs, placements };
}
