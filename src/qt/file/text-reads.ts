// QIODevice's reads of text. They look at decoded characters, since in UTF-16 a byte of 10 or 13 may be half a letter.

import { concatenate } from '../../common/bytes.js';
import { byteOrderMarkOf, decodeText, type TextOptions, type TextReader } from '../../common/text.js';
import { LINE_FEED, type Cursor } from './cursor.js';
import type { Reading } from './reading.js';

const LONGEST_MARK = 4;
/** A line feed in UTF-8 and the older encodings, then in UTF-16 and UTF-32 with either byte order. */
const NEWLINES = [[LINE_FEED], [LINE_FEED, 0], [0, LINE_FEED], [LINE_FEED, 0, 0, 0], [0, 0, 0, LINE_FEED]];

/** Reads text from where a cursor stands. A byte order mark there decides the encoding. */
export class TextReads {
  readonly #reader: TextReader;
  readonly #options: TextOptions;
  readonly #dropsReturns: boolean;
  #newline: readonly number[] | undefined;

  constructor(operation: string, path: string, options: TextOptions, dropsReturns: boolean) {
    this.#reader = { operation, path, keepsUtf8Mark: false };
    this.#options = options;
    this.#dropsReturns = dropsReturns;
  }

  *rest(cursor: Cursor): Reading<string> {
    const { position } = cursor;
    const bytes = yield* cursor.take(Infinity);
    noteMark(cursor, position, bytes);
    return this.#decode(cursor, bytes);
  }

  /** The next line without its ending; null at the end of the file. */
  *line(cursor: Cursor): Reading<string | null> {
    const newline = (this.#newline ??= yield* this.#begin(cursor));
    const bytes = yield* cursor.scan(Infinity, { newline });
    if (!bytes.length) return null;
    // A later line that starts like a byte order mark has none, so it is decoded behind another character.
    const line = byteOrderMarkOf(bytes)
      ? this.#decode(cursor, concatenate([Uint8Array.from(newline), bytes])).slice(1)
      : this.#decode(cursor, bytes);
    return line.replace(/\r?\n$/, '');
  }

  /** Steps over a byte order mark, and tells how the encoding spells a line feed. */
  *#begin(cursor: Cursor): Reading<readonly number[]> {
    const markLength = noteMark(cursor, cursor.position, yield* cursor.take(LONGEST_MARK, true));
    cursor.position += markLength;
    return NEWLINES.find((bytes) => this.#decode(cursor, Uint8Array.from(bytes), false) === '\n') ?? [LINE_FEED];
  }

  #decode(cursor: Cursor, bytes: Uint8Array, strict = this.#options.strict): string {
    const encoding = cursor.markedEncoding ?? this.#options.encoding;
    const text = decodeText(bytes, { encoding, strict }, this.#reader);
    return this.#dropsReturns ? text.replaceAll('\r', '') : text;
  }
}

/** Notes the mark that `bytes` begin with, and tells its length. A file that has lost its mark has been rewritten. */
function noteMark(cursor: Cursor, position: number, bytes: Uint8Array): number {
  const mark = byteOrderMarkOf(bytes);
  if (mark || !position) cursor.markedEncoding = mark?.encoding;
  return mark?.bytes.length ?? 0;
}
