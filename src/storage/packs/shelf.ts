import { isJoined, MAX_LOOSE, toRecord } from '../format/pack-format.js';
import type { NewPack, PackInfo, PackRecord, PackSource, Store } from '../store.js';
import { Pack } from './pack.js';

const PACKS_PER_REQUEST = 256;
/** Beyond this, loose packs are handed to the browser as Blobs, which it can move to disk. */
const MAX_LOOSE_IN_MEMORY = 24 << 20;

/** Keeps every pack open, so that any file can be read synchronously. An open Blob takes no memory. */
export class Shelf {
  readonly #store: Store;
  readonly #packs = new Map<number, Pack>();
  #bytesInMemory = 0;

  constructor(store: Store) {
    this.#store = store;
  }

  get(id: number): Pack | undefined {
    return this.#packs.get(id);
  }

  /** Opens those that it lacks. Undefined if there are none. */
  stock(ids: Iterable<number>, source: PackSource = this.#store): Promise<void> | undefined {
    const missing = [...ids].filter((id) => !this.#packs.has(id));
    return missing.length ? this.#open(missing, source) : undefined;
  }

  /** Takes packs that this tab has just stored. Large ones are opened from the store, so that they leave memory. */
  stockOwn(packs: readonly NewPack[]): Promise<void> | undefined {
    const fitsInMemory = (pack: NewPack): boolean =>
      isJoined(pack) && (pack.size <= MAX_LOOSE || !this.#store.takesBlobs);
    const keepBytes = (pack: NewPack): void => this.#put(pack.id, toRecord(pack), true);
    packs.filter(fitsInMemory).forEach(keepBytes);
    return this.stock(packs.map(({ id }) => id))
      ?.catch(() => undefined)
      .then(() => packs.filter(({ id }) => !this.#packs.has(id)).forEach(keepBytes));
  }

  /** After a sweep: lets go of deleted packs and opens shrunk ones anew, unless they are `pinned`. Returns all that are stored. */
  async restock(pinned: ReadonlySet<number>): Promise<PackInfo[]> {
    const known = [...this.#packs];
    const stored = await this.#store.listPacks();
    const sizes = new Map(stored.map(({ id, size }) => [id, size]));
    const outdated = known.filter(([id, { size }]) => sizes.get(id) !== size && !pinned.has(id)).map(([id]) => id);
    for (const id of outdated) if (!sizes.has(id)) this.#remove(id);
    await this.#open(
      outdated.filter((id) => sizes.has(id)),
      this.#store,
    );
    return stored;
  }

  clear(): void {
    this.#packs.clear();
    this.#bytesInMemory = 0;
  }

  async #open(ids: readonly number[], source: PackSource): Promise<void> {
    for (let start = 0; start < ids.length; start += PACKS_PER_REQUEST) {
      const some = ids.slice(start, start + PACKS_PER_REQUEST);
      const records = await source.readPacks(some).catch((error: unknown) => {
        if (some.length > 1) throw error;
        return [];
      });
      // One that is missing or malformed fails when it is read.
      for (const [index, record] of records.entries())
        if (isWellFormed(record)) this.#put(some[index] as number, record);
    }
  }

  #put(id: number, record: PackRecord, isTrusted = false): void {
    this.#remove(id);
    const { data } = record;
    const overflows = ArrayBuffer.isView(data) && this.#bytesInMemory + data.length > MAX_LOOSE_IN_MEMORY;
    const pack =
      overflows && this.#store.takesBlobs
        ? new Pack({ ...record, data: new Blob([data as BlobPart]) })
        : new Pack(record, isTrusted);
    this.#packs.set(id, pack);
    if (!pack.blob) this.#bytesInMemory += pack.size;
  }

  #remove(id: number): void {
    const pack = this.#packs.get(id);
    if (pack && !pack.blob) this.#bytesInMemory -= pack.size;
    this.#packs.delete(id);
  }
}

function isWellFormed(record: Partial<PackRecord> | undefined): record is PackRecord {
  return !!record?.data && Array.isArray(record.ranges) && Array.isArray(record.sums);
}
