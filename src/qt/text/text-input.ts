import { FsError } from '../../common/fs-error.js';
import type { Cursor } from '../file/cursor.js';
import type { Reading } from '../file/reading.js';
import type { Codec } from './codec.js';
import type { StreamEncoding } from './stream-encoding.js';

/** Qt reads this far ahead. It shows in where a write lands that follows a read. */
const CHUNK_SIZE = 16_384;

/** Text that is taken piece by piece, from a string or a file. */
export abstract class TextInput {
  /** The text at hand, and how much of it has been taken. */
  protected text = '';
  protected offset = 0;

  /** Whether nothing follows the text at hand. */
  abstract isDrained(): boolean;

  /** Where the next character is. */
  abstract position(): number;

  /** Returns a function that undoes all reading done after this call. */
  abstract checkpoint(): () => void;

  /** Replaces the text at hand by what follows it. False at the end. */
  protected abstract advance(): Reading<boolean>;

  atEnd(): boolean {
    return this.offset === this.text.length && this.isDrained();
  }

  /** Up to `limit` UTF-16 units, or those before the first that matches `stop`. */
  *take(limit: number, stop?: RegExp): Reading<string> {
    let taken = '';
    while (taken.length < limit && (this.offset < this.text.length || (yield* this.advance()))) {
      const piece = this.text.slice(this.offset, this.offset + limit - taken.length);
      const found = stop ? piece.search(stop) : -1;
      const length = found < 0 ? piece.length : found;
      taken = extend(taken, piece.slice(0, length));
      this.offset += length;
      if (found >= 0) break;
    }
    return taken;
  }

  *peek(limit: number): Reading<string> {
    const undo = this.checkpoint();
    const text = yield* this.take(limit);
    undo();
    return text;
  }
}

/** A string, which grows at its end. */
export class StringInput extends TextInput {
  get string(): string {
    return this.text;
  }

  append(text: string): void {
    this.text += text;
  }

  seek(position: number): boolean {
    const isInside = Number.isInteger(position) && position >= 0 && position <= this.text.length;
    if (isInside) this.offset = position;
    return isInside;
  }

  position(): number {
    return this.offset;
  }

  isDrained(): boolean {
    return this.offset === this.text.length;
  }

  checkpoint(): () => void {
    const { offset } = this;
    return () => (this.offset = offset);
  }

  protected *advance(): Reading<boolean> {
    yield* [];
    return false;
  }
}

/** What a `FileInput` has to know of its stream. */
export interface FileInputSettings {
  readonly encoding: StreamEncoding;
  readonly path: string;
  readonly strict: boolean | undefined;
  dropsReturns(): boolean;
}

/** The stored form of the text at hand. */
interface Chunk {
  readonly start: number;
  /** The bytes of a byte order mark just before `start`. */
  readonly markLength: number;
  readonly bytes: Uint8Array;
  readonly codec: Codec;
  readonly dropsReturns: boolean;
}

/** An open file, decoded a chunk at a time. The cursor stands at the end of the chunk. */
export class FileInput extends TextInput {
  #chunk: Chunk | undefined;
  #expectsMark = true;

  constructor(
    readonly cursor: Cursor,
    private readonly settings: FileInputSettings,
  ) {
    super();
  }

  isDrained(): boolean {
    return !this.cursor.remaining();
  }

  /** As in Qt, this also gives back what was read ahead, so that the file stands at that position. */
  position(): number {
    const chunk = this.#chunk;
    if (chunk?.markLength && !this.offset && this.text) {
      this.cursor.position = chunk.start - chunk.markLength;
      this.restart();
    } else if (chunk && this.offset < this.text.length) {
      const length = storedLengthOf(this.text.slice(0, this.offset), chunk);
      // The second half of a pair has no position of its own, and stays at hand.
      this.text = visibleText(chunk.codec.decode(chunk.bytes.subarray(0, length)), chunk).slice(this.offset);
      this.offset = 0;
      this.cursor.position = chunk.start + length;
    }
    this.#chunk = undefined;
    return this.cursor.position;
  }

  /** Starts afresh from wherever the file stands. */
  restart(): void {
    this.text = '';
    this.offset = 0;
    this.#chunk = undefined;
    this.#expectsMark = true;
  }

  checkpoint(): () => void {
    const { text, offset, cursor } = this;
    const { position } = cursor;
    const chunk = this.#chunk;
    const expectsMark = this.#expectsMark;
    return () => {
      this.text = text;
      this.offset = offset;
      this.#chunk = chunk;
      this.#expectsMark = expectsMark;
      cursor.position = position;
    };
  }

  protected *advance(): Reading<boolean> {
    const { cursor, settings } = this;
    const { encoding, path, strict } = settings;
    if (this.isDrained()) return false;
    const markLength = this.#expectsMark ? encoding.takeMark(yield* cursor.take(CHUNK_SIZE, true)) : 0;
    cursor.position += markLength;
    this.#expectsMark = false;
    const { codec } = encoding;
    const bytes = yield* this.#wholeCharacters(codec);
    const chunk = { start: cursor.position, markLength, bytes, codec, dropsReturns: settings.dropsReturns() };
    this.text = visibleText(codec.decode(bytes, { path, strict, warns: !encoding.isChosen }), chunk);
    this.offset = 0;
    this.#chunk = chunk;
    cursor.position += bytes.length;
    return bytes.length > 0;
  }

  *#wholeCharacters(codec: Codec): Reading<Uint8Array> {
    for (let size = CHUNK_SIZE; ; size *= 2) {
      const bytes = yield* this.cursor.take(size, true);
      if (bytes.length < size) return bytes;
      const length = codec.wholeLength(bytes);
      if (length) return bytes.subarray(0, length);
    }
  }
}

function extend(text: string, more: string): string {
  try {
    return text + more;
  } catch (cause) {
    throw new FsError('EFBIG', 'read', '', { reason: 'too long for one string; read it in parts', cause });
  }
}

function visibleText(decoded: string, { dropsReturns }: Chunk): string {
  return dropsReturns ? decoded.replaceAll('\r', '') : decoded;
}

/** How many of a chunk's bytes `taken` came from. Decoders do not tell, so this searches for it. */
function storedLengthOf(taken: string, chunk: Chunk): number {
  const decode = (length: number): string => chunk.codec.decode(chunk.bytes.subarray(0, length));
  let low = 0;
  for (let high = chunk.bytes.length; low < high;) {
    const middle = Math.floor((low + high) / 2);
    if (visibleText(decode(middle), chunk).startsWith(taken)) high = middle;
    else low = middle + 1;
  }
  // The start of a character decodes to U+FFFD, which may be the very character that was taken.
  while (low < chunk.bytes.length && decode(low + 1) === decode(low)) low++;
  return low;
}
