import { byteOrderMarkOf } from '../common/text.js';

/** The encoding shown by a byte order mark, or by the zeros that UTF-16 and UTF-32 give a first character in ASCII. */
export function evidentEncoding(bytes: Uint8Array): string | undefined {
  const mark = byteOrderMarkOf(bytes);
  if (mark) return mark.encoding;
  const [first, second, third, fourth] = bytes;
  if (first === 0) return second === 0 ? 'utf-32be' : 'utf-16be';
  if (second === 0) return third === 0 && fourth === 0 ? 'utf-32le' : 'utf-16le';
  return undefined;
}
