import { concatenate, totalLength } from '../../../common/bytes.js';
import { Chunk, type Extent, extentOf, inPack, PACK_SIZE } from '../../../engine.js';
import { pushJoined, withHoles } from '../keepers.js';
import type { Stretch } from '../rows.js';

/** Sheets are gathered into chunks of about this size. No sheet comes near the rest of a pack. */
const CHUNK_BYTES = PACK_SIZE / 4;

/** Extents for the keepers. */
export interface Delivery {
  readonly address: number;
  readonly extents: readonly Extent[];
  /** The addresses of earlier deliveries that are not used after all, in order. */
  readonly withdrawn: readonly Stretch[];
}

/** What a new version adds to its history: each call takes the next addresses. */
export class Additions {
  end: number;
  /** The size of the sheets, which are the only new bytes. */
  sheetBytes = 0;
  readonly #extents: Extent[] = [];
  readonly #withdrawn: Stretch[] = [];
  #sheets: Uint8Array[] = [];
  #gathered = 0;
  /** How many extents are in the keepers already, and where the next begins. */
  #delivered: { readonly count: number; readonly address: number };

  constructor(readonly start: number) {
    this.end = start;
    this.#delivered = { count: 0, address: start };
  }

  get undelivered(): number {
    return this.#extents.length - this.#delivered.count;
  }

  /** Returns the address that it gives to bytes of a live file. */
  keep(extent: Extent): number {
    this.#closeChunk();
    pushJoined(this.#extents, inPack(extent) ?? extent);
    return this.#take(extent.length).address;
  }

  write(sheet: Uint8Array): Stretch {
    if (this.#gathered >= CHUNK_BYTES) this.#closeChunk();
    this.#sheets.push(sheet);
    this.#gathered += sheet.length;
    this.sheetBytes += sheet.length;
    return this.#take(sheet.length);
  }

  /** The version does not use these addresses after all. Those of earlier versions stay as they are. */
  withdraw(stretch: Stretch): void {
    if (stretch.address + stretch.length > this.start) this.#withdrawn.push(stretch);
  }

  /** The next `limit` extents, or all up to `end`. */
  nextDelivery(limit = Infinity): Delivery {
    this.#closeChunk();
    const { count, address } = this.#delivered;
    const holes = this.#withdrawn.sort((a, b) => a.address - b.address);
    const extents = withHoles(this.#extents.slice(count, count + limit), address, holes);
    return { address, extents, withdrawn: holes.filter((hole) => hole.address < address) };
  }

  /** A delivery of `limit` extents is stored. It must not have had the last, which may still grow. */
  markDelivered(limit: number): void {
    const { count, address } = this.#delivered;
    this.#delivered = {
      count: count + limit,
      address: address + totalLength(this.#extents.slice(count, count + limit)),
    };
  }

  #take(length: number): Stretch {
    const address = this.end;
    this.end += length;
    return { address, length };
  }

  #closeChunk(): void {
    if (!this.#gathered) return;
    this.#extents.push(extentOf(Chunk.of(concatenate(this.#sheets))));
    this.#sheets = [];
    this.#gathered = 0;
  }
}
