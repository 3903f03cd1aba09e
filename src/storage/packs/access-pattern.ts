import type { Section } from './pack.js';

/** Reading a slice of a Blob costs about as much as reading this many more bytes. */
export const SLICE_COST = 256 << 10;

/** Older misses say too little about what is read next to push anything out of the cache. */
const REMEMBERED_MISSES = 256;
/** A walk goes through files in about the order in which they were stored, and so stays in few packs at a time. */
const PACKS_IN_A_WALK = 3;
const READS_THAT_MAKE_A_WALK = 8;
/** Once reads have come back to sections this often, a miss among small files is taken to foretell more. */
const RETURNS_THAT_MAKE_A_HABIT = 4;

/** Tells from the recent reads what is worth loading whole. */
export class AccessPattern {
  readonly #misses: Section[] = [];
  readonly #missCounts = new Map<Section, number>();
  readonly #missesEver = new WeakMap<Section, number>();
  /** The packs that were read last, oldest first, with the offsets that were read since each joined. */
  readonly #recent = new Map<number, Set<number>>();
  /** Packs that were read ahead of a walk and that it has not reached. */
  #ahead = new Set<number>();
  #returns = 0;

  noteMiss(section: Section): void {
    if (this.#missesEver.has(section)) this.#returns++;
    this.#missesEver.set(section, (this.#missesEver.get(section) ?? 0) + 1);
    this.#misses.push(section);
    this.#missCounts.set(section, (this.#missCounts.get(section) ?? 0) + 1);
    if (this.#misses.length <= REMEMBERED_MISSES) return;
    const oldest = this.#misses.shift() as Section;
    const count = (this.#missCounts.get(oldest) as number) - 1;
    if (count) this.#missCounts.set(oldest, count);
    else this.#missCounts.delete(oldest);
  }

  /** Whether its slices have cost as much as all of it would. To displace others, the recent ones must have cost twice that. */
  isHot(section: Section, isSmallRead: boolean, displaces: boolean): boolean {
    const costInSlices = Math.max((section.end - section.start) / SLICE_COST, 2);
    if (displaces) return (this.#missCounts.get(section) ?? 0) >= 2 * costInSlices;
    if (isSmallRead && this.#returns >= RETURNS_THAT_MAKE_A_HABIT) return true;
    return (this.#missesEver.get(section) ?? 0) >= costInSlices;
  }

  /** True, once, when a walk is seen to have entered the pack. */
  noteRead(pack: number, offset: number): boolean {
    let offsets = this.#recent.get(pack);
    if (!offsets) {
      this.#recent.set(pack, (offsets = new Set()));
      if (this.#recent.size > PACKS_IN_A_WALK) this.#recent.delete(this.#recent.keys().next().value as number);
    }
    if (this.#ahead.delete(pack)) return true;
    if (offsets.size === READS_THAT_MAKE_A_WALK) return false;
    return offsets.add(offset).size === READS_THAT_MAKE_A_WALK;
  }

  expect(packs: readonly number[]): void {
    this.#ahead = new Set(packs);
  }

  /** Sections hold their bytes, and must not outlive their packs. */
  clear(): void {
    this.#misses.length = 0;
    this.#missCounts.clear();
    this.#returns = 0;
  }
}
