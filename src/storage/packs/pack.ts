import { FsError } from '../../common/fs-error.js';
import { MISSING } from '../../core/contents/reading.js';
import { indexAt, type Span } from '../../core/contents/span.js';
import { checksum } from '../format/checksum.js';
import { BLOCK } from '../format/pack-format.js';
import type { PackRecord } from '../store.js';
import { type DataRange, readSliceSync } from './read-slice-sync.js';

/** A part of a pack's data that is brought into memory as one. It begins at a block. */
export interface Section extends DataRange {
  bytes: Uint8Array | undefined;
  loading: Promise<void> | undefined;
}

export function damaged(cause?: unknown): FsError {
  return new FsError('EIO', 'read', '', { reason: MISSING, cause });
}

export function gone(): FsError {
  return new FsError('ESTALE', 'read', '', { reason: 'another tab has removed these contents and compacted' });
}

const floorToBlock = (position: number): number => position - (position % BLOCK);
const ceilToBlock = (position: number): number => floorToBlock(position + BLOCK - 1);

/** One pack, open for reading. What it returns is verified, and may be a view of its own memory. */
export class Pack {
  /** The size of its data. */
  readonly size: number;
  readonly blob: Blob | undefined;
  /** The small files at its front and the rest, or all of it as one. Neighbours share a block. */
  readonly sections: readonly Section[];
  /** The spans that survive, each with its place in the data. */
  readonly #spans: (Span & { readonly start: number })[] = [];
  readonly #sums: readonly number[];
  /** Which blocks of its sections have been verified since they were loaded. */
  readonly #verified: Uint8Array;

  /** `isTrusted` is for bytes that have never left memory. */
  constructor({ ranges, sums, front = 0, data }: PackRecord, isTrusted = false) {
    const bytes = ArrayBuffer.isView(data) ? data : undefined;
    this.blob = bytes ? undefined : (data as Blob);
    this.size = bytes ? bytes.length : (data as Blob).size;
    this.#sums = sums;
    this.#verified = new Uint8Array(sums.length).fill(+isTrusted);
    let frontEnd = 0;
    for (let index = 0, start = 0; index < ranges.length; index += 2) {
      const [offset, length] = [ranges[index] as number, ranges[index + 1] as number];
      this.#spans.push({ offset, length, start });
      if (offset < front) frontEnd = start + Math.min(length, front - offset);
      start += length;
    }
    const section = (start: number, end: number): Section => ({ start, end, bytes, loading: undefined });
    const isSplit = !bytes && frontEnd > 0 && ceilToBlock(frontEnd) < this.size;
    this.sections = isSplit
      ? [section(0, ceilToBlock(frontEnd)), section(floorToBlock(frontEnd), this.size)]
      : [section(0, this.size)];
  }

  /** The memory that it takes, or is about to. */
  get residentBytes(): number {
    return this.sections.reduce(
      (sum, { start, end, bytes, loading }) => sum + ((bytes ?? loading) ? end - start : 0),
      0,
    );
  }

  /** Undefined for a span that crosses from one to the other. */
  sectionOf(span: Span): Section | undefined {
    return this.#sectionAt(this.#locate(span), span.length);
  }

  /** Undefined unless it is in memory. */
  view(span: Span): Uint8Array | undefined {
    const start = this.#locate(span);
    const end = start + span.length;
    const section = this.#sectionAt(start, span.length);
    if (!section?.bytes) return undefined;
    for (let at = floorToBlock(start); at < end; at += BLOCK) {
      if (!this.#verified[at / BLOCK]) this.#verifyBlock(at / BLOCK, section.bytes, at - section.start);
      this.#verified[at / BLOCK] = 1;
    }
    return section.bytes.subarray(start - section.start, end - section.start);
  }

  /** Waits for the span's section if that is on its way, and otherwise reads only the span's blocks. */
  async read(span: Span): Promise<Uint8Array> {
    const loading = this.sectionOf(span)?.loading;
    if (loading) await loading;
    return this.view(span) ?? this.#cut(span, await this.#blobOf(this.#blocksOf(span)).arrayBuffer());
  }

  readSync(span: Span): Uint8Array {
    return this.view(span) ?? this.#cut(span, readSliceSync(this.blob as Blob, this.#blocksOf(span)));
  }

  /** Starts to bring sections into memory, with one read. A failure shows in the next `read`. */
  load(sections: readonly Section[]): void {
    const missing = sections.filter(({ bytes, loading }) => !(bytes ?? loading));
    const [first] = missing;
    if (!first) return;
    const loading = this.#blobOf({ start: first.start, end: (missing.at(-1) as Section).end })
      .arrayBuffer()
      .then((buffer) => {
        for (const section of missing) {
          const bytes = new Uint8Array(buffer).subarray(section.start - first.start, section.end - first.start);
          if (section.loading === loading) this.#fill(section, bytes);
        }
      });
    for (const section of missing) section.loading = loading;
    loading.catch(() => undefined);
  }

  loadSync(section: Section): void {
    if (!section.bytes) this.#fill(section, new Uint8Array(readSliceSync(this.blob as Blob, section)));
  }

  /** Lets go of what it can read again from its Blob. */
  unload(): void {
    if (this.blob) for (const section of this.sections) section.bytes = section.loading = undefined;
  }

  /** Throws unless `bytes` are its data from the block at `start` on. */
  verify(bytes: Uint8Array, start: number): void {
    for (let at = 0; at < bytes.length; at += BLOCK) this.#verifyBlock((start + at) / BLOCK, bytes, at);
  }

  #verifyBlock(block: number, bytes: Uint8Array, at: number): void {
    const end = Math.min(at + BLOCK, bytes.length);
    if (at >= end || checksum(bytes, at, end) !== this.#sums[block]) throw damaged();
  }

  #fill(section: Section, bytes: Uint8Array): void {
    section.bytes = bytes;
    section.loading = undefined;
    this.#verified.fill(0, section.start / BLOCK, Math.ceil(section.end / BLOCK));
  }

  /** Where a span begins in the data. */
  #locate({ offset, length }: Span): number {
    const span = this.#spans[indexAt(this.#spans, offset)];
    if (!span || offset + length > span.offset + span.length) throw gone();
    const start = span.start + offset - span.offset;
    if (start + length > this.size) throw damaged();
    return start;
  }

  #sectionAt(start: number, length: number): Section | undefined {
    return this.sections.find((section) => start >= section.start && start + length <= section.end);
  }

  #blobOf({ start, end }: DataRange): Blob {
    const blob = this.blob as Blob;
    // Making a slice is a synchronous call to another process.
    return start > 0 || end < this.size ? blob.slice(start, end) : blob;
  }

  #blocksOf(span: Span): DataRange {
    const start = this.#locate(span);
    return { start: floorToBlock(start), end: ceilToBlock(start + span.length) };
  }

  /** Verifies the blocks of a span, and cuts the span out of them. */
  #cut(span: Span, blocks: ArrayBuffer): Uint8Array {
    const start = this.#locate(span);
    const skipped = start % BLOCK;
    if (blocks.byteLength < skipped + span.length) throw damaged();
    this.verify(new Uint8Array(blocks), start - skipped);
    return new Uint8Array(blocks, skipped, span.length);
  }
}
