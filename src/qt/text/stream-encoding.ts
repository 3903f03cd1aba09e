import { concatenate } from '../../common/bytes.js';
import { FsError } from '../../common/fs-error.js';
import { byteOrderMarkOf } from '../../common/text.js';
import { Codec, isHighSurrogate, LATIN_1 } from './codec.js';
import { Encoding } from './text-flags.js';

const BYTE_ORDER_MARK = '\ufeff';

const CODEC_NAMES: Readonly<Record<number, string>> = {
  [Encoding.Utf8]: 'utf-8',
  [Encoding.Utf16]: 'utf-16le',
  [Encoding.Utf16LE]: 'utf-16le',
  [Encoding.Utf16BE]: 'utf-16be',
  [Encoding.Utf32]: 'utf-32le',
  [Encoding.Utf32LE]: 'utf-32le',
  [Encoding.Utf32BE]: 'utf-32be',
  [Encoding.Latin1]: LATIN_1,
  [Encoding.System]: 'utf-8',
};

const ENCODINGS_BY_NAME: Readonly<Record<string, number>> = {
  'utf-8': Encoding.Utf8,
  'utf-16le': Encoding.Utf16LE,
  'utf-16be': Encoding.Utf16BE,
  'utf-32le': Encoding.Utf32LE,
  'utf-32be': Encoding.Utf32BE,
};

/** The encoding that a QTextStream reads and writes in, and what it does about byte order marks. */
export class StreamEncoding {
  codec = new Codec('utf-8');
  /** The `Encoding` of the codec; `System` for one that Qt 6 has no value for. */
  value: number = Encoding.Utf8;
  /** Whether the program named the encoding. */
  isChosen = false;
  /** Whether a mark in the first bytes that are read changes the encoding. */
  detects = true;
  generatesMark = false;
  hasWritten = false;
  #isAtStart = true;
  /** The first half of a surrogate pair, until the second is written. */
  #heldBack = '';

  /** Takes an `Encoding`, or a label that `TextDecoder` knows. Tells whether that is a change. */
  choose(encoding: number | string): boolean {
    const { value, codec } = this;
    if (typeof encoding === 'string') {
      this.#use(Codec.forLabel(encoding));
    } else {
      const name = CODEC_NAMES[encoding];
      if (!name) throw new FsError('EINVAL', 'setEncoding', '', { reason: `${encoding} is not an encoding` });
      this.codec = new Codec(name);
      this.value = encoding;
    }
    this.isChosen = true;
    return this.value !== value || this.codec.name !== codec.name;
  }

  /** Looks at the first bytes of a text, and tells how many of them are its mark. */
  takeMark(bytes: Uint8Array): number {
    const mark = byteOrderMarkOf(bytes);
    if (mark && this.detects) this.#use(new Codec(mark.encoding));
    this.detects = false;
    const leavesOrderOpen = this.value === Encoding.Utf16 || this.value === Encoding.Utf32;
    if (leavesOrderOpen && mark?.encoding === this.codec.name.replace(/le$/, 'be'))
      this.codec = new Codec(mark.encoding);
    const own = this.codec.isUnicode ? this.codec.encode(BYTE_ORDER_MARK) : new Uint8Array();
    return own.every((byte, index) => bytes[index] === byte) ? own.length : 0;
  }

  /** The bytes for the next piece of text. Unless it `isLast`, a pair may be completed by the piece after it. */
  encode(piece: string, isLast = false): Uint8Array {
    const text = this.#heldBack + piece;
    const end = !isLast && isHighSurrogate(text.charCodeAt(text.length - 1)) ? text.length - 1 : text.length;
    this.#heldBack = text.slice(end);
    if (!end) return new Uint8Array();
    const bytes = this.codec.encode(text.slice(0, end));
    const needsMark = this.#isAtStart && this.generatesMark && this.codec.isUnicode;
    this.#isAtStart = false;
    this.hasWritten = true;
    return needsMark ? concatenate([this.codec.encode(BYTE_ORDER_MARK), bytes]) : bytes;
  }

  /** Notes a seek. Only text that is written at the start gets a mark. */
  moveTo(position: number): void {
    this.#isAtStart = position === 0;
  }

  #use(codec: Codec): void {
    this.codec = codec;
    this.value = ENCODINGS_BY_NAME[codec.name] ?? Encoding.System;
  }
}
