// The first part of a compressed block: the bytes that are not copies of earlier ones.

import { bitsAt, check, type Input, log2, streamTop, take } from './block.js';
import { readTable, states, TABLE_SIZE } from './states.js';

const RLE = 1;
const HUFFMAN = 2;
const MAX_CODE_BITS = 11;
const WEIGHT_TABLE = 3 * TABLE_SIZE;

const weights = /* @__PURE__ */ new Uint8Array(256);
/** For each value of the next `codeBits` bits, `length of the code << 8 | byte`. */
const codes = /* @__PURE__ */ new Uint16Array(1 << MAX_CODE_BITS);
/** Where in `codes` the next byte of each weight goes. */
const starts = /* @__PURE__ */ new Int32Array(MAX_CODE_BITS + 2);
let codeBits = 0;

/** A block may use the table of the one before, but not that of another frame. */
export function forgetHuffmanTable(): void {
  codeBits = 0;
}

/** Puts the literals at the end of the room that the block has, from `filled` to `limit`, and returns their start. */
export function decodeLiterals(input: Input, output: Uint8Array, filled: number, limit: number): number {
  const type = take(input, 2);
  const format = take(input, 2);
  const width = type < HUFFMAN ? (format & 1 ? format * 4 + 8 : 5) : format < 2 ? 10 : format * 4 + 6;
  if (width === 5) input.position--;
  const first = limit - take(input, width);
  check(first >= filled);
  if (type < RLE) for (let at = first; at < limit; at++) output[at] = take(input, 8);
  else if (type === RLE) output.fill(take(input, 8), first, limit);
  else {
    const end = take(input, width) * 8 + input.position;
    if (type === HUFFMAN) buildHuffmanTable(readWeights(input));
    check(codeBits && end <= input.end);
    const others = format ? 3 : 0;
    const share = (limit - first + 3) >> 2;
    let start = input.position + others * 16;
    for (let stream = 0, at = first; stream <= others; stream++) {
      const isLast = stream === others;
      const stop = isLast ? end : start + take(input, 16) * 8;
      check(start < stop && stop <= end && at <= limit);
      // RFC 8878 calls a stream faulty unless it is used up exactly. libzstd's fast path lets many such through.
      check(decodeStream(streamTop(stop), output, at, isLast ? limit : (at += share)) === start);
      start = stop;
    }
    input.position = end;
  }
  return first;
}

/** Returns the position that it has read back to. */
function decodeStream(position: number, output: Uint8Array, at: number, end: number): number {
  for (const width = codeBits; at < end; at++) {
    const code = codes[bitsAt(position - width, width)]!;
    output[at] = code;
    position -= code >> 8;
  }
  return position;
}

/** Returns their number. */
function readWeights(input: Input): number {
  const header = take(input, 8);
  let count = 0;
  if (header > 127) {
    // Two to a byte, the high half first.
    while (count < ((header - 126) & ~1)) weights[count++ ^ 1] = take(input, 4);
    return header - 127;
  }
  const end = input.position + header * 8;
  const accuracy = readTable(input, WEIGHT_TABLE, 6, 256);
  let position = streamTop(end);
  // Two decoders take turns until the bits run out.
  let state = states[WEIGHT_TABLE + bitsAt((position -= accuracy), accuracy)]!;
  let other = states[WEIGHT_TABLE + bitsAt((position -= accuracy), accuracy)]!;
  check(position >= input.position);
  while (position >= input.position) {
    check(count < 254);
    weights[count++] = state;
    const width = (state >> 8) & 255;
    const next = states[(state >> 16) + bitsAt((position -= width), width)]!;
    state = other;
    other = next;
  }
  weights[count++] = state;
  input.position = end;
  return count;
}

function buildHuffmanTable(count: number): void {
  let total = 0;
  for (let byte = 0; byte < count; byte++) total += (1 << Math.min(weights[byte]!, MAX_CODE_BITS + 1)) >> 1;
  codeBits = log2(total) + 1;
  // The last weight is left out: it is the one that fills the table.
  const rest = (1 << codeBits) - total;
  check(total && codeBits <= MAX_CODE_BITS && !(rest & (rest - 1)));
  weights[count] = log2(rest) + 1;
  starts.fill(0);
  for (let byte = 0; byte <= count; byte++) starts[weights[byte]! + 1]! += (1 << weights[byte]!) >> 1;
  check(starts[2]);
  for (let weight = 1; weight < codeBits; weight++) starts[weight + 1]! += starts[weight]!;
  for (let byte = 0; byte <= count; byte++) {
    const weight = weights[byte]!;
    const code = ((codeBits + 1 - weight) << 8) | byte;
    for (let at = starts[weight]!, end = (starts[weight]! += (1 << weight) >> 1); at < end; at++) codes[at] = code;
  }
}
