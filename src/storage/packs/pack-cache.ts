import type { Pack } from './pack.js';

/** What a pack in memory is taken to cost besides its data. */
const OVERHEAD = 512;
/** An open Blob takes next to no memory, and saves a request to the database. */
const MAX_OPEN_BLOBS = 4096;

/** The packs that are open. Their data takes no more than a set amount; the least recently used goes first. */
export class PackCache {
  readonly capacity: number;
  readonly #open = new Map<number, Pack>();
  /** The ids of those with data in memory, least recently used first, and what each costs. */
  readonly #costs = new Map<number, number>();
  #used = 0;
  #openBlobs = 0;
  #mostRecent = 0;

  constructor(capacity: number) {
    this.capacity = capacity;
  }

  get used(): number {
    return this.#used;
  }

  get(id: number): Pack | undefined {
    const cost = id === this.#mostRecent ? undefined : this.#costs.get(id);
    if (cost !== undefined) this.#putLast(id, cost);
    return this.#open.get(id);
  }

  /** Call it again whenever more of the pack is brought into memory. */
  keep(id: number, pack: Pack): void {
    if (this.#open.get(id) !== pack) {
      this.forget(id);
      this.#open.set(id, pack);
      if (pack.blob && ++this.#openBlobs > MAX_OPEN_BLOBS) this.forget(this.#open.keys().next().value as number);
    }
    const { residentBytes } = pack;
    if (!residentBytes) return;
    this.#used += OVERHEAD + residentBytes - (this.#costs.get(id) ?? 0);
    this.#putLast(id, OVERHEAD + residentBytes);
    for (const oldest of this.#costs.keys()) {
      if (this.#used <= this.capacity) break;
      if (this.#open.get(oldest)?.blob) this.#unload(oldest);
      else this.forget(oldest);
    }
  }

  forget(id: number): void {
    this.#unload(id);
    if (this.#open.get(id)?.blob) this.#openBlobs--;
    this.#open.delete(id);
  }

  /** Forgets the packs that `isOutdated` picks. */
  forgetAll(isOutdated: (id: number, pack: Pack) => boolean): void {
    for (const [id, pack] of this.#open) if (isOutdated(id, pack)) this.forget(id);
  }

  #putLast(id: number, cost: number): void {
    this.#costs.delete(id);
    this.#costs.set(id, cost);
    this.#mostRecent = id;
  }

  #unload(id: number): void {
    this.#open.get(id)?.unload();
    this.#used -= this.#costs.get(id) ?? 0;
    this.#costs.delete(id);
  }
}
