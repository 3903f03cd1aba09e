import { FsError } from '../../common/fs-error.js';
import { checkGathered, type Cursor } from '../device/cursor.js';
import type { Reading } from '../device/reading.js';
import { peekAtMark } from '../device/text-reads.js';
import type { Codec } from './codec.js';
import type { StreamEncoding } from './stream-encoding.js';

/** Qt reads this far ahead. It shows in where a write lands that follows a read. */
const BLOCK_SIZE = 16_384;
/** A block grows where an encoding can be cut only at white space. */
const LARGEST_BLOCK = 16 << 20;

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

  /** Moves on to the first character that matches `stop`, and keeps nothing of those before it. */
  *skipTo(stop: RegExp): Reading<void> {
    while ((yield* this.take(BLOCK_SIZE, stop)).length === BLOCK_SIZE);
  }

  *peek(limit: number): Reading<string> {
    const undo = this.checkpoint();
    const text = yield* this.take(limit);
    undo();
    return text;
  }
}

/** A string, which grows at its end. What is added is read apart, since reading a joined string copies all of it. */
export class StringInput extends TextInput {
  #whole = '';
  /** Where the text at hand begins, and what follows it. */
  #start = 0;
  #rest = '';

  get string(): string {
    return this.#whole;
  }

  append(text: string): void {
    this.#whole += text;
    this.#rest += text;
  }

  seek(position: number): boolean {
    if (!Number.isInteger(position) || position < 0 || position > this.#whole.length) return false;
    if (position < this.#start) this.#moveTo(0, this.#whole);
    else if (position > this.#start + this.text.length) this.#moveToRest();
    this.offset = position - this.#start;
    return true;
  }

  position(): number {
    return this.#start + this.offset;
  }

  isDrained(): boolean {
    return this.position() === this.#whole.length;
  }

  checkpoint(): () => void {
    const { text, offset } = this;
    const start = this.#start;
    const rest = this.#rest;
    return () => {
      this.#moveTo(start, text);
      this.offset = offset;
      this.#rest = rest;
    };
  }

  protected *advance(): Reading<boolean> {
    yield* [];
    if (!this.#rest) return false;
    this.#moveToRest();
    return true;
  }

  #moveToRest(): void {
    this.#moveTo(this.#start + this.text.length, this.#rest);
  }

  #moveTo(start: number, text: string): void {
    this.#start = start;
    this.text = text;
    this.offset = 0;
    this.#rest = '';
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
interface Block {
  readonly start: number;
  /** The bytes of a byte order mark just before `start`. */
  readonly markLength: number;
  readonly bytes: Uint8Array;
  readonly codec: Codec;
  readonly dropsReturns: boolean;
}

/** An open file, decoded a block at a time. The cursor stands at the end of the block. */
export class FileInput extends TextInput {
  #block: Block | undefined;
  #expectsMark = true;

  constructor(
    readonly cursor: Cursor,
    private readonly settings: FileInputSettings,
  ) {
    super();
  }

  isDrained(): boolean {
    return this.cursor.isAtEnd();
  }

  /** As in Qt, this also gives back what was read ahead, so that the file stands at that position. */
  position(): number {
    const block = this.#block;
    if (block?.markLength && !this.offset && this.text) {
      this.cursor.position = block.start - block.markLength;
      this.restart();
    } else if (block && this.offset < this.text.length) {
      const length = storedLengthOf(this.text.slice(0, this.offset), block);
      // The second half of a pair has no position of its own, and stays at hand.
      this.text = visibleText(block.codec.decode(block.bytes.subarray(0, length)), block).slice(this.offset);
      this.offset = 0;
      this.cursor.position = block.start + length;
    }
    this.#block = undefined;
    return this.cursor.position;
  }

  /** Starts afresh from wherever the file stands. */
  restart(): void {
    this.text = '';
    this.offset = 0;
    this.#block = undefined;
    this.#expectsMark = true;
  }

  checkpoint(): () => void {
    const { text, offset, cursor } = this;
    const { position } = cursor;
    const block = this.#block;
    const expectsMark = this.#expectsMark;
    return () => {
      this.text = text;
      this.offset = offset;
      this.#block = block;
      this.#expectsMark = expectsMark;
      cursor.position = position;
    };
  }

  protected *advance(): Reading<boolean> {
    const { cursor, settings } = this;
    const { encoding, path, strict } = settings;
    if (!cursor.remaining() && !(yield* cursor.take(BLOCK_SIZE, true)).length) return false;
    const markLength = this.#expectsMark ? encoding.takeMark(yield* peekAtMark(cursor)) : 0;
    cursor.position += markLength;
    this.#expectsMark = false;
    const { codec } = encoding;
    const bytes = yield* this.#wholeCharacters(codec);
    const block = { start: cursor.position, markLength, bytes, codec, dropsReturns: settings.dropsReturns() };
    this.text = visibleText(codec.decode(bytes, { path, strict, warns: !encoding.isChosen }), block);
    this.offset = 0;
    this.#block = block;
    cursor.position += bytes.length;
    return bytes.length > 0;
  }

  /** A user's device is asked for more only if the bytes at hand will not do. */
  *#wholeCharacters(codec: Codec): Reading<Uint8Array> {
    const { cursor } = this;
    for (let size = BLOCK_SIZE, seen = 0; ;) {
      const atHand = cursor.remaining();
      const bytes = yield* cursor.take(atHand > seen ? Math.min(atHand, size) : size, true);
      if (bytes.length === seen || (cursor.knowsEnd && bytes.length < size)) return bytes;
      const length = codec.wholeLength(bytes);
      if (length) return bytes.subarray(0, length);
      seen = bytes.length;
      if (seen === size && (size *= 2) > LARGEST_BLOCK) {
        throw new FsError('EFBIG', 'read', '', { reason: `more than 16 MiB of ${codec.name} without white space` });
      }
    }
  }
}

function extend(text: string, more: string): string {
  checkGathered(text.length + more.length);
  try {
    return text + more;
  } catch (cause) {
    throw new FsError('EFBIG', 'read', '', { reason: 'too long for one string; read it in parts', cause });
  }
}

function visibleText(decoded: string, { dropsReturns }: Block): string {
  return dropsReturns ? decoded.replaceAll('\r', '') : decoded;
}

/** How many of a block's bytes `taken` came from. Decoders do not tell, so this searches for it. */
function storedLengthOf(taken: string, block: Block): number {
  const decode = (length: number): string => block.codec.decode(block.bytes.subarray(0, length));
  let low = 0;
  for (let high = block.bytes.length; low < high;) {
    const middle = Math.floor((low + high) / 2);
    if (visibleText(decode(middle), block).startsWith(taken)) high = middle;
    else low = middle + 1;
  }
  // The start of a character decodes to U+FFFD, which may be the very character that was taken.
  while (low < block.bytes.length && decode(low + 1) === decode(low)) low++;
  return low;
}
