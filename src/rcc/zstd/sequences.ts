// The second part of a compressed block: how many literals to take, and then which earlier bytes to repeat.

import { bitsAt, check, type Input, streamTop, take } from './block.js';
import {
  type CodeKind,
  LITERAL_LENGTH_BASELINES,
  LITERAL_LENGTH_BITS,
  LITERAL_LENGTH_CODES,
  MATCH_LENGTH_BASELINES,
  MATCH_LENGTH_BITS,
  MATCH_LENGTH_CODES,
  OFFSET_CODES,
} from './codes.js';
import {
  baseOfNext,
  bitsToNext,
  readDistribution,
  setDistribution,
  setOneSymbol,
  states,
  symbolOf,
  TABLE_SIZE,
} from './states.js';

// The three kinds of codes, in the order of their tables.
const LITERALS = 0;
const OFFSETS = 1;
const MATCHES = 2;

// Where a kind's table comes from. In the fourth mode, it is that of the block before.
const PREDEFINED_MODE = 0;
const RLE_MODE = 1;
const COMPRESSED_MODE = 2;

/** The offset values up to this one name a recent offset. A higher one is an offset plus this. */
const RECENT_OFFSETS = 3;
/** Below this, a loop copies faster than a call. */
const LONG_COPY = 48;
const NO_TABLE = -1;

/** Of each kind's table. */
const accuracies = /* @__PURE__ */ new Int32Array(3);
/** The three latest offsets. */
let recent: [number, number, number];

/** Tables and offsets carry over from block to block, but not into another frame. */
export function forgetSequences(): void {
  accuracies.fill(NO_TABLE);
  recent = [1, 4, 8];
}

/** Writes the block from `at` on, using up the literals between `literal` and `limit`. Returns where it ends. */
export function runSequences(input: Input, output: Uint8Array, at: number, literal: number, limit: number): number {
  const count = readSequenceCount(input);
  let position = input.end;
  if (count > 0) {
    readTables(input);
    position = streamTop(position);
    const read = (width: number): number => {
      position -= width;
      return bitsAt(position, width);
    };
    const next = (state: number): number => states[baseOfNext(state) + read(bitsToNext(state))]!;
    let literalState = states[LITERALS * TABLE_SIZE + read(accuracies[LITERALS]!)]!;
    let offsetState = states[OFFSETS * TABLE_SIZE + read(accuracies[OFFSETS]!)]!;
    let matchState = states[MATCHES * TABLE_SIZE + read(accuracies[MATCHES]!)]!;
    let [offset, second, third] = recent;
    for (let left = count; left > 0; left--) {
      const offsetBits = symbolOf(offsetState);
      // One read takes at most 25 bits.
      const extra = offsetBits > 16 ? (read(offsetBits - 16) << 16) + read(16) : read(offsetBits);
      const offsetValue = (1 << offsetBits) + extra;
      const matchCode = symbolOf(matchState);
      const matched = MATCH_LENGTH_BASELINES[matchCode]! + read(MATCH_LENGTH_BITS[matchCode]!);
      const literalCode = symbolOf(literalState);
      const literals = LITERAL_LENGTH_BASELINES[literalCode]! + read(LITERAL_LENGTH_BITS[literalCode]!);

      // Without literals, the latest offset would only lengthen the match before, so the ranks start at the second.
      const rank = literals > 0 ? offsetValue : offsetValue + 1;
      if (rank > 1) {
        let chosen: number;
        if (offsetValue > RECENT_OFFSETS) chosen = offsetValue - RECENT_OFFSETS;
        else if (rank === 2) chosen = second;
        else if (rank === 3) chosen = third;
        else chosen = offset - 1;
        if (rank > 2) third = second;
        second = offset;
        offset = chosen;
      }

      // A match that would overwrite literals still to come makes the block too long.
      check(offset > 0 && offset <= at + literals && literal + literals <= limit && at + matched <= literal);
      at = copy(output, at, literal, literals);
      at = copy(output, at, at - offset, matched);
      literal += literals;
      if (left > 1) {
        literalState = next(literalState);
        matchState = next(matchState);
        offsetState = next(offsetState);
      }
    }
    recent = [offset, second, third];
  }
  check(position === input.position);
  return copy(output, at, literal, limit - literal);
}

/** The count takes one, two or three bytes. */
function readSequenceCount(input: Input): number {
  const first = take(input, 8);
  if (first < 128) return first;
  return first < 255 ? ((first - 128) << 8) + take(input, 8) : 0x7f00 + take(input, 16);
}

/** Byte by byte in effect, so a source that runs into the target repeats. Returns the target's end. */
function copy(bytes: Uint8Array, to: number, from: number, length: number): number {
  const end = to + length;
  if (length > LONG_COPY && (from >= to || from + length <= to)) bytes.copyWithin(to, from, from + length);
  else while (to < end) bytes[to++] = bytes[from++]!;
  return end;
}

function readTables(input: Input): void {
  const reserved = take(input, 2);
  const matchMode = take(input, 2);
  const offsetMode = take(input, 2);
  const literalMode = take(input, 2);
  check(reserved === 0);
  readTable(input, LITERALS, LITERAL_LENGTH_CODES, literalMode);
  readTable(input, OFFSETS, OFFSET_CODES, offsetMode);
  readTable(input, MATCHES, MATCH_LENGTH_CODES, matchMode);
}

function readTable(input: Input, index: number, kind: CodeKind, mode: number): void {
  const table = index * TABLE_SIZE;
  if (mode === PREDEFINED_MODE) {
    accuracies[index] = setDistribution(table, kind.predefinedAccuracy, kind.predefined);
  } else if (mode === RLE_MODE) {
    const symbol = take(input, 8);
    check(symbol < kind.symbols);
    accuracies[index] = setOneSymbol(table, symbol);
  } else if (mode === COMPRESSED_MODE) {
    accuracies[index] = readDistribution(input, table, kind.maxAccuracy, kind.symbols);
  }
  check(accuracies[index] !== NO_TABLE);
}
