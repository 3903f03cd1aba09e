import type { Bytes } from '../../../../common/bytes.js';
import type { Fetcher } from './fetcher.js';
import type { Version } from './versions.js';

/** A larger file is worth a round trip of its own. */
export const MAX_SMALL_FILE = 256 << 10;

const CACHE_BYTES = 32 << 20;
const IDS_IN_A_CLUSTER = 64;
/** What a file costs besides its bytes. */
const FILE_BYTES = 1024;
/** About as many bytes as could have been fetched in the time of one round trip. */
const ROUND_TRIP_BYTES = 64 << 10;
/** Older misses say little about what is read next. */
const REMEMBERED_MISSES = 64;
const MIN_MISSES = 3;
/** How far to fetch ahead of a walk. */
const BYTES_AHEAD = 1 << 20;
const MAX_CLUSTERS_AHEAD = 8;

/** Files with neighbouring ids. They were made together, so they tend to be stored and read together. */
interface Cluster {
  readonly versions: Set<Version>;
  bytes: number;
  recentMisses: number;
  /** How many of its files have been read since it last led on to the next clusters. */
  reads: number;
}

/** Caches small files, and spares them their round trips by fetching those around them. */
export class SmallFiles {
  readonly #clusters = new Map<number, Cluster>();
  readonly #misses: Cluster[] = [];
  /** Oldest first. The bytes are undefined if they could not be read. */
  readonly #cache = new Map<Version, Promise<Bytes | undefined>>();
  #cachedBytes = 0;

  constructor(private readonly fetcher: Fetcher) {}

  add(version: Version): void {
    if (!version.size || version.size > MAX_SMALL_FILE) return;
    const cluster = this.#clusters.get(clusterOf(version)) ?? {
      versions: new Set(),
      bytes: 0,
      recentMisses: 0,
      reads: 0,
    };
    this.#clusters.set(clusterOf(version), cluster);
    cluster.versions.add(version);
    cluster.bytes += costOf(version);
  }

  delete(version: Version): void {
    const cluster = this.#clusters.get(clusterOf(version));
    if (!cluster?.versions.delete(version)) return;
    cluster.bytes -= costOf(version);
    if (!cluster.versions.size) this.#clusters.delete(clusterOf(version));
    this.#uncache(version);
  }

  /** The bytes stay the cache's. */
  read(version: Version): Promise<Bytes | undefined> {
    const cluster = this.#clusters.get(clusterOf(version));
    const cached = this.#cache.get(version);
    const bytes = cached ?? this.#fetch(version);
    if (!cluster) return bytes;
    if (!cached && this.#noteMiss(cluster)) this.#fetchAll(cluster);
    if (++cluster.reads >= Math.max(cluster.versions.size / 2, MIN_MISSES)) {
      cluster.reads = 0;
      if (cached) this.#fetchAhead(clusterOf(version));
    }
    return bytes;
  }

  /** Whether its recent misses have cost as much as all of it would. */
  #noteMiss(cluster: Cluster): boolean {
    if (this.#misses.push(cluster) > REMEMBERED_MISSES) (this.#misses.shift() as Cluster).recentMisses--;
    return ++cluster.recentMisses >= Math.max(cluster.bytes / ROUND_TRIP_BYTES, MIN_MISSES);
  }

  /** Lets the host work while the guest does. */
  #fetchAhead(from: number): void {
    for (let next = from + 1, bytes = 0; next <= from + MAX_CLUSTERS_AHEAD && bytes < BYTES_AHEAD; next++) {
      const cluster = this.#clusters.get(next);
      if (cluster && cluster.bytes <= CACHE_BYTES / MAX_CLUSTERS_AHEAD) this.#fetchAll(cluster);
      bytes += cluster?.bytes ?? 0;
    }
  }

  #fetchAll({ versions }: Cluster): void {
    for (const version of versions) if (!version.copy && !this.#cache.has(version)) void this.#fetch(version);
  }

  #fetch(version: Version): Promise<Bytes | undefined> {
    const bytes = this.fetcher.fetch(version.handle, 0, version.size).catch(() => void this.#uncache(version));
    this.#cache.set(version, bytes);
    this.#cachedBytes += costOf(version);
    if (this.#cachedBytes > CACHE_BYTES) this.#evict();
    return bytes;
  }

  /** Many at once, as finding a map's first key costs all that were deleted before it. */
  #evict(): void {
    for (const oldest of this.#cache.keys()) {
      if (this.#cachedBytes <= CACHE_BYTES - BYTES_AHEAD) break;
      this.#uncache(oldest);
    }
  }

  #uncache(version: Version): void {
    if (this.#cache.delete(version)) this.#cachedBytes -= costOf(version);
  }
}

function clusterOf({ fileId }: Version): number {
  return Math.floor(fileId / IDS_IN_A_CLUSTER);
}

function costOf({ size }: Version): number {
  return size + FILE_BYTES;
}
