// fzstd trusts its input. It pads or cuts its output to the declared size, reads zeros from before the start, and can
// be kept busy for minutes or for ever by a few bytes. So a frame is measured before it is handed over (RFC 8878).

import { decompress } from 'fzstd';

const MAX_BLOCK_SIZE = 1 << 17;
const RLE = 1;
const COMPRESSED = 2;

/** For each state of a finite state entropy decoder: `next << 16 | bitCount << 8 | symbol`. Its length is 2^accuracy. */
type Table = number[];

/** What carries over from block to block. */
interface History {
  /** For literal lengths, offsets and match lengths. */
  tables: Table[];
  /** The three latest offsets. */
  offsets: [number, number, number];
  /** The bytes so far. */
  total: number;
}

/** The predefined distributions of literal lengths, offsets and match lengths, each count plus one. */
const PREDEFINED = [
  '543333333333322233333333343222220000',
  '22222233322222222222222200000',
  '25433333322222222222222222222222222222222222220000000',
];
/** How many extra bits follow each literal length code from 16 on, and each match length code from 32 on, in base 36. */
const LITERAL_BITS = '111122334' + '6789abcdefg';
const MATCH_BITS = '11112233445' + '789abcdefg';

let predefined: Table[] | undefined;
let literalCodes: number[] | undefined;
let matchCodes: number[] | undefined;

function check(condition: unknown): asserts condition {
  if (!condition) throw new Error('invalid zstd data');
}

/** Up to 25 bits, the lowest first. */
function bitsAt(bytes: Uint8Array, position: number, count: number): number {
  const at = position >>> 3;
  const word = bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24);
  return (word >>> (position & 7)) & ((1 << count) - 1);
}

/** Where the declared size lies in a frame, and where its blocks start. */
function sizeField(descriptor: number): [start: number, end: number] {
  const singleSegment = (descriptor >> 5) & 1;
  const start = 6 - singleSegment + ((1 << (descriptor & 3)) >> 1);
  return [start, start + (descriptor >> 6 ? 1 << (descriptor >> 6) : singleSegment)];
}

/** The size that the frame at `at` declares; -1 if it declares none or is no frame. */
export function zstdSize(view: DataView, at: number, length: number): number {
  if (length < 5 || view.getUint32(at) !== 0x28b52ffd) return -1;
  const [start, end] = sizeField(view.getUint8(at + 4));
  if (start === end || end > length) return -1;
  let size = 0;
  for (let byte = end; byte-- > start;) size = size * 256 + view.getUint8(at + byte);
  return end - start === 2 ? size + 256 : size;
}

/** Decompresses one frame that must hold exactly `size` bytes. */
export function unzstd(frame: Uint8Array, size: number): Uint8Array {
  const history: History = { tables: [], offsets: [1, 4, 8], total: 0 };
  let at = sizeField(frame[4]!)[1];
  const window = frame[4]! & 32 ? size : (8 + (frame[5]! & 7)) * 2 ** (7 + (frame[5]! >> 3));
  for (let header = 0; !(header & 1);) {
    header = bitsAt(frame, at * 8, 24);
    const type = (header >> 1) & 3;
    const block = frame.subarray((at += 3), (at += type === RLE ? 1 : header >> 3));
    const length = type === COMPRESSED ? measureBlock(block, history) : header >> 3;
    check(at <= frame.length && length <= Math.min(window, MAX_BLOCK_SIZE) && (history.total += length) <= size);
  }
  check(history.total === size && at + (frame[4]! & 4) === frame.length);
  // Given a buffer, fzstd turns all of it into a string to compare it with a number. Given none, it allocates the
  // declared size behind 12 bytes of its own, or a whole window if that size is 0.
  return size ? decompress(frame).slice() : new Uint8Array();
}

/** The bytes that a compressed block gives. */
function measureBlock(block: Uint8Array, history: History): number {
  let position = 0;
  const take = (count: number): number => bitsAt(block, (position += count) - count, count);

  const readTable = (maxAccuracy: number): Table => {
    const accuracy = take(4) + 5;
    check(accuracy <= maxAccuracy);
    const counts: number[] = [];
    for (let left = 1 << accuracy; left > 0;) {
      const width = 31 - Math.clz32(left + 1);
      const shortValues = (2 << width) - left - 2;
      let value = take(width);
      if (value >= shortValues && take(1)) value += (1 << width) - shortValues;
      left -= Math.abs(value - 1);
      check(counts.push(value - 1) <= 256);
      for (let zeros = value === 1 ? 3 : 0; zeros === 3;) counts.push(...[0, 0, 0].slice(0, (zeros = take(2))));
    }
    position = (position + 7) & ~7;
    return buildTable(counts, 1 << accuracy);
  };

  const type = take(2);
  const format = take(2);
  const width = type < COMPRESSED ? (format & 1 ? format * 4 + 8 : 5) : format < 2 ? 10 : format * 4 + 6;
  if (width === 5) position--;
  const literals = take(width);
  const end = (type < COMPRESSED ? (type === RLE ? 1 : literals) : take(width)) * 8 + position;
  // Huffman weights whose states read no bits would never come to an end.
  if (type === COMPRESSED && take(8) < 128) check(readTable(6).some((state) => state & 0xff00));
  position = end;

  let sequences = take(8);
  if (sequences > 127) sequences = sequences === 255 ? take(16) + 0x7f00 : ((sequences - 128) << 8) + take(8);
  let matched = 0;
  if (sequences) {
    predefined ??= PREDEFINED.map((digits, kind) =>
      buildTable(
        [...digits].map((digit) => +digit - 1),
        kind === 1 ? 32 : 64,
      ),
    );
    const modes = take(8);
    predefined.forEach((table, kind) => {
      const mode = (modes >> (6 - 2 * kind)) & 3;
      if (mode < 3) history.tables[kind] = mode === RLE ? [take(8)] : mode ? readTable(kind === 1 ? 8 : 9) : table;
    });
    matched = measureSequences(block.subarray(position / 8), sequences, literals, history);
  }
  return literals + matched;
}

/** The sum of the match lengths. The stream is read backwards, and must be used up exactly. */
function measureSequences(stream: Uint8Array, count: number, literals: number, history: History): number {
  const [literalTable, offsetTable, matchTable] = history.tables;
  let [offset, second, third] = history.offsets;
  let before = history.total;
  check(literalTable && offsetTable && matchTable);
  literalCodes ??= lengthCodes(0, 16, LITERAL_BITS);
  matchCodes ??= lengthCodes(3, 32, MATCH_BITS);
  let position = stream.length * 8 + 23 - Math.clz32(stream.at(-1)!);
  const take = (width: number): number => bitsAt(stream, (position -= width), width);
  const first = (table: Table): number => table[take(31 - Math.clz32(table.length))]!;
  const next = (table: Table, state: number): number => table[(state >> 16) + take((state >> 8) & 255)]!;
  const lengthOf = (code: number | undefined): number => (code === undefined ? NaN : (code >> 5) + take(code & 31));

  let literalState = first(literalTable);
  let offsetState = first(offsetTable);
  let matchState = first(matchTable);
  let matched = 0;
  for (;;) {
    const offsetBits = offsetState & 255;
    const value = (1 << offsetBits) + take(offsetBits);
    const match = lengthOf(matchCodes[matchState & 255]);
    const literal = lengthOf(literalCodes[literalState & 255]);
    // The values 1 to 3 name the latest offsets, counted from the second if there are no literals.
    const choice = value > 3 ? 5 : literal ? value : value + 1;
    if (choice > 1) {
      const chosen = choice > 4 ? value - 3 : choice > 3 ? offset - 1 : choice > 2 ? third : second;
      if (choice > 2) third = second;
      second = offset;
      offset = chosen;
    }
    // fzstd misreads an offset of more than 25 bits.
    check(offsetBits <= 25 && offset > 0 && offset <= (before += literal) && (literals -= literal) >= 0);
    before += match;
    matched += match;
    if (!--count) break;
    literalState = next(literalTable, literalState);
    matchState = next(matchTable, matchState);
    offsetState = next(offsetTable, offsetState);
  }
  check(position === 0);
  history.offsets = [offset, second, third];
  return matched;
}

/** For each code, `shortest length << 5 | extra bits`. The first `plain` codes have no extra bits. */
function lengthCodes(length: number, plain: number, extraBits: string): number[] {
  return [...('0'.repeat(plain) + extraBits)].map((digit) => {
    const width = parseInt(digit, 36);
    return (((length += 1 << width) - (1 << width)) << 5) | width;
  });
}

/** A count of -1 is a symbol rarer than one in `size`. Those take the last states. */
function buildTable(counts: number[], size: number): Table {
  const symbols = new Array<number>(size);
  let free = size;
  let at = 0;
  counts.forEach((count, symbol) => count < 0 && (symbols[--free] = symbol));
  counts.forEach((count, symbol) => {
    while (count-- > 0) {
      symbols[at] = symbol;
      do at = (at + (size >> 1) + (size >> 3) + 3) & (size - 1);
      while (at >= free);
    }
  });
  const seen = counts.map(Math.abs);
  return symbols.map((symbol) => {
    const rank = seen[symbol]!++;
    const width = Math.clz32(rank) - Math.clz32(size);
    return (((rank << width) - size) << 16) | (width << 8) | symbol;
  });
}
