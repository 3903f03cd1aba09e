import { Chunk, PACK_SIZE, type SharedMemory } from './chunk.js';
import { type Extent, extentOf } from './extent.js';
import { type Rope, ropeOf } from './rope.js';

const FULL_SLAB = 1 << 20;
/** A larger write gets memory of its own. */
const MAX_SHARED_WRITE = FULL_SLAB / 4;

/** Full-size slabs that nothing points into any more. New memory is far slower to fill than memory that was used. */
const spare: WeakRef<Uint8Array>[] = [];

/** Copies bytes straight into the form that storage keeps them in. Undefined where that does not pay. */
export type PrepareChunk = (bytes: Uint8Array) => Chunk | undefined;

/** A buffer that is held by its arena while that fills it, and by each chunk in it until that is stored. */
class Slab implements SharedMemory {
  readonly bytes: Uint8Array;
  used = 0;
  #holders = 1;

  constructor(size: number) {
    this.bytes = size < FULL_SLAB ? new Uint8Array(size) : (spare.pop()?.deref() ?? new Uint8Array(FULL_SLAB));
  }

  hold(): this {
    this.#holders++;
    return this;
  }

  release(): void {
    if (!--this.#holders && this.bytes.length === FULL_SLAB) spare.push(new WeakRef(this.bytes));
  }
}

/**
 * Copies what callers write, since they may change their buffer afterwards. Small writes go side by side in a slab,
 * as a buffer for each costs more than the write.
 */
export class Arena {
  #slab: Slab | undefined;
  /** The chunk that ends where the slab is filled to. */
  #last: Chunk | undefined;

  copy(bytes: Uint8Array, prepare?: PrepareChunk): Rope {
    return bytes.length && bytes.length <= MAX_SHARED_WRITE ? this.#share(bytes, 'waiting') : copyApart(bytes, prepare);
  }

  /** For a handle. Bytes that `continue` its last write join that write's chunk, if no commit has taken it yet. */
  copyGrowing(bytes: Uint8Array, continues: boolean): Rope {
    if (bytes.length > MAX_SHARED_WRITE) return copyApart(bytes);
    const slab = this.#slab;
    const chunk = this.#last;
    if (!continues || !slab || chunk?.state !== 'growing' || slab.used + bytes.length > slab.bytes.length) {
      return this.#share(bytes, 'growing');
    }
    const offset = chunk.length;
    const start = slab.used - offset;
    slab.bytes.set(bytes, slab.used);
    slab.used += bytes.length;
    chunk.growTo(slab.bytes.subarray(start, slab.used));
    return { source: chunk, offset, length: bytes.length };
  }

  #share(bytes: Uint8Array, state: 'growing' | 'waiting'): Extent {
    let slab = this.#slab;
    if (!slab || slab.used + bytes.length > slab.bytes.length) {
      slab?.release();
      // Slabs start small and grow, as most handles write little.
      slab = this.#slab = new Slab(Math.max((slab?.bytes.length ?? 0) * 4, bytes.length));
    }
    const start = slab.used;
    slab.bytes.set(bytes, start);
    slab.used += bytes.length;
    this.#last = Chunk.of(slab.bytes.subarray(start, slab.used), slab.hold(), state);
    return extentOf(this.#last);
  }
}

/** Copies bytes into chunks with memory of their own. */
export function copyApart(bytes: Uint8Array, prepare?: PrepareChunk): Rope {
  const extents: Extent[] = [];
  for (let start = 0; start < bytes.length; start += PACK_SIZE) {
    const piece = bytes.subarray(start, start + PACK_SIZE);
    extents.push(extentOf(prepare?.(piece) ?? Chunk.of(piece.slice())));
  }
  return ropeOf(extents);
}
