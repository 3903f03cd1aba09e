import { concatenate, type Bytes } from '../../common/bytes.js';
import { FsError } from '../../common/fs-error.js';
import { CallOrder, type Reading } from './reading.js';

export const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;
/** The most bytes or characters in a line, a word or a text. It is about the longest string that V8 has. */
export const MAX_GATHERED = 2 ** 29;

export function checkGathered(length: number): void {
  if (length <= MAX_GATHERED) return;
  throw new FsError('EFBIG', 'read', '', { reason: 'more than 512 MiB in one line, word or text; read it in parts' });
}

export interface ScanOptions {
  /** Stop after these bytes, which are a line feed in some encoding. Only whole characters of that width match. */
  newline?: readonly number[];
  /** Stop after a carriage return in that encoding too. */
  endsAtReturn?: boolean;
  /** Drop carriage returns, which then do not count towards the limit. */
  dropsReturns?: boolean;
  /** Leave the position where it is. */
  peek?: boolean;
}

/** A position in an open device, and the reads and writes that move it. Run each read through `order`. */
export abstract class Cursor {
  readonly order = new CallOrder();
  position = 0;
  /** Where a read transaction began. */
  transactionStart: number | undefined;
  /** What a byte order mark has said, for text that is read from further on. */
  markedEncoding: string | undefined;

  /** Whether `remaining` counts all the bytes that are left. If not, only reading finds the end. */
  abstract readonly knowsEnd: boolean;

  /** Whether all the bytes are always at hand. Every read then ends within its call, so none can overtake another. */
  abstract readonly isInMemory: boolean;

  /** The bytes that are known to follow the position. */
  abstract remaining(): number;

  abstract isAtEnd(): boolean;

  /** Whether what was read ahead holds a whole line. */
  abstract hasLine(): boolean;

  /** Up to `limit` bytes. It gives none only at the end, and where `knowsEnd`, fewer only there. */
  abstract take(limit: number, peek?: boolean): Reading<Bytes>;

  /** Writes now, or in its turn, and tells how many bytes that is. */
  abstract write(bytes: Uint8Array): number;

  abstract flush(): Promise<void>;

  /** A view of bytes from `position` on: at least `count`, unless the end comes first. */
  protected abstract bytesAt(position: number, count: number): Reading<Uint8Array>;

  /** Lets go of what the device stands on, in its turn. */
  close?(): void;

  seek(position: number): void {
    this.order.inTurn(() => (this.position = position));
  }

  /** Up to `limit` bytes, where only looking at them tells how far to go. */
  *scan(limit: number, { newline, endsAtReturn, dropsReturns, peek }: ScanOptions): Reading<Bytes> {
    const width = newline?.length ?? 1;
    const parts: Uint8Array[] = [];
    let length = 0;
    let lineLength = 0;
    let { position } = this;
    while (length < limit && !lineLength) {
      let part = (yield* this.bytesAt(position, width)).subarray(0, limit - length);
      if (!part.length) break;
      if (newline) lineLength = lineLengthIn(part, newline, endsAtReturn);
      // A character that the read-ahead cuts in two is left for the next part.
      const wholeCharacters = part.length < width ? part.length : part.length - (part.length % width);
      part = part.subarray(0, lineLength || wholeCharacters);
      position += part.length;
      if (dropsReturns && part.includes(CARRIAGE_RETURN)) part = part.filter((byte) => byte !== CARRIAGE_RETURN);
      if (part.length) parts.push(part);
      checkGathered((length += part.length));
    }
    if (!peek) this.position = position;
    return concatenate(parts);
  }

  /** Puts the position back if a read fails, so that it can be tried again. No other call may run meanwhile. */
  *orRewind<T>(reading: Reading<T>): Reading<T> {
    const { position } = this;
    try {
      return yield* reading;
    } catch (error) {
      this.position = position;
      throw error;
    }
  }
}

/** The length of the first line, with the character that ends it; 0 if it does not end here. */
function lineLengthIn(bytes: Uint8Array, newline: readonly number[], endsAtReturn = false): number {
  const next = (from: number): number => (endsAtReturn ? indexOfEither(bytes, from) : bytes.indexOf(LINE_FEED, from));
  for (let at = next(0); at >= 0; at = next(at + 1)) {
    const start = at - (at % newline.length);
    if (newline.every((byte, index) => bytes[start + index] === (byte && bytes[at]))) return start + newline.length;
  }
  return 0;
}

/** One search for each would go through all the bytes, for every line, if one of the two is not used. */
function indexOfEither(bytes: Uint8Array, from: number): number {
  for (let at = from; at < bytes.length; at++) if (bytes[at] === LINE_FEED || bytes[at] === CARRIAGE_RETURN) return at;
  return -1;
}
