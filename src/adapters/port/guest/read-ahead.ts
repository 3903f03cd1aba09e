import type { Bytes } from '../../../common/bytes.js';
import type { Fetcher } from './fetcher.js';
import type { Versions } from './versions.js';

const CACHE_BYTES = 32 << 20;
/** A larger file or read is worth a round trip of its own. */
const MAX_SMALL = 256 << 10;
/** About as many bytes as could have been fetched in the time of one round trip. */
const ROUND_TRIP_BYTES = 64 << 10;
/** What a file costs besides its bytes. */
const FILE_BYTES = 1024;
const MAX_CREDIT = 4 << 20;
/** How far to look for the files that follow one. */
const MAX_GAP = 64;

/** The part of a version that was fetched ahead. */
interface Window {
  readonly offset: number;
  readonly length: number;
  /** Undefined if it could not be read. */
  readonly bytes: Promise<Bytes | undefined>;
}

/**
 * Spares small reads their round trips. With a small file it fetches those that follow it, as handles are given out
 * folder by folder. In a large file it fetches ahead of reads that continue each other. Fetching ahead spends a
 * credit that reads earn, so what is fetched in vain stays in proportion to what is read.
 */
export class ReadAhead {
  /** By handle, oldest first. */
  readonly #windows = new Map<number, Window>();
  #cachedBytes = 0;
  #credit = 0;
  #lastRead = { handle: 0, end: 0 };

  constructor(
    private readonly fetcher: Fetcher,
    private readonly versions: Versions,
  ) {}

  /** At most `PACK_SIZE` bytes, which become the caller's own. */
  async read(handle: number, offset: number, length: number): Promise<Bytes> {
    const window = length <= MAX_SMALL ? this.#windowFor(handle, offset, length) : undefined;
    const start = offset - (window?.offset ?? 0);
    const cached = window && (await window.bytes)?.slice(start, start + length);
    if (cached) return cached;
    const bytes = await this.fetcher.fetch(handle, offset, length);
    return bytes.length === bytes.buffer.byteLength ? bytes : bytes.slice();
  }

  forget(handle: number): void {
    const window = this.#windows.get(handle);
    if (window && this.#windows.delete(handle)) this.#cachedBytes -= window.length + FILE_BYTES;
  }

  #windowFor(handle: number, offset: number, length: number): Window | undefined {
    const continues = this.#lastRead.handle === handle && this.#lastRead.end === offset;
    const known = this.#windows.get(handle);
    const isHit = !!known && offset >= known.offset && offset + length <= known.offset + known.length;
    this.#lastRead = { handle, end: offset + length };
    this.#credit = Math.min(this.#credit + (isHit ? 2 * (length + FILE_BYTES) : ROUND_TRIP_BYTES), MAX_CREDIT);
    if (isHit) return known;
    const size = this.versions.get(handle)?.size ?? 0;
    if (size > MAX_SMALL) {
      if (!continues) return undefined;
      const ahead = Math.min(Math.max(this.#credit, length), size - offset);
      this.#credit -= ahead - length;
      return this.#fetch(handle, offset, ahead);
    }
    const window = size ? this.#fetch(handle, 0, size) : undefined;
    this.#fetchFollowers(handle);
    return window;
  }

  #fetchFollowers(first: number): void {
    for (let handle = first + 1, gap = 0; gap < MAX_GAP; handle++, gap++) {
      const version = this.versions.get(handle);
      if (!version?.size || version.size > MAX_SMALL || version.copy || this.#windows.has(handle)) continue;
      if (version.size + FILE_BYTES > this.#credit) return;
      this.#credit -= version.size + FILE_BYTES;
      this.#fetch(handle, 0, version.size);
      gap = 0;
    }
  }

  #fetch(handle: number, offset: number, length: number): Window {
    const bytes = this.fetcher.fetch(handle, offset, length).catch(() => void this.forget(handle));
    const window = { offset, length, bytes };
    this.forget(handle);
    this.#windows.set(handle, window);
    this.#cachedBytes += length + FILE_BYTES;
    if (this.#cachedBytes > CACHE_BYTES) this.#evict();
    return window;
  }

  /** Several at once, as finding a map's first key costs all that were deleted before it. */
  #evict(): void {
    for (const oldest of this.#windows.keys()) {
      if (this.#cachedBytes <= CACHE_BYTES - MAX_CREDIT) break;
      this.forget(oldest);
    }
  }
}
