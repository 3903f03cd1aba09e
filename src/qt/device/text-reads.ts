// QIODevice's reads of text. They look at decoded characters, since in UTF-16 a byte of 10 or 13 may be half a letter.

import { concatenate } from '../../common/bytes.js';
import { readOptions } from '../../common/options.js';
import { byteOrderMarkOf, decodeText, type TextOptions, type TextReader } from '../../common/text.js';
import { TEXT } from '../../core/options.js';
import { checkGathered, LINE_FEED, type Cursor } from './cursor.js';
import type { Reading } from './reading.js';

const LONGEST_MARK = 4;
const FIRST_BYTES_OF_MARKS = [0x00, 0xef, 0xfe, 0xff];
const REPLACED_AT_A_TIME = 1 << 20;
/** A line feed in UTF-8 and the older encodings, then in UTF-16 and UTF-32 with either byte order. */
const NEWLINES = [[LINE_FEED], [LINE_FEED, 0], [0, LINE_FEED], [LINE_FEED, 0, 0, 0], [0, 0, 0, LINE_FEED]];

/** Reads text from where a cursor stands. A byte order mark there decides the encoding. */
export class TextReads {
  readonly #reader: TextReader;
  readonly #options: TextOptions;
  #newline: readonly number[] | undefined;

  constructor(operation: string, path: string, options: unknown) {
    this.#reader = { operation, path, keepsUtf8Mark: false };
    this.#options = readOptions(this.#reader, options, TEXT);
  }

  *rest(cursor: Cursor, dropsReturns: boolean): Reading<string> {
    const { position } = cursor;
    checkGathered(cursor.remaining());
    const bytes = yield* cursor.take(Infinity);
    noteMark(cursor, position, bytes);
    const text = this.#decode(cursor, bytes);
    return dropsReturns ? withoutReturns(text) : text;
  }

  /** The next line without its ending, which is LF, CRLF or CR; null at the end of the file. */
  *line(cursor: Cursor): Reading<string | null> {
    const newline = (this.#newline ??= yield* this.#begin(cursor));
    const bytes = yield* cursor.scan(Infinity, { newline, endsAtReturn: true });
    if (!bytes.length) return null;
    // A later line that starts like a byte order mark has none, so it is decoded behind another character.
    const line = byteOrderMarkOf(bytes)
      ? this.#decode(cursor, concatenate([Uint8Array.from(newline), bytes])).slice(1)
      : this.#decode(cursor, bytes);
    if (!line.endsWith('\r')) return line.endsWith('\n') ? line.slice(0, -1) : line;
    const next = yield* cursor.scan(newline.length, { peek: true });
    if (newline.every((byte, index) => next[index] === byte)) cursor.position += newline.length;
    return line.slice(0, -1);
  }

  /** Steps over a byte order mark, and tells how the encoding spells a line feed. */
  *#begin(cursor: Cursor): Reading<readonly number[]> {
    const markLength = noteMark(cursor, cursor.position, yield* peekAtMark(cursor));
    cursor.position += markLength;
    return NEWLINES.find((bytes) => this.#decode(cursor, Uint8Array.from(bytes), false) === '\n') ?? [LINE_FEED];
  }

  #decode(cursor: Cursor, bytes: Uint8Array, strict = this.#options.strict): string {
    const encoding = cursor.markedEncoding ?? this.#options.encoding;
    return decodeText(bytes, { encoding, strict }, this.#reader);
  }
}

/** Enough bytes to tell a byte order mark, and no more, since a user's device may have to wait for them. */
export function* peekAtMark(cursor: Cursor): Reading<Uint8Array> {
  const first = yield* cursor.scan(1, { peek: true });
  return FIRST_BYTES_OF_MARKS.includes(first[0] ?? -1) ? yield* cursor.scan(LONGEST_MARK, { peek: true }) : first;
}

/** Notes the mark that `bytes` begin with, and tells its length. A file that has lost its mark has been rewritten. */
function noteMark(cursor: Cursor, position: number, bytes: Uint8Array): number {
  const mark = byteOrderMarkOf(bytes);
  if (mark || !position) cursor.markedEncoding = mark?.encoding;
  return mark?.bytes.length ?? 0;
}

/** In slices, since `replaceAll` takes tens of bytes for each match until it is done. */
function withoutReturns(text: string): string {
  const slices = [];
  for (let at = 0; at < text.length; at += REPLACED_AT_A_TIME) {
    slices.push(
      text
        .slice(at, at + REPLACED_AT_A_TIME)
        .split('\r')
        .join(''),
    );
  }
  return slices.join('');
}
