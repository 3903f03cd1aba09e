import { type Extent, PACK_SIZE, unstored } from './extents.js';
import type { Contents } from '../workspace.js';

const MAX_SLAB = 256 << 10;

/** Full-size slabs that nothing points into any more. New memory is far slower to fill than memory that was used. */
const spare: WeakRef<Uint8Array>[] = [];

/**
 * Copies what callers write, since they may change their buffer afterwards. Small writes go side by side in one slab:
 * a buffer for each costs more than the write, and neighbours can be joined into one extent.
 */
export class Arena {
  #slab: Uint8Array = new Uint8Array();
  #used = 0;
  #hold = countHolders(this.#slab);

  copy(bytes: Uint8Array, contents?: Contents): Extent[] {
    const { length } = bytes;
    if (!length || length > MAX_SLAB / 8) return copyToExtents(bytes, contents);
    if (this.#used + length > this.#slab.length) {
      const size = Math.max(this.#slab.length * 4, length);
      this.#hold(-1);
      this.#slab = size < MAX_SLAB ? new Uint8Array(size) : (spare.pop()?.deref() ?? new Uint8Array(MAX_SLAB));
      this.#hold = countHolders(this.#slab);
      this.#used = 0;
    }
    this.#hold(1);
    this.#slab.set(bytes, this.#used);
    return [unstored(this.#slab.subarray(this.#used, (this.#used += length)), this.#hold)];
  }
}

/** A slab is held by its arena while that fills it, and by each extent in it until that is stored. */
function countHolders(slab: Uint8Array): (change: number) => void {
  let holders = 1;
  return (change) => {
    if (!(holders += change) && slab.length === MAX_SLAB) spare.push(new WeakRef(slab));
  };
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
