// Tables for finite state entropy decoders.

import { check, type Input, log2, take } from './block.js';

/** The tables lie side by side in `states`, this far apart. */
export const TABLE_SIZE = 512;

/** For each state, `index of the next << 16 | bits to add to it << 8 | symbol`. */
export const states = /* @__PURE__ */ new Int32Array(4 * TABLE_SIZE);
/** How often each symbol occurs. -1 is a symbol rarer than one in the table's size. */
export const counts = /* @__PURE__ */ new Int16Array(256);

/** Reads a distribution and builds its table. Returns its accuracy: the bits in a first state. */
export function readTable(input: Input, table: number, maxAccuracy: number, maxSymbols: number): number {
  const accuracy = take(input, 4) + 5;
  let symbols = 0;
  for (let left = 1 << accuracy; left > 0;) {
    const width = log2(left + 1);
    const shortValues = (2 << width) - left - 2;
    let value = take(input, width);
    if (value >= shortValues && take(input, 1)) value += (1 << width) - shortValues;
    left -= Math.abs((counts[symbols++] = value - 1));
    for (let zeros = value === 1 ? 3 : 0; zeros === 3;) {
      for (let more = (zeros = take(input, 2)); more--;) counts[symbols++] = 0;
    }
  }
  check(accuracy <= maxAccuracy && symbols <= maxSymbols);
  input.position = (input.position + 7) & ~7;
  return buildTable(table, accuracy, symbols);
}

/** Builds the table at an index of `states` from the first `symbols` of `counts`, and returns `accuracy`. */
export function buildTable(table: number, accuracy: number, symbols: number): number {
  const size = 1 << accuracy;
  let free = size;
  for (let symbol = 0; symbol < symbols; symbol++) if (counts[symbol]! < 0) states[table + --free] = symbol;
  for (let symbol = 0, at = 0; symbol < symbols; symbol++) {
    for (let count = counts[symbol]!; count > 0; count--) {
      states[table + at] = symbol;
      do at = (at + (size >> 1) + (size >> 3) + 3) & (size - 1);
      while (at >= free);
    }
    counts[symbol] = Math.abs(counts[symbol]!);
  }
  for (let at = table; at < table + size; at++) {
    const symbol = states[at]!;
    const rank = counts[symbol]!++;
    const width = accuracy - log2(rank);
    states[at] = ((table + (rank << width) - size) << 16) | (width << 8) | symbol;
  }
  return accuracy;
}
