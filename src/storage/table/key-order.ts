import type { Place } from '../../core/tree/tree.js';

export const FIRST_KEY: Place = { dir: 0, name: '' };

export function compareKeys(a: Place, b: Place): number {
  return a.dir - b.dir || (a.name < b.name ? -1 : a.name > b.name ? 1 : 0);
}

/** Of ranges sorted by their first key, the index of the one that holds a key. */
export function rangeIndex(ranges: readonly Place[], dir: number, name: string): number {
  let low = 0;
  for (let high = ranges.length - 1; low < high;) {
    const middle = (low + high + 1) >> 1;
    const first = ranges[middle] as Place;
    if (first.dir < dir || (first.dir === dir && first.name <= name)) low = middle;
    else high = middle - 1;
  }
  return low;
}
