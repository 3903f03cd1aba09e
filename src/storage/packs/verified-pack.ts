import { FsError } from '../../common/fs-error.js';
import { SMALL_READ } from '../../contents/forecast.js';
import type { Load, Pack } from '../../contents/supply.js';
import { Chunk, PACK_SIZE } from '../../core/contents/chunk.js';
import { type Extent, extentOf, LOST, type StoredExtent } from '../../core/contents/extent.js';
import { MISSING } from '../../core/contents/reading.js';
import { resizeRope, ropeOf } from '../../core/contents/rope.js';
import { indexAt, type Span } from '../../core/contents/span.js';
import { checksum } from '../format/checksum.js';
import { BLOCK } from '../format/pack-format.js';
import type { NewPack, StoredPack } from '../store.js';

export function damaged(cause?: unknown): FsError {
  return cause instanceof FsError ? cause : new FsError('EIO', 'read', '', { reason: MISSING, cause });
}

const floorToBlock = (position: number): number => position - (position % BLOCK);
const ceilToBlock = (position: number): number => floorToBlock(position + BLOCK - 1);

/** Throws unless `bytes` are a pack's data from the block at `start` on. */
export function verify({ sums }: Pick<StoredPack, 'sums'>, bytes: Uint8Array, start: number): void {
  for (let at = 0; at < bytes.length; at += BLOCK) {
    if (checksum(bytes, at, Math.min(at + BLOCK, bytes.length)) !== sums[(start + at) / BLOCK]) throw damaged();
  }
}

/**
 * A stored pack, read by the offsets that extents use. Compaction leaves gaps among those, and the data holds the rest
 * end to end. It reads whole blocks, as those are what has a checksum.
 */
export class VerifiedPack implements Pack {
  /** The spans that survive, each with its position in the data. */
  readonly #spans: (Span & { readonly start: number })[] = [];
  #whole: Promise<Load | undefined> | undefined;

  /** With `isFleeting`, its data came with it and is not kept, so the first read takes all of it. */
  constructor(
    readonly id: number,
    readonly stored: StoredPack,
    readonly isFleeting = false,
  ) {
    for (let index = 0, start = 0; index < stored.ranges.length; index += 2) {
      const [offset, length] = [stored.ranges[index] as number, stored.ranges[index + 1] as number];
      this.#spans.push({ offset, length, start });
      start += length;
    }
  }

  get size(): number {
    return this.stored.size;
  }

  async read(span: Span): Promise<Load> {
    // Damage elsewhere in it must not fail this span.
    if (this.isFleeting) this.#whole ??= this.#read({ offset: 0, length: PACK_SIZE }).catch(() => undefined);
    return (this.#whole && (await this.#whole)) ?? this.#read(span);
  }

  readSync(span: Span): Load {
    const [start, end] = this.#blocksOf(span);
    try {
      return this.#load(
        span,
        start,
        end,
        start < end ? (this.stored as Required<StoredPack>).readSync(start, end) : undefined,
      );
    } catch (error) {
      throw damaged(error);
    }
  }

  /** Undefined unless its data is a Blob that has all of the span. */
  blobOf({ offset, length }: Span): Blob | undefined {
    const slice = this.stored.blob?.slice(this.#positionOf(offset), this.#positionOf(offset + length));
    return slice?.size === length ? slice : undefined;
  }

  /** Small files lie at its front. */
  around(span?: Span): StoredExtent[] {
    const { front = 0 } = this.stored;
    const last = this.#spans.at(-1);
    if (this.isFleeting || !last) return [];
    const isInFront = !!span && span.offset < front && span.length < SMALL_READ;
    const offset = span && span.offset >= front ? front : 0;
    return [{ source: this.id, offset, length: (isInFront ? front : last.offset + last.length) - offset }];
  }

  async #read(span: Span): Promise<Load> {
    const [start, end] = this.#blocksOf(span);
    return this.#load(span, start, end, start < end ? await this.stored.read(start, end) : undefined);
  }

  /** The range of the data whose blocks hold what is left of a span. */
  #blocksOf({ offset, length }: Span): [start: number, end: number] {
    const [start, end] = [this.#positionOf(offset), this.#positionOf(offset + length)];
    return start < end ? [floorToBlock(start), Math.min(ceilToBlock(end), this.#positionOf(Infinity))] : [0, 0];
  }

  /** How much of the data comes before an offset. */
  #positionOf(offset: number): number {
    const span = this.#spans[indexAt(this.#spans, offset)];
    return span ? span.start + Math.min(offset - span.offset, span.length) : 0;
  }

  /** Lays the data from `start` to `end` out by its offsets, over at least the span that was asked for. */
  #load(asked: Span, start: number, end: number, bytes: Uint8Array = new Uint8Array()): Load {
    if (bytes.length !== end - start) throw damaged();
    verify(this.stored, bytes, start);
    const source = Chunk.of(bytes);
    const extents: Extent[] = [];
    let first = asked.offset;
    let next = first;
    const skipTo = (offset: number): unknown =>
      offset > next && extents.push({ source: LOST, offset: 0, length: offset - next });
    for (let index = Math.max(indexAt(this.#spans, asked.offset), 0), span; (span = this.#spans[index]); index++) {
      const [from, to] = [Math.max(span.start, start), Math.min(span.start + span.length, end)];
      if (span.start >= end) break;
      if (from >= to) continue;
      const offset = span.offset + from - span.start;
      if (!extents.length) first = next = Math.min(offset, first);
      skipTo(offset);
      extents.push({ source, offset: from - start, length: to - from });
      next = offset + to - from;
    }
    skipTo(asked.offset + asked.length);
    return { offset: first, contents: ropeOf(extents), bytes, isOwn: !this.stored.data };
  }
}

/** A new pack whose data is one buffer. Those bytes have never left memory, and need no verifying. */
export function loadOf({ parts }: NewPack): Load {
  const bytes = parts[0] as Uint8Array;
  return { offset: 0, contents: resizeRope(extentOf(Chunk.of(bytes)), PACK_SIZE, LOST), bytes, isOwn: false };
}
