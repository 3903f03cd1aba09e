import { type Extent, PACK_SIZE, unstored } from './extents.js';
import type { Contents } from './workspace.js';

const MAX_SLAB = 256 << 10;

/** Full-size slabs that nothing points into any more. Touching new memory can take longer than all the rest of a write. */
const spare: WeakRef<Uint8Array>[] = [];

class Slab {
  readonly bytes: Uint8Array;
  used = 0;
  /** The extents that point into it, and the arena while it fills it. */
  holders = 1;

  constructor(size: number) {
    this.bytes = (size === MAX_SLAB && spare.pop()?.deref()) || new Uint8Array(size);
  }

  release(): void {
    if (!--this.holders && this.bytes.length === MAX_SLAB) spare.push(new WeakRef(this.bytes));
  }
}

/**
 * Copies what callers write, since they may change their buffer afterwards. Small writes go side by side in one slab:
 * a buffer for each costs more than the write, and neighbours can be joined into one extent.
 */
export class Arena {
  #slab = new Slab(0);

  copy(bytes: Uint8Array, contents?: Contents): Extent[] {
    const { length } = bytes;
    if (!length || length > MAX_SLAB / 8) return copyToExtents(bytes, contents);
    let slab = this.#slab;
    if (slab.used + length > slab.bytes.length) {
      slab.release();
      slab = this.#slab = new Slab(Math.min(Math.max(slab.bytes.length * 4, length), MAX_SLAB));
    }
    slab.holders++;
    slab.bytes.set(bytes, slab.used);
    return [unstored(slab.bytes.subarray(slab.used, (slab.used += length)), slab)];
  }
}

export function copyToExtents(bytes: Uint8Array, contents?: Contents): Extent[] {
  const extents: Extent[] = [];
  for (let at = 0; at < bytes.length;) {
    const piece = bytes.subarray(at, (at += PACK_SIZE));
    extents.push(contents?.copy(piece) ?? unstored(piece.slice()));
  }
  // A copy has no spare room, which an array that grew by `push` would keep for as long as the file lives.
  return extents.slice();
}
