// Encodings for text that is read and written a piece at a time.

import { asBytes, concatenate, dataViewOf } from '../../common/bytes.js';
import { FsError } from '../../common/fs-error.js';
import { byteOrderMarkOf, decodeText, textOfUnits } from '../../common/text.js';

/** True ISO 8859-1. To `TextDecoder` that name means windows-1252, so it never is one of its canonical names. */
export const LATIN_1 = 'iso-8859-1';

/** The older encodings with several bytes to a character. Browsers decode them, and cannot encode them. */
const MULTI_BYTE = ['big5', 'euc-jp', 'euc-kr', 'gb18030', 'gbk', 'iso-2022-jp', 'shift_jis'];
/** ISO-2022-JP switches between alphabets, and is back in ASCII at a space, tab or line ending. */
const WHITE_SPACE_BYTES = [0x20, 0x09, 0x0a, 0x0d];
const FIRST_UTF8_LEAD_BYTE = 0xc0;
const LONGEST_CHARACTER = 4;
const QUESTION_MARK = 0x3f;
const REPLACEMENT = '\ufffd';
const LONE_SURROGATES = /\p{Surrogate}/gu;

/** What to do about bytes that are not valid. */
export interface DecodeOptions {
  /** The file to name. */
  readonly path?: string;
  readonly strict?: boolean;
  /** Whether UTF-8 is only a guess, so that the console should hear of it. */
  readonly warns?: boolean;
}

export class Codec {
  #bytesByCharacter: Map<string, number> | undefined;

  /** `name` is canonical: see `forLabel`. */
  constructor(readonly name: string) {}

  /** The codec for any label that `TextDecoder` knows, or for UTF-32. */
  static forLabel(label: string): Codec {
    if (/^utf-32([lb]e)?$/i.test(label)) return new Codec(/be$/i.test(label) ? 'utf-32be' : 'utf-32le');
    try {
      return new Codec(new TextDecoder(label).encoding);
    } catch (cause) {
      throw new FsError('EINVAL', 'setEncoding', '', { reason: `'${label}' is not a known encoding`, cause });
    }
  }

  get isUnicode(): boolean {
    return this.name.startsWith('utf-');
  }

  /** How many of the bytes can be decoded without seeing what follows them. It may be none. */
  wholeLength(bytes: Uint8Array): number {
    const { length } = bytes;
    if (this.name === 'utf-8') {
      const tail = bytes.subarray(1 - LONGEST_CHARACTER);
      const lead = tail.findLastIndex((byte) => byte >= FIRST_UTF8_LEAD_BYTE);
      return lead < 0 || this.#endsWhole(tail.subarray(lead)) ? length : length - tail.length + lead;
    }
    if (this.name.startsWith('utf-16')) {
      const even = length - (length % 2);
      return even && isHighSurrogate(dataViewOf(bytes).getUint16(even - 2, this.#isLittleEndian)) ? even - 2 : even;
    }
    if (this.name.startsWith('utf-32')) return length - (length % 4);
    if (this.name === 'iso-2022-jp') return bytes.findLastIndex((byte) => WHITE_SPACE_BYTES.includes(byte)) + 1;
    if (!MULTI_BYTE.includes(this.name)) return length;
    for (let end = length; end > length - LONGEST_CHARACTER; end--) {
      if (this.#endsWhole(bytes.subarray(0, end))) return end;
    }
    return length;
  }

  /** Decodes a piece of a text, in which nothing is a byte order mark. */
  decode(bytes: Uint8Array, { path = '', strict, warns }: DecodeOptions = {}): string {
    if (this.name === LATIN_1) return textOfUnits(bytes);
    // `decodeText` would obey what looks like a mark, so that goes behind another character.
    if (byteOrderMarkOf(bytes)) {
      const space = this.isUnicode ? this.encode(' ') : asBytes(' ');
      return this.decode(concatenate([space, bytes]), { path, strict, warns }).slice(1);
    }
    const encoding = warns && this.name === 'utf-8' ? undefined : this.name;
    return decodeText(bytes, { encoding, strict }, { operation: 'read', path, keepsUtf8Mark: true });
  }

  /** A character that the encoding lacks becomes `?`, and half a surrogate pair U+FFFD. */
  encode(text: string): Uint8Array {
    if (this.name === 'utf-8') return asBytes(text);
    if (this.isUnicode) return this.#encodeWide(text.replace(LONE_SURROGATES, REPLACEMENT));
    if (MULTI_BYTE.includes(this.name)) {
      throw new FsError('ENOTSUP', 'write', '', { reason: `${this.name} can only be read; write UTF-8 instead` });
    }
    const table = (this.#bytesByCharacter ??= this.#tabulate());
    return Uint8Array.from(text.split(''), (unit) => table.get(unit) ?? QUESTION_MARK);
  }

  get #isLittleEndian(): boolean {
    return this.name.endsWith('le');
  }

  /** Whether a decoder that has read these bytes is not in the middle of a character. */
  #endsWhole(bytes: Uint8Array): boolean {
    const decoder = new TextDecoder(this.name);
    decoder.decode(bytes, { stream: true });
    return !decoder.decode();
  }

  #encodeWide(text: string): Uint8Array {
    const isUtf16 = this.name.startsWith('utf-16');
    const units = isUtf16 ? text.split('') : [...text];
    const view = new DataView(new ArrayBuffer(units.length * (isUtf16 ? 2 : 4)));
    units.forEach((unit, index) => {
      if (isUtf16) view.setUint16(index * 2, unit.charCodeAt(0), this.#isLittleEndian);
      else view.setUint32(index * 4, unit.codePointAt(0)!, this.#isLittleEndian);
    });
    return asBytes(view);
  }

  #tabulate(): Map<string, number> {
    const characters = this.decode(Uint8Array.from({ length: 256 }, (_, byte) => byte));
    const table = new Map(Array.from(characters, (character, byte) => [character, byte]));
    table.delete(REPLACEMENT);
    return table;
  }
}

export function isHighSurrogate(unit: number): boolean {
  return unit >= 0xd800 && unit < 0xdc00;
}
