// A block of bzip2 went through four stages, undone here from last to first: runs of equal bytes were shortened, the
// block was sorted (Burrows-Wheeler), bytes became ranks in a move-to-front list, and the ranks got Huffman codes.
// Its own checksums are skipped, since the zip has one.
// Not a library: seek-bzip and wasm-bz2 cannot pause inside a file, and unbzip2-stream takes 2 GB for 200 MB of zeros.

import { type Decoding, type Input, OUTPUT_STEP } from './decoding.js';

const SIGNATURE = 0x425a68; // 'BZh', followed by a digit that gives the block size.
const BLOCK_SIZE_UNIT = 100_000;
/** Each has 48 bits, given here in halves. */
const BLOCK_MARK = [0x314159, 0x265359] as const;
const END_MARK = [0x177245, 0x385090] as const;
/** More input than a block's header takes, and than one symbol does. */
const HEADER_MARGIN = 1 << 16;
const SYMBOL_MARGIN = 4;
const LONGEST_CODE = 20;
/** A block changes to another of its codes after this many symbols. */
const GROUP_LENGTH = 50;
/** The symbols 0 and 1 are the digits of how often the first rank repeats. */
const LAST_RUN_SYMBOL = 1;
/** After this many equal bytes comes the count of further ones. */
const RUN_START = 4;
const LONGEST_RUN = 255;

/** A Huffman code: how many symbols have each length, and the symbols in the order of their codes. */
interface Code {
  counts: number[];
  symbols: number[];
}

/** Decodes a bzip2 stream that should give `size` bytes. */
export function* decodeBzip2(input: Input, size: number): Decoding {
  while (input.lacks(HEADER_MARGIN)) yield;
  if (input.bits(24) !== SIGNATURE) throw new Error('the signature is wrong');
  const level = Number(String.fromCharCode(input.bits(8)));
  if (!level) throw new Error('the block size is wrong');
  // Shortening runs can add one byte to four. A small file is spared a large buffer.
  const block = new Uint8Array(Math.min(level * BLOCK_SIZE_UNIT, size * 2));

  for (;;) {
    while (input.lacks(HEADER_MARGIN)) yield;
    const mark = [input.bits(24), input.bits(24)];
    if (END_MARK.every((half, index) => half === mark[index])) break;
    if (BLOCK_MARK.some((half, index) => half !== mark[index])) throw new Error('a block has no mark');
    input.bits(16); // The checksum, in halves.
    input.bits(16);
    if (input.bits(1)) throw new Error('a block is randomised, as only bzip2 before 0.9.5 did');
    const origin = input.bits(24);
    const length = yield* readSorted(input, block);
    yield* expandRuns(unsort(block.subarray(0, length), origin));
  }
  if (!size) yield new Uint8Array();
}

/** Undoes the Huffman codes and the ranks. It fills `block`, and tells how far. */
function* readSorted(input: Input, block: Uint8Array): Generator<undefined, number> {
  const ranks = readUsedBytes(input);
  const endSymbol = ranks.length + 1;
  const groups = readGroupCodes(input, endSymbol + 1);
  let length = 0;
  let digitWeight = 1;
  for (const code of groups) {
    while (input.lacks(GROUP_LENGTH * SYMBOL_MARGIN)) yield;
    for (let done = 0; done < GROUP_LENGTH; done++) {
      const symbol = readSymbol(input, code);
      if (symbol === endSymbol) return length;
      const isRun = symbol <= LAST_RUN_SYMBOL;
      const count = isRun ? (symbol + 1) * digitWeight : 1;
      digitWeight = isRun ? digitWeight * 2 : 1;
      if (length + count > block.length) throw new Error('a block is too long');
      const byte = isRun ? ranks[0]! : moveToFront(ranks, symbol - 1);
      for (const end = length + count; length < end; length++) block[length] = byte;
    }
  }
  throw new Error('a block has no end');
}

/** The byte values that occur, stored as 16 flags for each range of 16 that has any. */
function readUsedBytes(input: Input): Uint8Array {
  const flagged = (flags: number): number[] => [...Array(16).keys()].filter((index) => flags & (0x8000 >> index));
  const used = flagged(input.bits(16)).flatMap((range) => flagged(input.bits(16)).map((index) => range * 16 + index));
  if (!used.length) throw new Error('a block uses no bytes');
  return Uint8Array.from(used);
}

/** The code of each group of symbols. */
function readGroupCodes(input: Input, symbolCount: number): Code[] {
  const ranks = Uint8Array.from(Array(input.bits(3)).keys());
  const choices = Array.from({ length: input.bits(15) }, () => {
    let rank = 0;
    while (input.bits(1)) rank++;
    if (rank >= ranks.length) throw new Error('a group has no code');
    return moveToFront(ranks, rank);
  });
  const codes = Array.from(ranks, () => readCode(input, symbolCount));
  return choices.map((choice) => codes[choice]!);
}

/** Each symbol's length is given as steps up or down from the one before. */
function readCode(input: Input, symbolCount: number): Code {
  const byLength = Array.from({ length: LONGEST_CODE + 1 }, (): number[] => []);
  let length = input.bits(5);
  for (let symbol = 0; symbol < symbolCount; symbol++) {
    while (input.bits(1)) length += input.bits(1) ? -1 : 1;
    if (length < 1 || length > LONGEST_CODE) throw new Error('a code is described wrongly');
    byLength[length]!.push(symbol);
  }
  return { counts: byLength.map((symbols) => symbols.length), symbols: byLength.flat() };
}

function readSymbol(input: Input, { counts, symbols }: Code): number {
  // `offset` counts from the first code of the length in hand, and `shorter` is the number of symbols before that.
  for (let length = 1, offset = 0, shorter = 0; length <= LONGEST_CODE; length++) {
    const count = counts[length]!;
    offset = offset * 2 + input.bits(1);
    if (offset < count) return symbols[shorter + offset]!;
    offset -= count;
    shorter += count;
  }
  throw new Error('bits stand for no symbol');
}

function moveToFront(list: Uint8Array, rank: number): number {
  const value = list[rank]!;
  for (let at = rank; at > 0; at--) list[at] = list[at - 1]!;
  return (list[0] = value);
}

/** Undoes the Burrows-Wheeler transform. `origin` is the place of the real block among its sorted rotations. */
function unsort(sorted: Uint8Array, origin: number): Uint8Array {
  if (origin >= sorted.length) throw new Error('a block starts outside itself');
  const starts = new Uint32Array(257);
  for (const byte of sorted) starts[byte + 1]!++;
  for (let byte = 1; byte < 256; byte++) starts[byte]! += starts[byte - 1]!;
  const successors = new Uint32Array(sorted.length);
  for (let at = 0; at < sorted.length; at++) successors[starts[sorted[at]!]!++] = at;

  const bytes = new Uint8Array(sorted.length);
  for (let at = 0, from = origin; at < bytes.length; at++) {
    from = successors[from]!;
    bytes[at] = sorted[from]!;
  }
  return bytes;
}

function* expandRuns(bytes: Uint8Array): Generator<Uint8Array> {
  const output = new Uint8Array(Math.min(bytes.length, OUTPUT_STEP) + LONGEST_RUN);
  let written = 0;
  let previous = 0;
  let run = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at]!;
    if (run === RUN_START) {
      output.fill(previous, written, written + byte);
      written += byte;
      run = 0;
    } else {
      run = byte === previous ? run + 1 : 1;
      output[written++] = previous = byte;
    }
    if (written + LONGEST_RUN > output.length) {
      yield output.slice(0, written);
      written = 0;
    }
  }
  yield output.slice(0, written);
}
