import { type Extent, inPack, type StoredExtent } from '../../core/contents/extent.js';
import { eachExtent, type Rope } from '../../core/contents/rope.js';

/** A run of bytes in a pack. */
export interface Span {
  readonly offset: number;
  length: number;
}

/** A set of bytes in packs. */
export class SpanSet {
  readonly #byPack = new Map<number, Span[]>();

  constructor(ropes: readonly Rope[] = []) {
    for (const rope of ropes) this.addRope(rope);
  }

  get packs(): number[] {
    return [...this.#byPack.keys()];
  }

  /** Zeros and unstored bytes lie in no pack, and are left out. */
  readonly add = (extent: Extent | undefined): void => {
    const stored = extent && inPack(extent);
    if (!stored) return;
    const { source, offset, length } = stored;
    const spans = this.#byPack.get(source);
    const last = spans?.at(-1);
    if (last && last.offset + last.length === offset) last.length += length;
    else if (spans) spans.push({ offset, length });
    else this.#byPack.set(source, [{ offset, length }]);
  };

  addRope(rope: Rope): void {
    eachExtent(rope, this.add);
  }

  /** A pack's spans in order. No two touch. */
  in(pack: number): StoredExtent[] {
    const merged: (Span & StoredExtent)[] = [];
    for (const { offset, length } of this.#byPack.get(pack)?.sort((a, b) => a.offset - b.offset) ?? []) {
      const last = merged.at(-1);
      if (last && offset <= last.offset + last.length)
        last.length = Math.max(last.length, offset + length - last.offset);
      else merged.push({ source: pack, offset, length });
    }
    return merged;
  }
}

/** Of items in the order of their offsets, the index of the last that begins at or before `offset`, or -1. */
export function indexAt(items: readonly { readonly offset: number }[], offset: number): number {
  let low = -1;
  for (let high = items.length - 1; low < high;) {
    const middle = (low + high + 1) >> 1;
    if ((items[middle] as Span).offset <= offset) low = middle;
    else high = middle - 1;
  }
  return low;
}
