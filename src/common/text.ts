import { dataViewOf } from './bytes.js';
import { FsError } from './fs-error.js';

/** How to turn a file's bytes into text. */
export interface TextOptions {
  /** Any label that `TextDecoder` knows, such as `'windows-1252'`. A byte order mark overrides it. Default UTF-8. */
  encoding?: string;
  /** Reject with `EBADMSG` if the bytes are not valid in the encoding, instead of putting U+FFFD in their place. */
  strict?: boolean;
}

/** The call that wants the text. */
export interface TextReader {
  readonly operation: string;
  readonly path: string;
  /** Keeps UTF-8's mark, so that a string reads back as it was written. The other marks are always dropped. */
  readonly keepsUtf8Mark: boolean;
}

export interface ByteOrderMark {
  readonly encoding: string;
  readonly bytes: readonly number[];
}

/** UTF-32LE comes before UTF-16LE, whose mark begins its own. */
const MARKS: readonly ByteOrderMark[] = [
  { encoding: 'utf-8', bytes: [0xef, 0xbb, 0xbf] },
  { encoding: 'utf-32le', bytes: [0xff, 0xfe, 0, 0] },
  { encoding: 'utf-32be', bytes: [0, 0, 0xfe, 0xff] },
  { encoding: 'utf-16le', bytes: [0xff, 0xfe] },
  { encoding: 'utf-16be', bytes: [0xfe, 0xff] },
];
/** What windows-1252 has from 0x80 on. Some versions of Node decode these bytes as Latin-1's control codes. */
const WINDOWS_1252_EXTRAS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
/** No engine's longest string is shorter than this many bytes decode to. */
const SURELY_FITS = 1 << 27;
const REPLACEMENT = '\ufffd';
/** Well within every engine's limit on arguments. */
const UNITS_PER_CALL = 8192;
const MAX_WARNED_PATHS = 1000;

const warnedPaths = new Set<string>();

export function byteOrderMarkOf(bytes: Uint8Array): ByteOrderMark | undefined {
  return MARKS.find((mark) => mark.bytes.every((byte, index) => bytes[index] === byte));
}

/** Decodes a whole text. Bytes that were taken for UTF-8 and are not give one warning for each path. */
export function decodeText(bytes: Uint8Array, options: TextOptions, reader: TextReader): string {
  const fail = (code: 'EBADMSG' | 'EFBIG', reason: string, cause?: unknown): FsError =>
    new FsError(code, reader.operation, reader.path, { reason, cause });
  const wanted = canonicalEncoding(options.encoding ?? 'utf-8', reader);
  const mark = byteOrderMarkOf(bytes);
  const encoding = mark?.encoding ?? wanted;
  const body = mark && !(reader.keepsUtf8Mark && encoding === 'utf-8') ? bytes.subarray(mark.bytes.length) : bytes;

  let text = '';
  try {
    text = decodeAs(encoding, body, false);
  } catch (cause) {
    if (body.length < SURELY_FITS) throw cause;
  }
  // Past their longest string, some engines throw, and Chromium gives an empty one.
  if (!text && body.length >= SURELY_FITS) throw fail('EFBIG', 'too long for one string; read a range or a stream');
  if (!text.includes(REPLACEMENT) || isValid(encoding, body)) return text;

  const advice = "name its encoding, as in { encoding: 'windows-1252' }";
  if (options.strict) throw fail('EBADMSG', `not valid ${encoding.toUpperCase()}; ${advice}`);
  if (!options.encoding && !warnedPaths.has(reader.path)) {
    if (warnedPaths.size === MAX_WARNED_PATHS) warnedPaths.clear();
    warnedPaths.add(reader.path);
    const problem = `'${reader.path}' is not valid ${encoding.toUpperCase()}, so parts of it read as U+FFFD`;
    console.warn('%s', `qvfs: ${problem}; ${advice}, or pass { strict: true } to reject it`);
  }
  return text;
}

function canonicalEncoding(label: string, { operation, path }: TextReader): string {
  try {
    return /^utf-32[lb]e$/i.test(label) ? label.toLowerCase() : new TextDecoder(label).encoding;
  } catch (cause) {
    throw new FsError('EINVAL', operation, path, { reason: `'${label}' is not a known encoding`, cause });
  }
}

function isValid(encoding: string, bytes: Uint8Array): boolean {
  try {
    decodeAs(encoding, bytes, true);
    return true;
  } catch {
    return false;
  }
}

/** `encoding` is a canonical name. With `fatal`, bytes that are not valid in it throw. */
export function decodeAs(encoding: string, bytes: Uint8Array, fatal: boolean): string {
  if (encoding.startsWith('utf-32')) return decodeUtf32(bytes, encoding === 'utf-32le', fatal);
  // Only Unicode has a mark. Node 20 takes a leading ÿ in windows-1252 for one, and drops it under `ignoreBOM`.
  const text = new TextDecoder(encoding, { fatal, ignoreBOM: encoding.startsWith('utf') }).decode(bytes);
  if (encoding !== 'windows-1252' || !/[\x80-\x9f]/.test(text)) return text;
  const units = new Uint16Array(bytes).map((byte) => WINDOWS_1252_EXTRAS.charCodeAt(byte - 0x80) || byte);
  return textOfUnits(units);
}

/** Each number as one UTF-16 unit, half a surrogate pair included. */
export function textOfUnits(units: Uint8Array | Uint16Array): string {
  const slices: string[] = [];
  for (let at = 0; at < units.length; at += UNITS_PER_CALL) {
    slices.push(Reflect.apply(String.fromCharCode, undefined, units.subarray(at, at + UNITS_PER_CALL)) as string);
  }
  return slices.join('');
}

/** `TextDecoder` lacks UTF-32. */
function decodeUtf32(bytes: Uint8Array, littleEndian: boolean, fatal: boolean): string {
  const view = dataViewOf(bytes);
  const units = new Uint16Array(2 * Math.ceil(bytes.length / 4));
  let count = 0;
  for (let at = 0; at < bytes.length; at += 4) {
    const code = at + 4 <= bytes.length ? view.getUint32(at, littleEndian) : Infinity;
    const isCharacter = code < 0xd800 || (code > 0xdfff && code <= 0x10ffff);
    if (fatal && !isCharacter) throw new TypeError('not valid UTF-32');
    const character = isCharacter ? String.fromCodePoint(code) : REPLACEMENT;
    for (let index = 0; index < character.length; index++) units[count++] = character.charCodeAt(index);
  }
  return textOfUnits(units.subarray(0, count));
}
