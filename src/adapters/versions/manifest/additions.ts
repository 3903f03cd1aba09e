import { concatenate } from '../../../common/bytes.js';
import { Chunk, PACK_SIZE } from '../../../core/contents/chunk.js';
import { type Extent, extentOf, inPack } from '../../../core/contents/extent.js';
import type { Range } from '../../../core/tree/histories.js';
import { pushJoined, withHoles } from '../keepers.js';

/** Pages are gathered into chunks of about this size. No page comes near the rest of a pack. */
const CHUNK_BYTES = PACK_SIZE / 4;

/** What a new version adds to its history: each call takes the next addresses. */
export class Additions {
  end: number;
  /** The size of the pages, which are the only new bytes. */
  pageBytes = 0;
  readonly #extents: Extent[] = [];
  readonly #withdrawn: Range[] = [];
  #pages: Uint8Array[] = [];
  #gathered = 0;

  constructor(readonly start: number) {
    this.end = start;
  }

  /** Returns the address that it gives to bytes of a live file. */
  keep(extent: Extent): number {
    this.#closeChunk();
    pushJoined(this.#extents, inPack(extent) ?? extent);
    return this.#take(extent.length).address;
  }

  write(page: Uint8Array): Range {
    if (this.#gathered >= CHUNK_BYTES) this.#closeChunk();
    this.#pages.push(page);
    this.#gathered += page.length;
    this.pageBytes += page.length;
    return this.#take(page.length);
  }

  /** The version does not use these addresses after all. Those of earlier versions stay as they are. */
  withdraw(range: Range): void {
    if (range.address + range.length > this.start) this.#withdrawn.push(range);
  }

  /** The extents for all addresses from `start` to `end`. */
  toExtents(): Extent[] {
    this.#closeChunk();
    const holes = this.#withdrawn.sort((a, b) => a.address - b.address);
    return holes.length ? withHoles(this.#extents, this.start, holes) : this.#extents;
  }

  #take(length: number): Range {
    const address = this.end;
    this.end += length;
    return { address, length };
  }

  #closeChunk(): void {
    if (!this.#gathered) return;
    this.#extents.push(extentOf(Chunk.of(concatenate(this.#pages))));
    this.#pages = [];
    this.#gathered = 0;
  }
}
