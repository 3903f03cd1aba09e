// The second part of a compressed block: how many literals to take, and then which earlier bytes to repeat.

import { bitsAt, check, type Input, streamTop, take } from './block.js';
import { buildTable, counts, readTable, states, TABLE_SIZE } from './states.js';

// The three kinds of codes, in the order of their tables.
const LITERALS = 0;
const OFFSETS = 1;
const MATCHES = 2;

const PREDEFINED_MODE = 0;
const RLE_MODE = 1;
const COMPRESSED_MODE = 2;
const SYMBOLS = [36, 31, 53];
/** The predefined distributions, each count plus one. */
const PREDEFINED = [
  '543333333333322233333333343222220000',
  '22222233322222222222222200000',
  '25433333322222222222222222222222222222222222220000000',
];
/** Below this, a loop copies faster than a call. */
const LONG_COPY = 48;

const literalCodes = /* @__PURE__ */ lengthCodes(0, 16, '1111223346789abcdefg');
const matchCodes = /* @__PURE__ */ lengthCodes(3, 32, '11112233445789abcdefg');

/** Of each kind's table; -1 while it has none. */
const accuracies = /* @__PURE__ */ new Int32Array(3);
/** The three latest offsets. */
let recent: [number, number, number];

/** Tables and offsets carry over from block to block, but not into another frame. */
export function forgetSequences(): void {
  accuracies.fill(-1);
  recent = [1, 4, 8];
}

/** Writes the block from `at` on, using up the literals between `literal` and `limit`. Returns where it ends. */
export function runSequences(input: Input, output: Uint8Array, at: number, literal: number, limit: number): number {
  let count = take(input, 8);
  if (count > 127) count = count === 255 ? take(input, 16) + 0x7f00 : ((count - 128) << 8) + take(input, 8);
  let position = input.end;
  if (count) {
    readTables(input);
    position = streamTop(position);
    const read = (width: number): number => bitsAt((position -= width), width);
    const next = (state: number): number => states[(state >> 16) + read((state >> 8) & 255)]!;
    const lengthOf = (code: number): number => (code >> 5) + read(code & 31);
    let literalState = states[LITERALS * TABLE_SIZE + read(accuracies[LITERALS]!)]!;
    let offsetState = states[OFFSETS * TABLE_SIZE + read(accuracies[OFFSETS]!)]!;
    let matchState = states[MATCHES * TABLE_SIZE + read(accuracies[MATCHES]!)]!;
    let [offset, second, third] = recent;
    for (;;) {
      const width = offsetState & 255;
      const value = (1 << width) + (width > 16 ? (read(width - 16) << 16) + read(16) : read(width));
      const matched = lengthOf(matchCodes[matchState & 255]!);
      const literals = lengthOf(literalCodes[literalState & 255]!);
      // The values 1 to 3 name the latest offsets, counted from the second if there are no literals.
      const choice = value > 3 ? 5 : literals ? value : value + 1;
      if (choice > 1) {
        const chosen = choice > 4 ? value - 3 : choice > 3 ? offset - 1 : choice > 2 ? third : second;
        if (choice > 2) third = second;
        second = offset;
        offset = chosen;
      }
      // A match that would overwrite literals still to come makes the block too long.
      check(offset > 0 && offset <= at + literals && literal + literals <= limit && at + matched <= literal);
      at = copy(output, at, literal, literals);
      at = copy(output, at, at - offset, matched);
      literal += literals;
      if (!--count) break;
      literalState = next(literalState);
      matchState = next(matchState);
      offsetState = next(offsetState);
    }
    recent = [offset, second, third];
  }
  check(position === input.position);
  return copy(output, at, literal, limit - literal);
}

/** Byte by byte in effect, so a source that runs into the target repeats. Returns the target's end. */
function copy(bytes: Uint8Array, to: number, from: number, length: number): number {
  const end = to + length;
  if (length > LONG_COPY && (from >= to || from + length <= to)) bytes.copyWithin(to, from, from + length);
  else while (to < end) bytes[to++] = bytes[from++]!;
  return end;
}

function readTables(input: Input): void {
  const modes = take(input, 8);
  check(!(modes & 3));
  for (let kind = LITERALS; kind <= MATCHES; kind++) {
    const mode = (modes >> (6 - 2 * kind)) & 3;
    const table = kind * TABLE_SIZE;
    const accuracy = kind === OFFSETS ? 5 : 6;
    if (mode === PREDEFINED_MODE) {
      const digits = PREDEFINED[kind]!;
      for (let symbol = 0; symbol < digits.length; symbol++) counts[symbol] = +digits[symbol]! - 1;
      accuracies[kind] = buildTable(table, accuracy, digits.length);
    } else if (mode === RLE_MODE) {
      const symbol = take(input, 8);
      check(symbol < SYMBOLS[kind]!);
      states[table] = (table << 16) | symbol;
      accuracies[kind] = 0;
    } else if (mode === COMPRESSED_MODE) accuracies[kind] = readTable(input, table, accuracy + 3, SYMBOLS[kind]!);
    check(accuracies[kind]! >= 0);
  }
}

/** For each code, `shortest length << 5 | extra bits`. After `plain` codes with none, their numbers are in base 36. */
function lengthCodes(length: number, plain: number, extraBits: string): Int32Array {
  return Int32Array.from('0'.repeat(plain) + extraBits, (digit) => {
    const width = parseInt(digit, 36);
    return (((length += 1 << width) - (1 << width)) << 5) | width;
  });
}
