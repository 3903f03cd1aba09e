// The first part of a compressed block: the bytes that are not copies of earlier ones.

import { bitsAt, check, type Input, log2, streamTop, take } from './block.js';
import { baseOfNext, bitsToNext, readDistribution, states, symbolOf, TABLE_SIZE } from './states.js';

// How literals are stored. The fourth type is Huffman codes with the table of the block before.
const RAW = 0;
const RLE = 1;
const HUFFMAN = 2;

/** The bits of each of the two sizes before Huffman codes, by the size format. */
const CODED_SIZE_BITS = [10, 10, 14, 18];
/** In the other size formats, the codes come in four streams. */
const ONE_STREAM_FORMAT = 0;
const STREAM_SIZE_BITS = 16;

const MAX_CODE_BITS = 11;
/** The weights' table lies behind the three of the sequences. */
const WEIGHT_TABLE = 3 * TABLE_SIZE;
const MAX_WEIGHT_ACCURACY = 6;

const weights = /* @__PURE__ */ new Uint8Array(256);
/** For each value of the next `codeBits` bits, `length of the code << 8 | byte`. */
const codes = /* @__PURE__ */ new Uint16Array(1 << MAX_CODE_BITS);
/** Where in `codes` the next byte of each weight goes. */
const starts = /* @__PURE__ */ new Int32Array(MAX_CODE_BITS + 2);
/** The length of the longest code; 0 while there is no table. */
let codeBits = 0;

/** A block may use the table of the one before, but not that of another frame. */
export function forgetHuffmanTable(): void {
  codeBits = 0;
}

/** Puts the literals at the end of the room that the block has, from `filled` to `limit`, and returns their start. */
export function decodeLiterals(input: Input, output: Uint8Array, filled: number, limit: number): number {
  const type = take(input, 2);
  if (type === RAW || type === RLE) {
    const first = limit - readPlainSize(input);
    check(first >= filled);
    if (type === RLE) output.fill(take(input, 8), first, limit);
    else for (let at = first; at < limit; at++) output[at] = take(input, 8);
    return first;
  }

  const format = take(input, 2);
  const first = limit - take(input, CODED_SIZE_BITS[format]!);
  const codedSize = take(input, CODED_SIZE_BITS[format]!);
  const end = input.position + codedSize * 8;
  check(first >= filled && end <= input.end);
  if (type === HUFFMAN) buildHuffmanTable(readWeights(input));
  check(codeBits > 0);

  // The sizes of all streams but the last come first. Each of those holds an equal share of the literals.
  const sizedStreams = format === ONE_STREAM_FORMAT ? 0 : 3;
  const share = Math.ceil((limit - first) / 4);
  let start = input.position + sizedStreams * STREAM_SIZE_BITS;
  for (let stream = 0; stream <= sizedStreams; stream++) {
    const isLast = stream === sizedStreams;
    const stop = isLast ? end : start + take(input, STREAM_SIZE_BITS) * 8;
    const at = first + stream * share;
    check(start < stop && stop <= end && at <= limit);
    // RFC 8878 calls a stream faulty unless it is used up exactly. libzstd's fast path lets many such through.
    check(decodeStream(streamTop(stop), output, at, isLast ? limit : at + share) === start);
    start = stop;
  }
  input.position = end;
  return first;
}

/** One or two bits say how wide the size is. */
function readPlainSize(input: Input): number {
  if (take(input, 1) === 0) return take(input, 5);
  return take(input, 1) === 0 ? take(input, 12) : take(input, 20);
}

/** Returns the position that it has read back to. */
function decodeStream(position: number, output: Uint8Array, at: number, end: number): number {
  for (const width = codeBits; at < end; at++) {
    const code = codes[bitsAt(position - width, width)]!;
    output[at] = code & 0xff;
    position -= code >> 8;
  }
  return position;
}

/** Fills `weights`, and returns their number. */
function readWeights(input: Input): number {
  const header = take(input, 8);
  if (header < 128) return readCodedWeights(input, input.position + header * 8);
  const count = header - 127;
  for (let index = 0; index < count; index += 2) {
    const pair = take(input, 8);
    weights[index] = pair >> 4;
    weights[index + 1] = pair & 0xf;
  }
  return count;
}

function readCodedWeights(input: Input, end: number): number {
  const accuracy = readDistribution(input, WEIGHT_TABLE, MAX_WEIGHT_ACCURACY, weights.length);
  let position = streamTop(end) - 2 * accuracy;
  check(position >= input.position);
  // Two decoders take turns until the bits run out.
  let state = states[WEIGHT_TABLE + bitsAt(position + accuracy, accuracy)]!;
  let other = states[WEIGHT_TABLE + bitsAt(position, accuracy)]!;
  let count = 0;
  while (position >= input.position) {
    // Room must stay for the other decoder's last weight, and for the one that is left out.
    check(count < weights.length - 2);
    weights[count++] = symbolOf(state);
    const width = bitsToNext(state);
    position -= width;
    const next = states[baseOfNext(state) + bitsAt(position, width)]!;
    state = other;
    other = next;
  }
  weights[count++] = symbolOf(state);
  input.position = end;
  return count;
}

/** How many places in `codes` a byte of this weight has. */
function placesOf(weight: number): number {
  return (1 << weight) >> 1;
}

function buildHuffmanTable(count: number): void {
  let total = 0;
  for (let byte = 0; byte < count; byte++) total += placesOf(Math.min(weights[byte]!, MAX_CODE_BITS + 1));
  codeBits = log2(total) + 1;
  // The last weight is left out: it is the one that fills the table, so the rest must be a power of two.
  const rest = (1 << codeBits) - total;
  check(total > 0 && codeBits <= MAX_CODE_BITS && (rest & (rest - 1)) === 0);
  weights[count] = log2(rest) + 1;

  starts.fill(0);
  for (let byte = 0; byte <= count; byte++) starts[weights[byte]! + 1]! += placesOf(weights[byte]!);
  // Some byte must have weight 1, or no code would be `codeBits` long.
  check(starts[2]);
  for (let weight = 1; weight < codeBits; weight++) starts[weight + 1]! += starts[weight]!;
  for (let byte = 0; byte <= count; byte++) {
    const weight = weights[byte]!;
    const code = ((codeBits + 1 - weight) << 8) | byte;
    const end = starts[weight]! + placesOf(weight);
    for (let at = starts[weight]!; at < end; at++) codes[at] = code;
    starts[weight] = end;
  }
}
