import { readBlob } from '../../../common/blobs.js';
import { dataViewOf } from '../../../common/bytes.js';
import type { Job } from '../../transfer/job.js';

const WINDOW = 1 << 20;

/** Reads any part of an archive. A read gives fewer bytes at the archive's end, and none outside it. */
export class ArchiveReader {
  readonly size: number;
  readonly #contents: Blob | Uint8Array;
  readonly #job: Job;
  #window: Uint8Array = new Uint8Array();
  #windowStart = 0;

  constructor(contents: Blob | Uint8Array, job: Job) {
    this.size = 'size' in contents ? contents.size : contents.length;
    this.#contents = contents;
    this.#job = job;
  }

  /** For reading onwards: neighbouring small reads share one read of the Blob. */
  async read(start: number, length: number): Promise<Uint8Array> {
    if (!this.#isInWindow(start, length)) {
      this.#window = await this.peek(start, Math.max(length, WINDOW));
      this.#windowStart = start;
    }
    return this.#fromWindow(start, length);
  }

  /** For a look elsewhere: it reads no more than it is asked for. */
  async peek(start: number, length: number): Promise<Uint8Array> {
    if (start < 0) return new Uint8Array();
    if (this.#isInWindow(start, length)) return this.#fromWindow(start, length);
    if (!('size' in this.#contents)) return this.#contents.subarray(start, start + length);
    try {
      return new Uint8Array(await readBlob(this.#contents.slice(start, start + length)));
    } catch (error) {
      throw this.#job.explain(error, 'read the archive');
    }
  }

  /** The four bytes at a position as a number, to compare with a record's signature. */
  async signatureAt(position: number): Promise<number | undefined> {
    const bytes = await this.peek(position, 4);
    return bytes.length === 4 ? dataViewOf(bytes).getUint32(0, true) : undefined;
  }

  /** The positions of a signature that lies between `start` and `end`, last first. */
  async *findBackwards(signature: number, start: number, end: number): AsyncGenerator<number> {
    const lowest = Math.max(start, 0);
    // Pieces overlap by three bytes, so that no signature is cut in two.
    for (let pieceEnd = end; pieceEnd - lowest >= 4; pieceEnd -= WINDOW - 3) {
      const pieceStart = Math.max(pieceEnd - WINDOW, lowest);
      const piece = dataViewOf(await this.peek(pieceStart, pieceEnd - pieceStart));
      for (let at = piece.byteLength - 4; at >= 0; at--) {
        if (piece.getUint32(at, true) === signature) yield pieceStart + at;
      }
      await this.#job.pause();
    }
  }

  #isInWindow(start: number, length: number): boolean {
    return start >= this.#windowStart && Math.min(start + length, this.size) <= this.#windowStart + this.#window.length;
  }

  #fromWindow(start: number, length: number): Uint8Array {
    return this.#window.subarray(start - this.#windowStart, start - this.#windowStart + length);
  }
}
