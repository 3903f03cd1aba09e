import { type Extent, HOLE, totalLength } from '../../core/contents/extents.js';
import { FsError } from '../../common/fs-error.js';
import { isLarge, readAsOneBlob } from './large-read.js';
import { toRecord, unreadable } from '../format/pack-format.js';
import { Pack, SLICE_COST } from './pack.js';
import type { NewPack, Store } from '../store.js';

const CACHE_BYTES = 32 << 20;
/** What a cached pack is taken to cost besides its data. */
const OVERHEAD = 2048;
/** Reads of one file in flight: enough to keep storage busy without holding the file twice. */
const BYTES_IN_FLIGHT = 16 << 20;
/** After this many small reads from storage, more are likely, and from anywhere. */
const MISSES_BEFORE_READ_AHEAD = 4;

type Piece = [extent: Extent, position: number];

/** Reads extents through a bounded cache of packs. */
export class PackReader {
  /** The extents being read, which compaction must leave alone. */
  readonly inFlight = new Set<readonly Extent[]>();
  readonly #store: Store;
  readonly #usedBytes: () => number;
  /** Oldest first. */
  readonly #cache = new Map<number, { pack: Pack; cost: number }>();
  readonly #fetches = new Map<number, { pack: Promise<Pack>; readers: number }>();
  #batch: { ids: number[]; records: ReturnType<Store['readPacks']> } | undefined;
  #cost = 0;
  #misses = 0;

  constructor(store: Store, usedBytes = (): number => Infinity) {
    this.#store = store;
    this.#usedBytes = usedBytes;
  }

  /** Keeps a pack that was just stored, as it is likely to be read soon, unless it would have to be joined first. */
  remember(pack: NewPack): void {
    if (pack.parts.length === 1) this.#keep(pack.id, new Pack(toRecord(pack), true));
  }

  forget(id: number): void {
    this.#cost -= this.#cache.get(id)?.cost ?? 0;
    this.#cache.delete(id);
  }

  clear(): void {
    this.#cache.clear();
    this.#cost = 0;
  }

  readSync(extents: readonly Extent[]): Uint8Array | undefined {
    const [result, missing] = this.#gather(extents);
    return missing.length ? undefined : result;
  }

  async read(extents: readonly Extent[]): Promise<Uint8Array> {
    this.inFlight.add(extents);
    try {
      const [only] = extents;
      // Most files are one extent, and need no assembling.
      if (extents.length === 1 && only?.pack)
        return (only.bytes ?? this.#cached(only) ?? (await this.#fetch(only))).slice();
      const large = isLarge(extents) && (await this.#readLarge(extents));
      if (large) return large;
      const [result, missing] = this.#gather(extents);
      let next = 0;
      const lane = async (): Promise<void> => {
        for (let piece; (piece = missing[next++]);) result.set(await this.#fetch(piece[0]), piece[1]);
      };
      const lanes = Math.ceil(missing.length * Math.min(BYTES_IN_FLIGHT / result.length, 1));
      await Promise.all(Array.from({ length: lanes }, lane));
      return result;
    } finally {
      this.inFlight.delete(extents);
    }
  }

  /** A failure is left to the ordinary read, which names its cause, and tries again where that can help. */
  #readLarge(extents: readonly Extent[]): Promise<Uint8Array | undefined> {
    const open = async (id: number): Promise<Pack> => {
      const pack = this.#cache.get(id)?.pack ?? (await this.#open(id));
      this.#keep(id, pack);
      return pack;
    };
    return readAsOneBlob(extents, open, (extent) => this.read([extent])).catch(() => undefined);
  }

  /** Copies what is in memory, and lists the rest. */
  #gather(extents: readonly Extent[]): [Uint8Array, Piece[]] {
    const result = allocate(totalLength(extents));
    const missing: Piece[] = [];
    let position = 0;
    for (const extent of extents) {
      const bytes = extent.bytes ?? this.#cached(extent);
      if (bytes) result.set(bytes, position);
      else if (extent.pack !== HOLE) missing.push([extent, position]);
      position += extent.length;
    }
    return [result, missing];
  }

  #cached(extent: Extent): Uint8Array | undefined {
    try {
      return this.#cache.get(extent.pack)?.pack.readSync(extent);
    } catch {
      // The read from storage will report it.
      this.forget(extent.pack);
      return undefined;
    }
  }

  /** A Blob dies when another tab rewrites its pack, so a failure is tried once more from the store. */
  async #fetch(extent: Extent, again = true): Promise<Uint8Array> {
    const id = extent.pack;
    const source = extent.source as NewPack | undefined;
    try {
      if (source) return await new Pack({ ...source, data: source.blob as Blob }).read(extent, false);
      if (extent.length < SLICE_COST && ++this.#misses === MISSES_BEFORE_READ_AHEAD) {
        this.#readAhead().catch(() => undefined);
      }
      const pack = this.#cache.get(id)?.pack ?? (await this.#open(id));
      const bytes = pack.read(extent, this.#usedBytes() < CACHE_BYTES);
      this.#keep(id, pack);
      return await bytes;
    } catch (error) {
      this.forget(id);
      if (error instanceof FsError) throw error;
      if (again) return this.#fetch(extent, false);
      throw unreadable(error);
    }
  }

  #open(id: number): Promise<Pack> {
    let fetch = this.#fetches.get(id);
    if (!fetch) {
      // Packs that are asked for together share a transaction.
      const ids: number[] = this.#batch?.ids ?? [];
      const index = ids.push(id) - 1;
      this.#batch ??= {
        ids,
        records: Promise.resolve().then(() => {
          this.#batch = undefined;
          return this.#store.readPacks(ids);
        }),
      };
      const pack = this.#batch.records
        .then(({ [index]: record }) => {
          if (!record) throw unreadable();
          return new Pack(record, false, (fetch?.readers ?? 1) - 1);
        })
        .finally(() => this.#fetches.delete(id));
      this.#fetches.set(id, (fetch = { pack, readers: 0 }));
    }
    fetch.readers++;
    return fetch.pack;
  }

  /** Lets storage work while the caller does. Only if all the large packs fit in the cache. */
  async #readAhead(): Promise<void> {
    if (this.#usedBytes() >= CACHE_BYTES) return;
    const large = (await this.#store.listPacks()).filter(([, size]) => size > SLICE_COST);
    if (large.reduce((sum, [, size]) => sum + size, 0) >= CACHE_BYTES) return;
    const load = async ([id]: [number, number]): Promise<void> => {
      const pack = this.#cache.get(id)?.pack ?? (await this.#open(id));
      pack.load();
      this.#keep(id, pack);
    };
    await Promise.all(large.map(load));
  }

  #keep(id: number, pack: Pack): void {
    const cost = OVERHEAD + (pack.resident ? pack.size : 0);
    const known = this.#cache.get(id);
    if (known?.pack === pack && known.cost === cost) return;
    this.forget(id);
    this.#cache.set(id, { pack, cost });
    this.#cost += cost;
    for (const oldest of this.#cache.keys()) {
      if (this.#cost <= CACHE_BYTES) break;
      this.forget(oldest);
    }
  }
}

function allocate(size: number): Uint8Array {
  try {
    return new Uint8Array(size);
  } catch (cause) {
    throw new FsError('EFBIG', 'read', '', { reason: 'too large to hold in memory; read a range or a stream', cause });
  }
}
