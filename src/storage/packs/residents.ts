import type { StoredExtent } from '../../core/contents/extent.js';
import { indexAt } from '../../core/contents/span.js';
import type { SpanSet } from './span-set.js';

interface Piece {
  readonly offset: number;
  readonly bytes: Uint8Array;
}

/** Copies of bytes in packs, which stay in memory until they are let go. */
export class Residents {
  /** A pack's pieces are in order and do not overlap. */
  readonly #byPack = new Map<number, Piece[]>();
  #size = 0;

  get size(): number {
    return this.#size;
  }

  /** Copies an extent to `target` at `position`. False if part of it is not here. */
  copyTo({ source, offset, length }: StoredExtent, target: Uint8Array, position: number): boolean {
    const pieces = this.#byPack.get(source);
    if (!pieces) return false;
    for (let index = indexAt(pieces, offset), done = 0; done < length; index++) {
      const piece = pieces[index];
      const start = offset + done - (piece?.offset ?? Infinity);
      if (!piece || start < 0 || start >= piece.bytes.length) return false;
      const part = piece.bytes.subarray(start, start + length - done);
      target.set(part, position + done);
      done += part.length;
    }
    return true;
  }

  /** The parts of an extent that are not here. */
  gapsIn({ source, offset, length }: StoredExtent): StoredExtent[] {
    const pieces = this.#byPack.get(source) ?? [];
    const gaps: StoredExtent[] = [];
    const end = offset + length;
    for (let index = Math.max(indexAt(pieces, offset), 0), at = offset; at < end; index++) {
      const piece = pieces[index];
      const gapEnd = Math.min(piece?.offset ?? end, end);
      if (gapEnd > at) gaps.push({ source, offset: at, length: gapEnd - at });
      at = piece ? Math.max(at, piece.offset + piece.bytes.length) : end;
    }
    return gaps;
  }

  /** Copies what it lacks of an extent's bytes. */
  add(extent: StoredExtent, bytes: Uint8Array): void {
    const pieces = this.#byPack.get(extent.source) ?? [];
    for (const { offset, length } of this.gapsIn(extent)) {
      const start = offset - extent.offset;
      pieces.splice(indexAt(pieces, offset) + 1, 0, { offset, bytes: bytes.slice(start, start + length) });
      this.#size += length;
    }
    this.#byPack.set(extent.source, pieces);
  }

  keepOnly(wanted: SpanSet): void {
    this.#size = 0;
    for (const [pack, pieces] of this.#byPack) {
      const kept = wanted.in(pack).flatMap((span) => partsWithin(pieces, span));
      for (const { bytes } of kept) this.#size += bytes.length;
      if (kept.length) this.#byPack.set(pack, kept);
      else this.#byPack.delete(pack);
    }
  }
}

function partsWithin(pieces: readonly Piece[], { offset, length }: StoredExtent): Piece[] {
  const overlapping = pieces.slice(Math.max(indexAt(pieces, offset), 0), indexAt(pieces, offset + length - 1) + 1);
  return overlapping.flatMap((piece) => {
    const start = Math.max(offset - piece.offset, 0);
    const end = Math.min(offset + length - piece.offset, piece.bytes.length);
    if (end - start === piece.bytes.length) return [piece];
    return start < end ? [{ offset: piece.offset + start, bytes: piece.bytes.slice(start, end) }] : [];
  });
}
