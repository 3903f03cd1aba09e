import type { Extent } from '../../core/contents/extents.js';
import { BLOCK, isSoundBlock, locate, unreadable } from '../format/pack-format.js';
import type { PackRecord } from '../store.js';

/** Reading a slice of a Blob costs about as much as reading this many more bytes. */
export const SLICE_COST = 256 << 10;

type Range = Pick<Extent, 'offset' | 'length'>;

/** One pack, open for reading. What it returns is verified, and may be a view of its own memory. */
export class Pack {
  /** The size of its data. */
  readonly size: number;
  readonly blob: Blob | undefined;
  readonly #record: PackRecord;
  readonly #verified: Uint8Array;
  #bytes: Uint8Array | undefined;
  #loading: Promise<void> | undefined;
  #smallReads: number;

  /** `trusted` is for a pack that was just made. `expectedReads` are already waiting for it. */
  constructor(record: PackRecord, trusted = false, expectedReads = 0) {
    const { data } = record;
    this.#record = record;
    if (ArrayBuffer.isView(data)) this.size = (this.#bytes = data).length;
    else this.size = (this.blob = data).size;
    this.#verified = new Uint8Array(record.sums.length).fill(+trusted);
    this.#smallReads = expectedReads;
  }

  /** Whether it is, or is about to be, in memory. */
  get resident(): boolean {
    return !!(this.#bytes ?? this.#loading);
  }

  /** Starts to bring it into memory. A failure shows in the next `read`. */
  load(): void {
    if (this.resident) return;
    this.#loading = (this.blob as Blob).arrayBuffer().then((buffer) => void (this.#bytes = new Uint8Array(buffer)));
    this.#loading.catch(() => undefined);
  }

  /** Undefined unless it is in memory. */
  readSync(range: Range): Uint8Array | undefined {
    const bytes = this.#bytes;
    if (!bytes) return undefined;
    const start = locate(this.#record, range);
    const end = start + range.length;
    for (let block = Math.floor(start / BLOCK); block * BLOCK < end; block++) {
      if (!this.#verified[block] && !isSoundBlock(this.#record, block, bytes, block * BLOCK)) throw unreadable();
      this.#verified[block] = 1;
    }
    return bytes.subarray(start, end);
  }

  /**
   * Reads slices until they have cost as much as the whole would, and then reads the whole.
   * If it `willStay` in the cache that is paid only once, and a second read is reason enough.
   */
  async read(range: Range, willStay: boolean): Promise<Uint8Array> {
    const blob = this.blob as Blob;
    if (range.length < SLICE_COST && this.#smallReads++ >= (willStay ? 1 : this.size / SLICE_COST)) this.load();
    if (this.#loading) await this.#loading;
    const resident = this.readSync(range);
    if (resident) return resident;
    const start = locate(this.#record, range);
    const skipped = start % BLOCK;
    const end = skipped + range.length;
    const first = start - skipped;
    const bytes = new Uint8Array(await blob.slice(first, first + Math.ceil(end / BLOCK) * BLOCK).arrayBuffer());
    this.verify(bytes, first, end);
    return bytes.subarray(skipped, end);
  }

  /** Throws unless `bytes` begin with `length` bytes of its data, from the block at `start` on. */
  verify(bytes: Uint8Array, start: number, length = bytes.length): void {
    for (let at = 0; at < length; at += BLOCK) {
      if (!isSoundBlock(this.#record, (start + at) / BLOCK, bytes, at)) throw unreadable();
    }
  }
}
