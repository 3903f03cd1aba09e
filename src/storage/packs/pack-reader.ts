import { FsError } from '../../common/fs-error.js';
import type { StoredExtent } from '../../core/contents/extent.js';
import { isJoined, SMALL_CHUNK, toRecord } from '../format/pack-format.js';
import type { NewPack, PackInfo, PackRecord, PackSource } from '../store.js';
import { AccessPattern } from './access-pattern.js';
import { damaged, gone, Pack, type Section } from './pack.js';
import { PackCache } from './pack-cache.js';
import type { Shelf } from './shelf.js';

export const DEFAULT_CACHE_BYTES = 64 << 20;

/** A read this large costs little more than its bytes, so there is nothing to gain from keeping its neighbours. */
const LARGE_READ = 1 << 20;
const READ_AHEAD_BYTES = 8 << 20;
const READ_AHEAD_PACKS = 16;

/** Reads extents through a bounded cache. It returns views, to be copied at once. */
export class PackReader {
  /** How many reads have had to wait for storage. */
  slowReads = 0;
  readonly #source: PackSource;
  readonly #shelf: Shelf | undefined;
  readonly #cache: PackCache;
  readonly #pattern = new AccessPattern();
  readonly #opening = new Map<number, Promise<Pack>>();
  #request: { ids: number[]; records: Promise<(PackRecord | undefined)[]> } | undefined;

  constructor(source: PackSource, cacheBytes = DEFAULT_CACHE_BYTES, shelf?: Shelf) {
    this.#source = source;
    this.#shelf = shelf;
    this.#cache = new PackCache(cacheBytes);
  }

  /** Keeps a pack that was just stored, as it is likely to be read soon, unless it would have to be joined first. */
  remember(pack: NewPack): void {
    if (isJoined(pack) && !this.#shelf) this.#cache.keep(pack.id, new Pack(toRecord(pack), true));
  }

  /** Lets go of packs that are no longer stored as they were. An open Blob would keep its file on disk. */
  keepOnly(stored: readonly PackInfo[]): void {
    const sizes = new Map(stored.map(({ id, size }) => [id, size]));
    this.#cache.forgetAll((id, pack) => sizes.get(id) !== pack.size);
    this.#pattern.clear();
  }

  /** Undefined unless it is in memory. */
  view(extent: StoredExtent): Uint8Array | undefined {
    try {
      const bytes = this.#find(extent.source)?.view(extent);
      if (bytes) this.#followWalk(extent);
      return bytes;
    } catch {
      // The read from storage will report it.
      this.#cache.forget(extent.source);
      return undefined;
    }
  }

  /** A Blob can die when its pack is rewritten, so a failure is tried once more from the store. */
  async read(extent: StoredExtent): Promise<Uint8Array> {
    const id = extent.source;
    this.slowReads++;
    try {
      return await this.#readFrom(await this.open(id), extent);
    } catch (error) {
      this.#cache.forget(id);
      if (error instanceof FsError) throw error;
    }
    const pack = await this.#fetch(id);
    return pack.read(extent).catch(failToRead);
  }

  /** Only with a shelf. */
  readSync(extent: StoredExtent): Uint8Array {
    const id = extent.source;
    const pack = this.#find(id);
    if (!pack) throw gone();
    if (!pack.blob) return pack.readSync(extent);
    try {
      const section = pack.view(extent) ? undefined : this.#noteMiss(pack, extent);
      const isWalk = extent.length < LARGE_READ && this.#pattern.noteRead(id, extent.offset) && this.#fits(pack.size);
      const wanted = isWalk ? pack.sections : section && this.#isWorthLoading(section, extent) ? [section] : [];
      for (const each of wanted) pack.loadSync(each);
      if (wanted.length) this.#cache.keep(id, pack);
      return pack.readSync(extent);
    } catch (error) {
      failToRead(error);
    }
  }

  async open(id: number): Promise<Pack> {
    return this.#find(id) ?? this.#fetch(id);
  }

  /** Whether a pack is open, or on its way. */
  has(id: number): boolean {
    return !!this.#find(id) || this.#opening.has(id);
  }

  /** Opens a pack that is about to be read, and loads it if it has no more than `maxSize`. A failure shows in the read. */
  openAhead(id: number, maxSize: number): void {
    this.open(id).then(
      (pack) => pack.size <= maxSize && this.#load(id, pack),
      () => undefined,
    );
  }

  #find(id: number): Pack | undefined {
    return this.#cache.get(id) ?? this.#shelf?.get(id);
  }

  async #readFrom(pack: Pack, extent: StoredExtent): Promise<Uint8Array> {
    if (!pack.blob) return pack.read(extent);
    const section = this.#noteMiss(pack, extent);
    this.#followWalk(extent);
    // Reads that were made together are all counted before any of them is decided.
    await Promise.resolve();
    if (section && this.#isWorthLoading(section, extent)) this.#load(extent.source, pack, [section]);
    return pack.read(extent);
  }

  /** Returns the section that the miss counts for. Once the cache fills, it is kept for small files. */
  #noteMiss(pack: Pack, extent: StoredExtent): Section | undefined {
    const section = pack.sectionOf(extent);
    const limit = this.#cache.used < this.#cache.capacity / 2 ? LARGE_READ : SMALL_CHUNK;
    if (!section || section.loading || extent.length >= limit) return undefined;
    this.#pattern.noteMiss(section);
    return section;
  }

  #isWorthLoading(section: Section, { length }: StoredExtent): boolean {
    const size = section.end - section.start;
    const hasRoom = this.#cache.used + size <= this.#cache.capacity;
    return this.#fits(size) && this.#pattern.isHot(section, length < SMALL_CHUNK, !hasRoom);
  }

  /** What is loaded must be able to stay until it has been used. */
  #fits(size: number): boolean {
    return size <= this.#cache.capacity / 2;
  }

  #load(id: number, pack: Pack, sections = pack.sections): void {
    pack.load(sections);
    if (pack.blob) this.#cache.keep(id, pack);
  }

  #followWalk({ source, offset, length }: StoredExtent): void {
    if (length >= LARGE_READ || !this.#pattern.noteRead(source, offset)) return;
    const pack = this.#find(source);
    if (!pack?.blob || !this.#fits(pack.size)) return;
    this.#load(source, pack);
    this.#readAhead(source).catch(() => undefined);
  }

  /** Lets storage work while the caller does. A tab's packs have ids in the order in which it stored them. */
  async #readAhead(after: number): Promise<void> {
    let room = Math.min(READ_AHEAD_BYTES, this.#cache.capacity / 4);
    const next = await this.#source.listPacks({ after, count: READ_AHEAD_PACKS });
    const ids = next.filter(({ size }) => (room -= size) >= 0).map(({ id }) => id);
    this.#pattern.expect(ids);
    for (const id of ids) this.openAhead(id, Infinity);
  }

  #fetch(id: number): Promise<Pack> {
    let opening = this.#opening.get(id);
    if (!opening) {
      opening = this.#requestRecord(id)
        .then((record) => {
          if (!record) throw gone();
          const pack = new Pack(record);
          this.#cache.keep(id, pack);
          return pack;
        })
        .catch(failToRead)
        .finally(() => this.#opening.delete(id));
      this.#opening.set(id, opening);
    }
    return opening;
  }

  /** Packs that are asked for together share a transaction. */
  async #requestRecord(id: number): Promise<PackRecord | undefined> {
    if (!this.#request) {
      const ids: number[] = [];
      const records = Promise.resolve().then(() => {
        this.#request = undefined;
        return this.#source.readPacks(ids);
      });
      this.#request = { ids, records };
    }
    const { ids, records } = this.#request;
    const index = ids.push(id) - 1;
    return (await records)[index];
  }
}

function failToRead(error: unknown): never {
  throw error instanceof FsError ? error : damaged(error);
}
