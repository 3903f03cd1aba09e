let last = 0;

/** Counts up from a random start, so that tabs need not agree on ids and neighbours still differ by little. */
export function uniqueId(): number {
  if (!last) {
    const [high = 0, low = 0] = crypto.getRandomValues(new Uint32Array(2));
    last = ((high >>> 12) + 1) * 2 ** 32 + low;
  }
  return ++last;
}
