import { allocate, type Bytes, totalLength } from '../common/bytes.js';
import { PACK_SIZE } from '../core/contents/chunk.js';
import { HOLE, LOST, type StoredExtent, unstoredChunkOf } from '../core/contents/extent.js';
import { eachExtent, lengthOf, onlyExtentOf, type Rope, sliceRope } from '../core/contents/rope.js';
import type { Span } from '../core/contents/span.js';
import type { Place } from '../core/tree/tree.js';
import { Cache } from './cache.js';
import {
  isHot,
  type Read,
  REMEMBERED,
  runEndedBy,
  SMALL_READ,
  walksFolder,
  walksOn,
  windowsAhead,
} from './forecast.js';
import { gone, type Load, type Pack, type Supply } from './supply.js';

export const DEFAULT_CACHE_BYTES = 64 << 20;

const MAX_BYTES_AHEAD = 8 << 20;
const MAX_FILES_AHEAD = 64;
const MAX_SMALL_PACK = PACK_SIZE / 8;

/** A load on its way. It never rejects: a failure shows when the bytes are read by themselves. */
interface Arrival extends Span {
  readonly load: Promise<Load | undefined>;
}

const ignore = (): undefined => undefined;

/** Reads extents from a supply, through the cache, and loads what the forecast says will be read next. */
export class Reader {
  readonly supply: Supply;
  readonly cache: Cache;
  /** How many reads have had to wait for the supply. */
  misses = 0;
  readonly #recent: Read[] = [];
  readonly #recentMisses: Read[] = [];
  readonly #arrivals = new Map<number, Set<Arrival>>();

  constructor(supply: Supply, cacheBytes = DEFAULT_CACHE_BYTES) {
    this.supply = supply;
    this.cache = new Cache(cacheBytes);
  }

  /**
   * Reads into `target`, or into a buffer that becomes the caller's, and waits only if it must. The file's `place` is a
   * hint at what will be read next.
   */
  read(extent: StoredExtent, target?: Uint8Array, place?: Place): Bytes | Promise<Bytes> {
    const found = this.cache.find(extent);
    const read = this.#note(extent, !found && !this.#arrivalOf(extent), place);
    const isWalk = walksOn(this.#recent);
    if (!read.isMiss) this.#loadAhead(read, isWalk);
    return found ? this.#deliver(read, found, target) : this.#fetch(read, isWalk, target);
  }

  /** Reads without waiting. False unless the bytes are in memory. */
  readCached(extent: StoredExtent, target: Uint8Array): boolean {
    const found = this.cache.find(extent);
    if (!found) return false;
    this.#loadAhead(this.#note(extent, false, undefined), walksOn(this.#recent));
    copyInto(target, found);
    return true;
  }

  /** Only for a supply that reads synchronously. */
  readSync(extent: StoredExtent, target: Uint8Array): void {
    let found = this.cache.find(extent);
    const read = this.#note(extent, !found, undefined);
    if (!found) {
      const pack = this.supply.openSync?.(extent.source) as Required<Pack>;
      try {
        const [gap] = this.#worthLoading(read, pack, walksOn(this.#recent)).flatMap((part) => this.#gapIn(part) ?? []);
        if (gap) this.cache.add(gap.source, pack.readSync(gap));
      } catch {
        // It shows below, if it concerns these bytes.
      }
      found = this.cache.find(extent) ?? this.#unpack(extent, pack.readSync(extent));
    }
    copyInto(target, found);
  }

  #note(extent: StoredExtent, isMiss: boolean, place: Place | undefined): Read {
    const recent = this.#recent;
    const region = this.supply.regionOf(extent);
    const number = (recent.at(-1)?.number ?? -1) + 1;
    const read = { number, extent, region, place, isMiss, run: region === undefined ? runEndedBy(recent, extent) : 0 };
    if (recent.push(read) > REMEMBERED.reads) recent.shift();
    if (isMiss) this.#recentMisses.push(read);
    if (this.#recentMisses[0]?.number === number - REMEMBERED.misses) this.#recentMisses.shift();
    return read;
  }

  async #fetch(read: Read, isWalk: boolean, target: Uint8Array | undefined): Promise<Bytes> {
    const { extent, place, isMiss } = read;
    const supply = this.supply;
    this.misses++;
    if (isMiss && place && !isWalk && walksFolder(this.#recent)) this.#loadNextFiles(place, extent.source);
    // During this wait, reads that were made together are all counted, before any of them is decided.
    const pack = isMiss ? await supply.open(extent.source) : undefined;
    if (pack && !this.#arrivalOf(extent)) {
      this.#load(this.#worthLoading(read, pack, isWalk));
      this.#loadAhead(read, isWalk);
    }
    const arrival = this.#arrivalOf(extent);
    const arrived = arrival && (await arrival.load);
    const found = arrived ? partOf(arrived, extent) : this.cache.find(extent);
    if (found) return this.#deliver(read, found, target);
    const load = await (pack ?? (await supply.open(extent.source))).read(extent);
    const contents = this.#unpack(extent, load);
    const isAllOfIt = load.isOwn && extent.length >= SMALL_READ && extent.length === load.bytes.buffer.byteLength;
    return isAllOfIt && !target ? (load.bytes as Bytes) : this.#deliver(read, contents, target);
  }

  /** What was fetched ahead of a large read is not read again, and so is given away instead of being copied. */
  #deliver({ extent, region }: Read, contents: Rope, target: Uint8Array | undefined): Bytes {
    const taken = !target && region === undefined && this.cache.take(contents);
    if (taken) return taken as Bytes;
    // A slice is made in one pass, without being zeroed first.
    const only = !target && onlyExtentOf(contents);
    const bytes = only && unstoredChunkOf(only)?.bytes;
    if (bytes) return bytes.slice(only.offset, only.offset + only.length);
    target ??= allocate(extent.length);
    copyInto(target, contents);
    return target as Bytes;
  }

  /** Cuts an extent out of the load that was made for it. That is cached if it is small, or has brought much more. */
  #unpack(extent: StoredExtent, load: Load): Rope {
    const contents = partOf(load, extent);
    if (!contents) throw gone();
    if (extent.length < SMALL_READ || lengthOf(load.contents) > 2 * extent.length) this.cache.add(extent.source, load);
    return contents;
  }

  #worthLoading(read: Read, pack: Pack, isWalk: boolean): StoredExtent[] {
    const { used, capacity } = this.cache;
    const { extent, region } = read;
    const parts = region === undefined ? [] : pack.around(isWalk ? undefined : extent);
    const size = totalLength(parts);
    // Once the cache is half full, it is kept for small files.
    const hasRoom = used + size <= (extent.length < SMALL_READ ? capacity : capacity / 2);
    // What is loaded must be able to stay until it has been used.
    const fits = size > 0 && size <= capacity / 2;
    return fits && (isWalk || isHot(this.#recentMisses, read, size / this.supply.requestCost, hasRoom)) ? parts : [];
  }

  /** Lets the supply work while the caller does. */
  #loadAhead(read: Read, isWalk: boolean): void {
    const { extent, region } = read;
    if (region !== undefined && !isWalk) return;
    let room = Math.min(MAX_BYTES_AHEAD, this.cache.capacity / 4);
    if (region === undefined) {
      const windows = windowsAhead(read).filter(({ length }) => (room -= length) >= 0);
      this.#load(windows.map((window) => ({ source: extent.source, ...window })));
    } else Promise.resolve(this.supply.afterRegion(region, room)).then((parts) => this.#load(parts), ignore);
  }

  /** Large packs are only opened. What is loaded takes half the cache at most, so that it stays until it is read. */
  #loadNextFiles(place: Place, pack: number): void {
    const count = Math.min(MAX_FILES_AHEAD, this.cache.capacity / 2 / MAX_SMALL_PACK);
    const packs = this.supply.afterFile?.(place, pack, count) ?? [];
    this.#load(
      packs.map((source) => ({ source, offset: 0, length: PACK_SIZE })),
      MAX_SMALL_PACK,
    );
  }

  #load(parts: readonly StoredExtent[], maxPackSize = Infinity): void {
    for (const part of parts) {
      const gap = this.#gapIn(part);
      if (!gap || this.#arrivalOf(gap)) continue;
      const { source: id, offset, length } = gap;
      const arrivals = this.#arrivals.get(id) ?? new Set();
      const land = (load?: Load): Load | undefined => {
        if (arrivals.delete(arrival) && !arrivals.size) this.#arrivals.delete(id);
        if (load) this.cache.add(id, load);
        return load;
      };
      const reading = this.supply.open(id).then((pack) => (pack.size <= maxPackSize ? pack.read(gap) : undefined));
      const arrival: Arrival = { offset, length, load: reading.then(land, () => land()) };
      this.#arrivals.set(id, arrivals.add(arrival));
    }
  }

  /** From the first of a part's bytes that are not in memory to the last, as one read costs less than several. */
  #gapIn(part: StoredExtent): StoredExtent | undefined {
    const gaps = this.cache.find(part) ? [] : this.cache.gapsIn(part, 'unpinned');
    const [first, last] = [gaps[0], gaps.at(-1)];
    return first && last && { ...first, length: last.offset + last.length - first.offset };
  }

  #arrivalOf({ source, offset, length }: StoredExtent): Arrival | undefined {
    for (const arrival of this.#arrivals.get(source) ?? []) {
      if (arrival.offset <= offset && offset + length <= arrival.offset + arrival.length) return arrival;
    }
    return undefined;
  }
}

/** Undefined if some of the span is gone. */
function partOf(load: Load, { offset, length }: Span): Rope {
  const part = sliceRope(load.contents, offset - load.offset, offset - load.offset + length);
  let isWhole = true as boolean;
  eachExtent(part, ({ source }) => (isWhole &&= source !== LOST));
  return isWhole ? part : undefined;
}

/** `contents` are chunks and holes. */
function copyInto(target: Uint8Array, contents: Rope): void {
  let position = 0;
  eachExtent(contents, (extent) => {
    const { source, offset, length } = extent;
    if (source === HOLE) target.fill(0, position, position + length);
    else target.set((unstoredChunkOf(extent)?.bytes as Uint8Array).subarray(offset, offset + length), position);
    position += length;
  });
}
