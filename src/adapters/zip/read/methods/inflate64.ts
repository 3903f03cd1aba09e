import { concatenate } from '../../../../common/bytes.js';
import { OUTPUT_STEP } from './decoding.js';

const WINDOW = 1 << 16;
const LONGEST_MATCH = 65_538;
/** More input than a block's header takes. While more may come, decoding stops this far from the end. */
const INPUT_MARGIN = 1024;
const END_OF_BLOCK = 256;
const LAST_LENGTH_SYMBOL = 285;
const CODE_LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/** A table for longer codes would take far longer to fill than a block's header takes to read. */
const TABLE_BITS = 10;
const LONGEST_CODE = 15;

/** A Huffman code. What it gives for a symbol's bits is 16 times the symbol, plus the number of those bits. */
interface Code {
  /** By every pattern that starts with a short code. */
  table: Uint16Array;
  /** By each longer code, under a leading 1. */
  longer: Map<number, number>;
}

interface Codes {
  literals: Code;
  distances: Code;
}

let fixedCodes: Codes | undefined;

/**
 * Decodes Deflate64, which Windows Explorer writes for large files and neither fflate nor browsers read.
 * It is Deflate (RFC 1951) with a window of 64 KiB, two more distance symbols, and 16 extra bits for the last length.
 * Not a library: zip.js has one, but exports it only within its own zip reader, at 25 times the size of this.
 */
export class Inflate64 {
  #input: Uint8Array = new Uint8Array();
  #bit = 0;
  /** The window, and after it what has not been handed on. */
  readonly #output: Uint8Array;
  #written = 0;
  #handedOn = 0;
  /** The block in hand: its codes, the bytes that a stored block has left, or nothing between blocks. */
  #block: Codes | number | undefined;
  #isLastBlock = false;

  /** `size` is the most output that is wanted, which spares a small file a large buffer. */
  constructor(size: number) {
    this.#output = new Uint8Array(Math.min(size, WINDOW + OUTPUT_STEP) + LONGEST_MATCH);
  }

  /** Takes more input, and gives the output in pieces of bounded size. Throws if the stream is not valid. */
  *push(chunk: Uint8Array, isLast: boolean): Generator<Uint8Array> {
    if (this.#isDone) return;
    this.#input = concatenate([this.#input.subarray(this.#bit >>> 3), chunk]);
    this.#bit &= 7;
    const lastBit = isLast ? Infinity : (this.#input.length - INPUT_MARGIN) * 8;
    while (!this.#isDone && this.#bit < lastBit) {
      if (this.#block === undefined) this.#startBlock();
      else if (typeof this.#block === 'number') this.#copyStoredByte(this.#block);
      else this.#decodeSymbol(this.#block);
      if (this.#written + LONGEST_MATCH > this.#output.length) yield this.#handOn();
    }
    yield this.#handOn();
  }

  get #isDone(): boolean {
    return this.#isLastBlock && this.#block === undefined;
  }

  #handOn(): Uint8Array {
    const bytes = this.#output.slice(this.#handedOn, this.#written);
    if (this.#written > WINDOW) {
      this.#output.copyWithin(0, this.#written - WINDOW, this.#written);
      this.#written = WINDOW;
    }
    this.#handedOn = this.#written;
    return bytes;
  }

  #startBlock(): void {
    this.#isLastBlock = this.#bits(1) === 1;
    const type = this.#bits(2);
    if (type === 0) {
      this.#bits(-this.#bit & 7);
      const length = this.#bits(16);
      if ((length ^ this.#bits(16)) !== 0xffff) throw new Error('a stored block has two lengths');
      this.#block = length || undefined;
    } else if (type === 1) this.#block = fixedCodes ??= makeFixedCodes();
    else if (type === 2) this.#block = this.#readCodes();
    else throw new Error('a block is of no known type');
  }

  #readCodes(): Codes {
    const literalCount = this.#bits(5) + 257;
    const total = literalCount + this.#bits(5) + 1;
    const codeLengths = CODE_LENGTH_ORDER.map(() => 0);
    for (const symbol of CODE_LENGTH_ORDER.slice(0, this.#bits(4) + 4)) codeLengths[symbol] = this.#bits(3);
    const code = makeCode(codeLengths);

    const lengths: number[] = [];
    while (lengths.length < total) {
      const symbol = this.#symbol(code);
      const length = symbol < 16 ? symbol : symbol === 16 ? lengths.at(-1) : 0;
      const times = this.#repetitions(symbol);
      if (length === undefined || lengths.length + times > total) throw new Error('a code is described wrongly');
      for (let done = 0; done < times; done++) lengths.push(length);
    }
    return { literals: makeCode(lengths.slice(0, literalCount)), distances: makeCode(lengths.slice(literalCount)) };
  }

  #repetitions(symbol: number): number {
    if (symbol === 16) return 3 + this.#bits(2);
    if (symbol === 17) return 3 + this.#bits(3);
    return symbol === 18 ? 11 + this.#bits(7) : 1;
  }

  #copyStoredByte(left: number): void {
    this.#output[this.#written++] = this.#bits(8);
    this.#block = left - 1 || undefined;
  }

  #decodeSymbol({ literals, distances }: Codes): void {
    const symbol = this.#symbol(literals);
    if (symbol < END_OF_BLOCK) this.#output[this.#written++] = symbol;
    else if (symbol === END_OF_BLOCK) this.#block = undefined;
    else {
      const length = 3 + (symbol === LAST_LENGTH_SYMBOL ? this.#bits(16) : this.#number(symbol - END_OF_BLOCK - 1, 2));
      const distance = 1 + this.#number(this.#symbol(distances), 1);
      if (symbol > LAST_LENGTH_SYMBOL || distance > this.#written) throw new Error('a match is out of range');
      const output = this.#output;
      const end = this.#written + length;
      // Byte by byte, since a match may repeat its own output.
      for (let at = this.#written; at < end; at++) output[at] = output[at - distance]!;
      this.#written = end;
    }
  }

  /** Lengths and distances are floating-point numbers: a symbol holds the exponent and the top bits of the fraction. */
  #number(symbol: number, topBits: number): number {
    const extraBits = (symbol >> topBits) - 1;
    if (extraBits <= 0) return symbol;
    const leadingOne = 1 << topBits;
    return ((leadingOne | (symbol & (leadingOne - 1))) << extraBits) + this.#bits(extraBits);
  }

  #symbol({ table, longer }: Code): number {
    const bits = this.#peek();
    let entry = table[bits & (table.length - 1)];
    for (let length = TABLE_BITS + 1; !entry && length <= LONGEST_CODE; length++) {
      entry = longer.get((1 << length) | (bits & ((1 << length) - 1)));
    }
    if (!entry) throw new Error('bits stand for no symbol');
    this.#skip(entry & 15);
    return entry >> 4;
  }

  #bits(count: number): number {
    const value = this.#peek() & ((1 << count) - 1);
    this.#skip(count);
    return value;
  }

  /** The next 17 bits or more, with zeros past the end. */
  #peek(): number {
    const input = this.#input;
    const at = this.#bit >>> 3;
    return ((input[at] ?? 0) | ((input[at + 1] ?? 0) << 8) | ((input[at + 2] ?? 0) << 16)) >> (this.#bit & 7);
  }

  #skip(count: number): void {
    this.#bit += count;
    if (this.#bit > this.#input.length * 8) throw new Error('the stream ends early');
  }
}

function makeFixedCodes(): Codes {
  const literalLength = (symbol: number): number => (symbol < 144 || symbol >= 280 ? 8 : symbol < 256 ? 9 : 7);
  return {
    literals: makeCode(Array.from({ length: 288 }, (_, symbol) => literalLength(symbol))),
    distances: makeCode(Array.from({ length: 32 }, () => 5)),
  };
}

/** Codes are numbered in order of length and then of symbol, and are stored from their highest bit. */
function makeCode(lengths: number[]): Code {
  const longest = Math.max(...lengths);
  const table = new Uint16Array(1 << Math.min(longest, TABLE_BITS));
  const longer = new Map<number, number>();
  for (let length = 1, next = 0; length <= longest; length++, next <<= 1) {
    for (let symbol = lengths.indexOf(length); symbol >= 0; symbol = lengths.indexOf(length, symbol + 1), next++) {
      if (next >> length) throw new Error('a code has too many symbols');
      let reversed = 0;
      for (let bit = 0; bit < length; bit++) reversed = (reversed << 1) | ((next >> bit) & 1);
      const entry = (symbol << 4) | length;
      if (length > TABLE_BITS) longer.set((1 << length) | reversed, entry);
      else for (let at = reversed; at < table.length; at += 1 << length) table[at] = entry;
    }
  }
  return { table, longer };
}
