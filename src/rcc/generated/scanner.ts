import { refuse } from '../read/limits.js';

const code = (character: string): number => character.charCodeAt(0);
const [LINE_FEED, RETURN, SPACE, BACKSLASH] = [code('\n'), code('\r'), code(' '), code('\\')];

/** The escapes of one letter. Python keeps the backslash before any other. */
const ESCAPES = new Map(
  Object.entries({
    a: '\x07',
    b: '\b',
    f: '\f',
    n: '\n',
    r: '\r',
    t: '\t',
    v: '\v',
    '\\': '\\',
    '"': '"',
    "'": "'",
  }).map(([letter, meaning]) => [code(letter), code(meaning)]),
);

/** What each byte is worth as a digit of base 36; Infinity if it is none. */
const DIGITS = Array.from({ length: 256 }, (_, byte) => {
  const value = parseInt(String.fromCharCode(byte), 36);
  return Number.isNaN(value) ? Infinity : value;
});

/**
 * Reads the words, comments and literals of Python or C++. One scanner does for both, since generated code uses
 * little of either. It works on bytes, because a source can be longer than the longest string.
 */
export class Scanner {
  readonly #source: Uint8Array;
  #at = 0;
  /** The bytes of all literals so far, which cannot outnumber those of the source. */
  readonly #output: Uint8Array;
  #written = 0;

  constructor(source: Uint8Array) {
    this.#source = source;
    this.#output = new Uint8Array(source.length);
  }

  /** Moves past the next name that is not in a comment or a string, and gives it. Undefined at the end. */
  nextName(): string | undefined {
    for (this.#skipBlanks(); this.#at < this.#source.length; this.#skipBlanks()) {
      if (this.#quoteAhead()) this.#string();
      else if (this.#isInWord()) return this.word();
      else this.#at++;
    }
    return undefined;
  }

  /** Takes the name or number that comes next. Empty if something else does. */
  word(): string {
    this.#skipBlanks();
    const start = this.#at;
    while (this.#isInWord()) this.#at++;
    return new TextDecoder().decode(this.#source.subarray(start, this.#at));
  }

  /** Takes this sign if it comes next. */
  accept(sign: string): boolean {
    this.#skipBlanks();
    if (!this.#startsWith(sign)) return false;
    this.#at += sign.length;
    return true;
  }

  /** Takes a C array or a Python string, which may come in parts. Undefined if neither comes next. */
  bytes(): Uint8Array | undefined {
    const start = this.#written;
    if (this.accept('{')) this.#array();
    else {
      this.accept('(');
      this.#skipBlanks();
      if (!this.#quoteAhead()) return undefined;
      while (this.#quoteAhead()) {
        if (!this.#string()) this.#fail('a string is not closed');
        this.accept('+');
        this.#skipBlanks();
      }
    }
    return this.#output.subarray(start, this.#written);
  }

  #array(): void {
    while (!this.accept('}')) {
      const radix = this.accept('0x') || this.accept('0X') ? 16 : this.#startsWith('0') ? 8 : 10;
      const byte = this.#digits(radix, Infinity);
      if (byte === undefined || byte > 255) this.#fail('expected a byte');
      this.#output[this.#written++] = byte;
      if (!this.accept(',') && !this.#startsWith('}')) this.#fail('expected a comma');
    }
  }

  /** Whether a string starts here, with or without Python's `b`. */
  #quoteAhead(): boolean {
    const prefix = this.#startsWith('b') || this.#startsWith('B') ? 1 : 0;
    const byte = this.#source[this.#at + prefix];
    return byte === code('"') || byte === code("'");
  }

  /** Decodes one string to the output, and tells whether it was closed. */
  #string(): boolean {
    const source = this.#source;
    if (this.#isInWord()) this.#at++;
    const mark = String.fromCharCode(source[this.#at]!);
    const quote = this.#startsWith(mark.repeat(3)) ? mark.repeat(3) : mark;
    this.#at += quote.length;
    while (!this.#startsWith(quote)) {
      if (this.#at >= source.length || (quote === mark && this.#atLineEnd())) return false;
      const byte = source[this.#at++]!;
      if (byte === BACKSLASH) this.#escape();
      else this.#output[this.#written++] = byte;
    }
    this.#at += quote.length;
    return true;
  }

  #escape(): void {
    if (this.#skipLineEnd()) return;
    let byte = ESCAPES.get(this.#source[this.#at]!);
    if (byte !== undefined) this.#at++;
    else if (this.#startsWith('x')) {
      const start = ++this.#at;
      byte = this.#digits(16, 2);
      if (this.#at - start < 2) this.#fail('expected two digits after \\x');
    } else byte = this.#digits(8, 3);
    this.#output[this.#written++] = byte ?? BACKSLASH;
  }

  #digits(radix: number, most: number): number | undefined {
    let value: number | undefined;
    for (let count = 0; count < most; count++, this.#at++) {
      const digit = DIGITS[this.#source[this.#at] ?? 0]!;
      if (digit >= radix) break;
      value = (value ?? 0) * radix + digit;
    }
    return value;
  }

  /** Skips white space and comments. A line for C's preprocessor counts as a comment of Python's. */
  #skipBlanks(): void {
    const source = this.#source;
    while (this.#at < source.length) {
      if (source[this.#at]! <= SPACE || source[this.#at] === BACKSLASH) this.#at++;
      else if (this.#startsWith('#') || this.#startsWith('//')) {
        while (this.#at < source.length && !this.#atLineEnd()) this.#at++;
      } else if (this.#startsWith('/*')) {
        this.#at += 2;
        while (this.#at < source.length && !this.#startsWith('*/')) this.#at++;
        this.#at += 2;
      } else return;
    }
  }

  /** Skips the end of a line, if only blanks come before it. A file converted twice has two returns there. */
  #skipLineEnd(): boolean {
    const source = this.#source;
    let at = this.#at;
    while (source[at] === SPACE || source[at] === code('\t')) at++;
    if (source[at] !== RETURN && source[at] !== LINE_FEED) return false;
    while (source[at] === RETURN) at++;
    this.#at = source[at] === LINE_FEED ? at + 1 : at;
    return true;
  }

  #atLineEnd(): boolean {
    return this.#source[this.#at] === LINE_FEED || this.#source[this.#at] === RETURN;
  }

  #isInWord(): boolean {
    const byte = this.#source[this.#at] ?? 0;
    return DIGITS[byte] !== Infinity || byte === code('_');
  }

  #startsWith(text: string): boolean {
    for (let index = 0; index < text.length; index++) {
      if (this.#source[this.#at + index] !== text.charCodeAt(index)) return false;
    }
    return true;
  }

  #fail(problem: string): never {
    if (this.#at >= this.#source.length) refuse('the generated source is cut off');
    const before = this.#source.subarray(0, this.#at);
    const lineEnd = before.includes(LINE_FEED) ? LINE_FEED : RETURN;
    const line = before.reduce((count, byte) => count + Number(byte === lineEnd), 1);
    refuse(`the generated source is damaged in line ${line}: ${problem}`);
  }
}
