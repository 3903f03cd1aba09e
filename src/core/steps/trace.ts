import type { Entry } from '../tree/entry.js';

/** What the runs of a step have drawn and found, so that the next can do the same. It upholds invariants 10 and 11. */
export class Trace {
  /** The id of each entry that it has made, by a name that says which entry that is. */
  readonly ids = new Map<string, number>();
  /** Ids from a writer that gave them no names, in the order in which the first run is to take them. */
  unnamedIds: readonly number[] | undefined;
  /** The revisions that the last run gave out. They stand for the same bytes only if the footprint is the same. */
  revisions: number[] = [];
  /** A hash of the entries that the last run replaced, removed or copied, and of how many files it made. */
  footprint: number | undefined;
  /** Whether a run must find what the last one found, and make nothing new. So it is for a step that was left behind. */
  isBinding = false;

  constructor(
    /** The time of the first run. */
    readonly now: number,
  ) {}
}

/** What setting a row adds to a footprint. Folders merge, and their times move with every name, so neither counts. */
export function markOf(before: Entry | undefined, entry: Entry | undefined): number {
  if (!before) return entry && entry.type !== 'directory' ? 1 : 0;
  const isTouch = before.type === 'directory' && before.id === entry?.id && before.mode === entry.mode;
  return isTouch ? 0 : stampOf(before);
}

/** A hash of which entry it is and what it holds. Times are left out, as they depend on who has looked at them. */
export function stampOf({ id, revision, mode }: Entry): number {
  return mix(mix(mix(mix(mix(0, id), id / 2 ** 32), revision), revision / 2 ** 32), mode);
}

function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x85ebca6b);
  return product ^ (product >>> 13);
}
