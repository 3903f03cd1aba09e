import { type Extent, PACK_SIZE, unstored } from './extents.js';
import type { Contents } from './workspace.js';

const MAX_SLAB = 256 << 10;

/**
 * Copies what callers write, since they may change their buffer afterwards. Small writes go side by side in one slab:
 * a buffer for each costs more than the write, and neighbours can be joined into one extent.
 */
export class Arena {
  #slab = new Uint8Array();
  #used = 0;

  copy(bytes: Uint8Array, contents?: Contents): Extent[] {
    const { length } = bytes;
    if (!length || length > MAX_SLAB / 8) return copyToExtents(bytes, contents);
    if (this.#used + length > this.#slab.length) {
      this.#slab = new Uint8Array(Math.min(Math.max(this.#slab.length * 4, length), MAX_SLAB));
      this.#used = 0;
    }
    this.#slab.set(bytes, this.#used);
    return [unstored(this.#slab.subarray(this.#used, (this.#used += length)))];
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
