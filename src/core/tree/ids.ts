/** Revisions follow the clock, with this many to a millisecond. Part of the stored format. */
export const REVISIONS_PER_MS = 1024;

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
  const floor = Math.max(previous, Date.now() * REVISIONS_PER_MS);
  // Tabs that write in the same millisecond start at different points in it.
  if (lastRevision < floor) lastRevision = floor + Math.floor(Math.random() * REVISIONS_PER_MS);
  return ++lastRevision;
}
