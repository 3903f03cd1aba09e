import { Chunk } from '../core/contents/chunk.js';
import {
  type Extent,
  extentOf,
  HOLE,
  inPack,
  LOST,
  type StoredExtent,
  unstoredChunkOf,
} from '../core/contents/extent.js';
import {
  eachExtent,
  extentsOf,
  firstExtentOf,
  isBranch,
  lengthOf,
  overwriteRope,
  type Rope,
  ropeOf,
  sliceRope,
} from '../core/contents/rope.js';
import { MAX_FILE_SIZE } from '../core/limits.js';
import type { SpanSet } from './span-set.js';
import type { Load } from './supply.js';

/** What a load is taken to cost besides its bytes. */
const OVERHEAD = 512;

/** For each pack, a rope over all its offsets. It has chunks where bytes are in memory, and elsewhere points at the pack. */
type Copies = Map<number, Rope>;

const isInMemory = ({ source }: Extent): boolean => typeof source === 'object' || source === HOLE;

/** The bytes of packs that are in memory. Pinned ones stay until they are let go, and the rest within a set size. */
export class Cache {
  readonly capacity: number;
  readonly #pinned: Copies = new Map();
  readonly #unpinned: Copies = new Map();
  /** The loads in each buffer, least recently used first. A buffer is freed whole or not at all. */
  readonly #buffers = new Map<ArrayBufferLike, [pack: number, load: Load][]>();
  #lastUsed: ArrayBufferLike | undefined;
  #used = 0;

  constructor(capacity: number) {
    this.capacity = capacity;
  }

  /** The memory that unpinned bytes take. */
  get used(): number {
    return this.#used;
  }

  /** The same bytes in chunks and holes. Undefined unless all of them are here. */
  find(extent: StoredExtent): Rope {
    const pinned = this.#pinned.size ? copyOf(this.#pinned, extent) : undefined;
    if (pinned && isWhole(pinned)) return pinned;
    const found = copyOf(this.#unpinned, extent);
    if (!isWhole(found)) return undefined;
    eachExtent(found, this.#noteUse);
    return found;
  }

  /** The parts of an extent that could be loaded and are not among the unpinned bytes, or not among the pinned. */
  gapsIn(extent: StoredExtent, among: 'pinned' | 'unpinned'): StoredExtent[] {
    const parts = extentsOf(copyOf(among === 'pinned' ? this.#pinned : this.#unpinned, extent));
    return parts.filter((part): part is StoredExtent => part.source === extent.source);
  }

  add(pack: number, load: Load): void {
    const { buffer } = load.bytes;
    const loads = this.#buffers.get(buffer) ?? [];
    if (buffer.byteLength + OVERHEAD > this.capacity || loads.at(-1)?.[1] === load) return;
    lay(this.#unpinned, pack, load.offset, load.contents);
    this.#used += OVERHEAD + (loads.length ? 0 : buffer.byteLength);
    loads.push([pack, load]);
    this.#buffers.set((this.#lastUsed = buffer), loads);
    for (const oldest of this.#used > this.capacity ? this.#buffers.keys() : []) {
      if (this.#used > this.capacity) this.#evict(oldest);
      else break;
    }
  }

  /** Gives up a buffer that holds just these contents, if it may be given away. */
  take(contents: Rope): Uint8Array | undefined {
    const first = firstExtentOf(contents);
    const bytes = first && unstoredChunkOf(first)?.bytes;
    const load = bytes && this.#buffers.get(bytes.buffer)?.[0]?.[1];
    if (!load?.isOwn || first?.length !== lengthOf(contents) || first.length !== bytes?.buffer.byteLength)
      return undefined;
    this.#evict(bytes.buffer);
    return bytes;
  }

  /** Keeps contents, which are the cache's own from now on, as the bytes of a pack from `offset` on. */
  pin(pack: number, offset: number, contents: Rope): void {
    lay(this.#pinned, pack, offset, contents);
  }

  /**
   * Pins what it can of a new pack that has the same bytes as `contents`. Pinned bytes are shared and not copied.
   * Returns how many those are.
   */
  pinAlike(pack: number, contents: Rope): number {
    const parts: Extent[] = [];
    let [offset, shared] = [0, 0];
    eachExtent(contents, (extent) => {
      const stored = inPack(extent);
      for (const part of stored ? extentsOf(copyOf(this.#pinned, stored)) : [copied(extent)]) {
        parts.push(isInMemory(part) ? part : { source: pack, offset, length: part.length });
        if (stored && isInMemory(part)) shared += part.length;
        offset += part.length;
      }
    });
    this.pin(pack, 0, ropeOf(parts));
    return shared;
  }

  /** Lets go of the pinned bytes that are not `wanted`. Returns how many stay. */
  unpinAllBut(wanted: SpanSet): number {
    const before = new Map(this.#pinned);
    let size = 0;
    this.#pinned.clear();
    for (const span of [...before.keys()].flatMap((pack) => wanted.in(pack))) {
      const parts = extentsOf(copyOf(before, span));
      // A part of a chunk would keep all of it alive.
      const kept = parts.map((part) => (part.length < (unstoredChunkOf(part)?.length ?? 0) ? copied(part) : part));
      for (const { source, length } of kept) if (typeof source === 'object') size += length;
      this.pin(span.source, span.offset, ropeOf(kept));
    }
    return size;
  }

  /** For a pack that nothing can name any more. */
  unpinPack(pack: number): void {
    this.#pinned.delete(pack);
  }

  clear(): void {
    for (const each of [this.#pinned, this.#unpinned, this.#buffers]) each.clear();
    this.#lastUsed = undefined;
    this.#used = 0;
  }

  readonly #noteUse = (extent: Extent): void => {
    const buffer = unstoredChunkOf(extent)?.bytes?.buffer;
    const loads = buffer !== this.#lastUsed && buffer && this.#buffers.get(buffer);
    if (!loads) return;
    this.#buffers.delete(buffer);
    this.#buffers.set((this.#lastUsed = buffer), loads);
  };

  #evict(buffer: ArrayBufferLike): void {
    const loads = this.#buffers.get(buffer) ?? [];
    this.#buffers.delete(buffer);
    this.#used -= buffer.byteLength + loads.length * OVERHEAD;
    if (buffer === this.#lastUsed) this.#lastUsed = undefined;
    for (const [pack, load] of loads) {
      let { offset } = load;
      const laid = copyOf(this.#unpinned, { source: pack, offset, length: lengthOf(load.contents) });
      for (const extent of extentsOf(laid)) {
        const { length } = extent;
        // A later load may have brought some of the bytes again.
        const isLater = (unstoredChunkOf(extent)?.bytes?.buffer ?? buffer) !== buffer;
        if (!isLater) lay(this.#unpinned, pack, offset, { source: pack, offset, length });
        offset += length;
      }
    }
  }
}

function copyOf(copies: Copies, extent: StoredExtent): Rope {
  const rope = copies.get(extent.source);
  return rope ? sliceRope(rope, extent.offset, extent.offset + extent.length) : extent;
}

function isWhole(rope: Rope): boolean {
  let whole = true;
  eachExtent(rope, (extent) => (whole &&= isInMemory(extent)));
  return whole;
}

/** Gaps that meet become one, so a pack with nothing in memory is one extent again, and is forgotten. */
function lay(copies: Copies, pack: number, offset: number, contents: Rope): void {
  const rope = copies.get(pack) ?? { source: pack, offset: 0, length: MAX_FILE_SIZE + 1 };
  const laid = overwriteRope(rope, offset, contents);
  const end = offset + lengthOf(contents);
  const next = firstExtentOf(sliceRope(laid, end, Infinity));
  const joined = next?.source === pack ? overwriteRope(laid, end, next) : laid;
  if (firstExtentOf(joined)?.source === pack && !isBranch(joined)) copies.delete(pack);
  else copies.set(pack, joined);
}

/** An extent with bytes of its own. `LOST` stands for bytes that cannot be had at once. */
function copied(extent: Extent): Extent {
  const { source, offset, length } = extent;
  if (source === HOLE) return extent;
  const bytes = unstoredChunkOf(extent)?.bytes?.slice(offset, offset + length);
  return bytes ? extentOf(Chunk.of(bytes)) : { source: LOST, offset: 0, length };
}
