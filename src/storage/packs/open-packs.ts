import { SpanSet } from '../../contents/span-set.js';
import { gone } from '../../contents/supply.js';
import type { Rope } from '../../core/contents/rope.js';
import { isJoined, MAX_LOOSE, packInMemory, toRecord } from '../format/pack-format.js';
import type { NewPack, PackSource, Store, StoredPack } from '../store.js';
import { damaged, VerifiedPack } from './verified-pack.js';

/** An open pack without its data takes next to no memory, and saves a request to the store. */
const MAX_OPEN = 4096;
const PACKS_PER_REQUEST = 256;
/** Beyond this, packs that came with their data are set aside. */
const MAX_DATA_IN_MEMORY = 24 << 20;

export type OpeningSource = PackSource & Pick<Store, 'openPackSync' | 'setAside' | 'readJoined' | 'hasBlobs'>;

/**
 * The packs that a tab has open. For synchronous reads from a store that cannot open a pack at once, it is `stocked`:
 * it then has every pack open before the tree names it.
 */
export class OpenPacks {
  readonly source: OpeningSource;
  readonly isStocked: boolean;
  readonly #retained: (() => readonly Rope[]) | undefined;
  readonly #open = new Map<number, VerifiedPack>();
  readonly #opening = new Map<number, Promise<VerifiedPack>>();
  #request: { ids: number[]; packs: Promise<(StoredPack | undefined)[]> } | undefined;
  #dataInMemory = 0;

  /** Synchronous reads need `retained`: the contents that are in use although the tree may have let them go. */
  constructor(source: OpeningSource, retained?: () => readonly Rope[]) {
    this.source = source;
    this.isStocked = !!retained && !source.openPackSync;
    this.#retained = retained;
  }

  /** Whether a pack is open, or on its way. */
  has(id: number): boolean {
    return this.#open.has(id) || this.#opening.has(id);
  }

  open(id: number): VerifiedPack | Promise<VerifiedPack> {
    return this.#open.get(id) ?? this.#opening.get(id) ?? this.#fetch(id);
  }

  openSync(id: number): VerifiedPack | undefined {
    const stored = this.#open.has(id) ? undefined : this.source.openPackSync?.(id);
    return stored ? this.#keep(id, stored) : this.#open.get(id);
  }

  /** One that is in stock stays, as a synchronous read could not open it again. */
  forget(id: number): void {
    if (!this.isStocked) this.#remove(id);
  }

  /** Opens those that it lacks. Undefined if there are none. */
  stock(ids: readonly number[], source: PackSource = this.source): Promise<void> | undefined {
    const missing = ids.filter((id) => !this.#open.has(id));
    return missing.length ? this.#openAll(missing, source) : undefined;
  }

  /** Takes packs that this tab has just stored. Large ones are opened from the store, so that they leave memory. */
  stockOwn(packs: readonly NewPack[]): Promise<void> | undefined {
    const keepBytes = (pack: NewPack): unknown =>
      this.#open.has(pack.id) || this.#keep(pack.id, packInMemory(toRecord(pack)));
    packs.filter((pack) => isJoined(pack) && pack.size <= MAX_LOOSE).forEach(keepBytes);
    return this.stock(packs.map(({ id }) => id))
      ?.catch(() => undefined)
      .then(() => packs.forEach(keepBytes));
  }

  /** Lets go of deleted and shrunk packs, which would keep their room. A stock keeps those that are retained as they were. */
  async afterSweep(): Promise<void> {
    const inUse = new Set(this.isStocked ? new SpanSet(this.#retained?.()).packs : []);
    const known = [...this.#open.values()].filter(({ id }) => !inUse.has(id));
    const sizes = new Map((known.length ? await this.source.listPacks() : []).map(({ id, size }) => [id, size]));
    const outdated = known.filter(({ id, stored }) => sizes.get(id) !== stored.size).map(({ id }) => id);
    const reopened = this.isStocked ? outdated.filter((id) => sizes.has(id)) : [];
    for (const id of outdated) if (!this.isStocked || !sizes.has(id)) this.#remove(id);
    await this.#openAll(reopened, this.source);
  }

  clear(): void {
    this.#open.clear();
    this.#dataInMemory = 0;
  }

  /** Packs that are asked for together share a request. */
  #fetch(id: number): Promise<VerifiedPack> {
    if (!this.#request) {
      const ids: number[] = [];
      const packs = Promise.resolve().then(() => ((this.#request = undefined), this.source.openPacks(ids)));
      this.#request = { ids, packs };
    }
    const index = this.#request.ids.push(id) - 1;
    const opening = this.#request.packs
      .then((packs) => (packs[index] ? this.#keep(id, packs[index]) : Promise.reject(gone())))
      .catch((error: unknown) => Promise.reject(damaged(error)))
      .finally(() => this.#opening.delete(id));
    this.#opening.set(id, opening);
    return opening;
  }

  /** One that is missing fails when it is read. */
  async #openAll(ids: readonly number[], source: PackSource): Promise<void> {
    for (let start = 0; start < ids.length; start += PACKS_PER_REQUEST) {
      const some = ids.slice(start, start + PACKS_PER_REQUEST);
      const packs = await source.openPacks(some).catch((error: unknown) => {
        if (some.length > 1) throw error;
        return [];
      });
      for (const [index, pack] of packs.entries()) if (pack) this.#keep(some[index] as number, pack);
    }
  }

  /** Data that came with a pack belongs in the cache, unless synchronous reads need it to stay. */
  #keep(id: number, stored: StoredPack): VerifiedPack {
    if (stored.data && !this.#retained) return new VerifiedPack(id, stored, true);
    this.#remove(id);
    const overflows = !!stored.data && this.#dataInMemory + stored.size > MAX_DATA_IN_MEMORY;
    const pack = new VerifiedPack(id, (overflows && this.source.setAside?.(stored)) || stored);
    this.#open.set(id, pack);
    this.#dataInMemory += pack.stored.data?.length ?? 0;
    if (!this.isStocked && this.#open.size > MAX_OPEN) this.#remove(this.#open.keys().next().value as number);
    return pack;
  }

  #remove(id: number): void {
    this.#dataInMemory -= this.#open.get(id)?.stored.data?.length ?? 0;
    this.#open.delete(id);
  }
}
