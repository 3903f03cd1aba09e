import { type Extent, inPack, type StoredExtent } from '../core/contents/extent.js';
import { eachExtent, type Rope } from '../core/contents/rope.js';
import { joinSpans, type Span } from '../core/contents/span.js';

/** A set of bytes in packs. */
export class SpanSet {
  readonly #byPack = new Map<number, (Span & StoredExtent)[]>();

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
    else if (spans) spans.push({ source, offset, length });
    else this.#byPack.set(source, [{ source, offset, length }]);
  };

  has(pack: number): boolean {
    return this.#byPack.has(pack);
  }

  addRope(rope: Rope): void {
    eachExtent(rope, this.add);
  }

  /** A pack's spans in order. No two touch. */
  in(pack: number): StoredExtent[] {
    return joinSpans(this.#byPack.get(pack) ?? []);
  }
}
