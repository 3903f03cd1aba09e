// Tables for finite state entropy decoders (RFC 8878, section 4.1).

import { check, type Input, log2, take } from './block.js';

/** The tables lie side by side in `states`, this far apart. */
export const TABLE_SIZE = 512;
const MIN_ACCURACY = 5;
/** The count of a symbol that is rarer than one in the table's size. */
const RARE = -1;

/** Each state packs what {@link symbolOf}, {@link bitsToNext} and {@link baseOfNext} give into one number. */
export const states = /* @__PURE__ */ new Int32Array(4 * TABLE_SIZE);
/** How often each symbol occurs. */
const counts = /* @__PURE__ */ new Int16Array(256);

function packState(symbol: number, bits: number, base: number): number {
  return (base << 16) | (bits << 8) | symbol;
}

export function symbolOf(state: number): number {
  return state & 0xff;
}

/** How many bits to read and add to the base, to have the next state's index in `states`. */
export function bitsToNext(state: number): number {
  return (state >> 8) & 0xff;
}

export function baseOfNext(state: number): number {
  return state >> 16;
}

// Each of the next three fills the table at an index of `states`, and returns its accuracy: the bits in a first state.

/** For a symbol that only ever follows itself. */
export function setOneSymbol(table: number, symbol: number): number {
  states[table] = packState(symbol, 0, table);
  return 0;
}

export function setDistribution(table: number, accuracy: number, distribution: readonly number[]): number {
  for (let symbol = 0; symbol < distribution.length; symbol++) counts[symbol] = distribution[symbol]!;
  buildTable(table, accuracy, distribution.length);
  return accuracy;
}

export function readDistribution(input: Input, table: number, maxAccuracy: number, maxSymbols: number): number {
  const accuracy = take(input, 4) + MIN_ACCURACY;
  let symbols = 0;
  let left = 1 << accuracy;
  while (left > 0) {
    const count = readCount(input, left);
    counts[symbols++] = count;
    left -= Math.abs(count);
    if (count !== 0) continue;
    // A zero is followed by the number of further zeros, in steps of up to 3.
    let zeros: number;
    do {
      zeros = take(input, 2);
      for (let zero = 0; zero < zeros; zero++) counts[symbols++] = 0;
    } while (zeros === 3);
  }
  check(accuracy <= maxAccuracy && symbols <= maxSymbols);
  input.position = Math.ceil(input.position / 8) * 8;
  buildTable(table, accuracy, symbols);
  return accuracy;
}

/** Reads a count between `RARE` and `left`. The small ones take one bit less than the others. */
function readCount(input: Input, left: number): number {
  const width = log2(left + 1);
  const shortValues = (2 << width) - left - 2;
  let value = take(input, width);
  if (value >= shortValues && take(input, 1)) value += (1 << width) - shortValues;
  return value + RARE;
}

/** Builds a table from the first `symbols` of `counts`. */
function buildTable(table: number, accuracy: number, symbols: number): void {
  const size = 1 << accuracy;
  // The rare symbols take the last states, and the others are spread over the rest.
  let free = size;
  for (let symbol = 0; symbol < symbols; symbol++) if (counts[symbol] === RARE) states[table + --free] = symbol;
  const stride = (size >> 1) + (size >> 3) + 3;
  for (let symbol = 0, at = 0; symbol < symbols; symbol++) {
    for (let count = counts[symbol]!; count > 0; count--) {
      states[table + at] = symbol;
      do at = (at + stride) & (size - 1);
      while (at >= free);
    }
    counts[symbol] = Math.abs(counts[symbol]!);
  }
  for (let at = table; at < table + size; at++) {
    const symbol = states[at]!;
    const rank = counts[symbol]!++;
    const bits = accuracy - log2(rank);
    states[at] = packState(symbol, bits, table + (rank << bits) - size);
  }
}
