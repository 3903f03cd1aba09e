// What the recent reads foretell. These functions keep no state and read nothing.
import type { StoredExtent } from '../core/contents/extent.js';
import type { Span } from '../core/contents/span.js';
import type { Place } from '../core/tree/tree.js';

export interface Read {
  /** How many reads came before it. */
  readonly number: number;
  readonly extent: StoredExtent;
  /** As the supply names it. */
  readonly region: number | undefined;
  /** The file's row, if it was read whole or in one piece. */
  readonly place: Place | undefined;
  readonly isMiss: boolean;
  /** How many bytes it ends a run of, with the reads that it continues. */
  readonly run: number;
}

/** For how many reads a read is remembered, and a miss. Older ones say too little about the next. */
export const REMEMBERED = { reads: 64, misses: 256 };
/** Most files are smaller than this, and together they are few bytes. */
export const SMALL_READ = 32 << 10;

/** A walk goes through files in about the order in which they were stored, and so stays in few regions at a time. */
const READS_THAT_MAKE_A_WALK = 8;
const REGIONS_IN_A_WALK = 4;
/** Fewer reads are in the order of their names too often by chance. */
const READS_IN_NAME_ORDER = 4;
/** Once reads have come back to regions this often, one miss among small files is taken to foretell more. */
const RETURNS_THAT_MAKE_A_HABIT = 4;
const MAX_COST_ON_HABIT = 16;
/** So many runs can be followed side by side. */
const MAX_RUNS = 8;
const MAX_WINDOW = 1 << 20;
const WINDOWS_AHEAD = 4;

const shareRegion = (a: Read, b: Read): boolean => a.region === b.region;
const shareStart = ({ extent: a }: Read, { extent: b }: Read): boolean =>
  a.source === b.source && a.offset === b.offset;

/** The length of the run that a read would end. */
export function runEndedBy(recent: readonly Read[], { source, offset, length }: StoredExtent): number {
  const continues = ({ extent }: Read): boolean => extent.source === source && extent.offset + extent.length === offset;
  return length + (recent.slice(-MAX_RUNS).findLast(continues)?.run ?? 0);
}

/**
 * Whether the last read is part of a walk through storage that needs more: it has missed, or has come to a new region.
 */
export function walksOn(recent: readonly Read[]): boolean {
  const { region, isMiss } = recent.at(-1) as Read;
  if (region === undefined || (!isMiss && recent.at(-2)?.region === region)) return false;
  if (!isMiss && recent.findIndex((read) => read.region === region) < recent.length - 1) return false;
  const last = recent.slice(-READS_THAT_MAKE_A_WALK);
  const countDistinct = (areAlike: (a: Read, b: Read) => boolean): number =>
    last.filter((read, index) => last.findIndex((other) => areAlike(read, other)) === index).length;
  return countDistinct(shareRegion) <= REGIONS_IN_A_WALK && countDistinct(shareStart) === READS_THAT_MAKE_A_WALK;
}

/** Whether the last reads follow the order of a folder's names. Files that were saved singly lie in no other order. */
export function walksFolder(recent: readonly Read[]): boolean {
  const places = recent.slice(-READS_IN_NAME_ORDER).map(({ place }) => place);
  const follows = (place: Place | undefined, index: number): boolean => {
    const previous = places[index];
    return !!place && previous?.dir === place.dir && previous.name < place.name;
  };
  return places.length === READS_IN_NAME_ORDER && places.slice(1).every(follows);
}

/**
 * Whether to load what is around a miss, which costs as much as `cost` requests: yes once the misses there have cost as
 * much. To push something else out of the cache, they must have cost twice that.
 */
export function isHot(misses: readonly Read[], { region, extent }: Read, cost: number, hasRoom: boolean): boolean {
  const isSmall = extent.length < SMALL_READ;
  const isAlike = (read: Read): boolean => read.region === region && read.extent.length < SMALL_READ === isSmall;
  if (misses.filter(isAlike).length >= Math.max(cost, 2) * (hasRoom ? 1 : 2)) return true;
  if (!hasRoom || !isSmall || cost > MAX_COST_ON_HABIT) return false;
  const regions = misses.map((read) => read.region).filter((each) => each !== undefined);
  return regions.length - new Set(regions).size >= RETURNS_THAT_MAKE_A_HABIT;
}

/**
 * What to fetch ahead of a run through one large file: about as much as it has read. A window holds a whole number of
 * its reads, so that none straddles two.
 */
export function windowsAhead({ extent: { offset, length }, run }: Read): Span[] {
  if (run === length || length > MAX_WINDOW) return [];
  const window = length * 2 ** Math.floor(Math.log2(Math.min(run, MAX_WINDOW) / length));
  if (run % window >= length) return [];
  const count = Math.min(Math.floor(run / window), WINDOWS_AHEAD);
  return Array.from({ length: count }, (_, index) => ({ offset: offset + length + index * window, length: window }));
}
