import type { Clock } from './entry.js';

/** A revision is at least the time, counted in this many to a millisecond. Part of the stored format. */
export const REVISIONS_PER_MS = 1024;
/** Revisions lie up to this far apart, at random, so that tabs that write one file at once do not draw the same. */
const MAX_REVISION_STRIDE = 2 ** 16;

let lastId = 0;
let lastRevision = 0;

/** Counts up from a random start, so that tabs need not agree on ids and neighbours still differ by little. */
export function uniqueId(): number {
  if (!lastId) {
    const [high = 0, low = 0] = crypto.getRandomValues(new Uint32Array(2));
    lastId = ((high >>> 12) + 1) * 2 ** 32 + low;
  }
  return ++lastId;
}

/**
 * A revision above `previous` that this tab has never given out. Counting by one would give a write that was taken
 * back, or that lost to another tab's, the same revision as the write that came in its place.
 */
export function nextRevision(previous: number): number {
  const floor = Math.max(previous, lastRevision, Date.now() * REVISIONS_PER_MS);
  return (lastRevision = floor + 1 + Math.floor(Math.random() * MAX_REVISION_STRIDE));
}

/** For a change whose revisions no later run may repeat. */
export function freshClock(now: number): Clock {
  return { now, newRevision: nextRevision };
}
