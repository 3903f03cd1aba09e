import { isBinary, type Data } from '../../../common/bytes.js';
import { wrongType, wrongValue } from '../errors/refusals.js';
import type { Bytes, Encoding } from '../types.js';

interface Codec {
  encode(text: string): Uint8Array;
  decode(bytes: Uint8Array): string;
}

/** Few enough to pass as the arguments of one call. */
const UNITS_PER_CALL = 8192;

function fromCodeUnits(units: Uint8Array | Uint16Array): string {
  let text = '';
  for (let start = 0; start < units.length; start += UNITS_PER_CALL) {
    text += String.fromCharCode(...units.subarray(start, start + UNITS_PER_CALL));
  }
  return text;
}

function toCodeUnits<T extends Uint8Array | Uint16Array>(text: string, units: T): T {
  for (let index = 0; index < text.length; index++) units[index] = text.charCodeAt(index);
  return units;
}

let utf8Decoder: TextDecoder | undefined;

const utf8: Codec = {
  encode: (text) => new TextEncoder().encode(text),
  // Node keeps a byte order mark, which TextDecoder drops unless told to "ignore" it.
  decode: (bytes) => (utf8Decoder ??= new TextDecoder('utf-8', { ignoreBOM: true })).decode(bytes),
};

const utf16: Codec = {
  encode: (text) => new Uint8Array(toCodeUnits(text, new Uint16Array(text.length)).buffer),
  decode: (bytes) => fromCodeUnits(new Uint16Array(new Uint8Array(bytes).buffer, 0, bytes.length >>> 1)),
};

const latin1: Codec = {
  encode: (text) => toCodeUnits(text, new Uint8Array(text.length)),
  decode: fromCodeUnits,
};

const ascii: Codec = {
  encode: (text) => latin1.encode(text),
  decode: (bytes) => fromCodeUnits(bytes.map((byte) => byte & 0x7f)),
};

const base64: Codec = {
  // As lenient as Node: either alphabet, stray characters skipped, and the end at the first `=`.
  encode(text) {
    const digits = text
      .replace(/=.*|[^\w+/-]/gs, '')
      .replaceAll('-', '+')
      .replaceAll('_', '/');
    return latin1.encode(atob(digits.length % 4 === 1 ? digits.slice(0, -1) : digits));
  },
  decode: (bytes) => btoa(fromCodeUnits(bytes)),
};

const base64url: Codec = {
  encode: (text) => base64.encode(text),
  decode: (bytes) => base64.decode(bytes).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', ''),
};

const hex: Codec = {
  encode: (text) => Uint8Array.from(text.match(/[\da-f]{2}/giy) ?? [], (pair) => parseInt(pair, 16)),
  decode: (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(''),
};

const CODECS: Record<Encoding, Codec> = {
  utf8,
  'utf-8': utf8,
  utf16le: utf16,
  'utf-16le': utf16,
  ucs2: utf16,
  'ucs-2': utf16,
  latin1,
  binary: latin1,
  ascii,
  base64,
  base64url,
  hex,
};

/** Finds an encoding by its name, in any case. */
export function findCodec(encoding: unknown): Codec | undefined {
  if (encoding === 'utf8') return utf8;
  const name = typeof encoding === 'string' ? encoding.toLowerCase() : '';
  return Object.hasOwn(CODECS, name) ? CODECS[name as Encoding] : undefined;
}

export function codecOf(encoding: unknown): Codec {
  const codec = findCodec(encoding);
  if (!codec) throw wrongValue('encoding', 'is invalid encoding', encoding);
  return codec;
}

class PlainBytes extends Uint8Array<ArrayBuffer> implements Bytes {
  override toString(encoding: Encoding = 'utf8', start?: number, end?: number): string {
    return codecOf(encoding).decode(this.subarray(start, end));
  }

  equals(other: Uint8Array): boolean {
    return this.length === other.length && this.every((byte, index) => byte === other[index]);
  }
}

interface BufferClass {
  from(buffer: ArrayBufferLike, offset: number, length: number): unknown;
}

let spareBuffer: BufferClass | undefined;

/** Names the class of bytes for where there is no global `Buffer`. */
export function setSpareBuffer(Class: BufferClass): void {
  spareBuffer = Class;
}

/** Views `bytes` as what libraries expect of a `Buffer`. Looks for the global each time, as polyfills come late. */
export function toBytes({ buffer, byteOffset, length }: Uint8Array): Bytes {
  const Class = (globalThis as { Buffer?: BufferClass }).Buffer ?? spareBuffer;
  if (Class) return Class.from(buffer, byteOffset, length) as Bytes;
  return new PlainBytes(buffer as ArrayBuffer, byteOffset, length);
}

/** File contents in the form that the caller asked for. */
export function toContents(bytes: Uint8Array, encoding: string | null | undefined): string | Bytes {
  return encoding && encoding !== 'buffer' ? codecOf(encoding).decode(bytes) : toBytes(bytes);
}

/** A name or path in the form that the caller asked for. */
export function toName(name: string, encoding: string | null | undefined): string | Bytes {
  return !encoding || encoding === 'utf8' ? name : toContents(utf8.encode(name), encoding);
}

/** Checks contents and hands them on as the core takes them. UTF-8 text stays text, to be encoded only once. */
export function toData(data: unknown, encoding: string | null | undefined): Data {
  if (isBinary(data)) return data;
  if (typeof data !== 'string') {
    throw wrongType('data', 'of type string or an instance of Buffer, TypedArray, or DataView', data);
  }
  const codec = encoding ? codecOf(encoding) : utf8;
  return codec === utf8 ? data : codec.encode(data);
}
