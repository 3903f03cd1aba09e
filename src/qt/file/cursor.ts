import { concatenate, type Bytes } from '../../common/bytes.js';
import type { FileBackend } from './backend.js';
import { CallOrder, type ByteRequest, type Reading } from './reading.js';

const READ_AHEAD_SIZE = 64 << 10;
export const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;

/** C++ code leaves closing to a destructor, and a handle that stayed open would keep replaced contents stored. */
let forgotten: FinalizationRegistry<FileBackend> | undefined;

export interface ScanOptions {
  /** Stop after these bytes, which are a line feed in some encoding. Only whole characters of that width match. */
  newline?: readonly number[];
  /** Drop carriage returns, which then do not count towards the limit. */
  dropsReturns?: boolean;
  /** Leave the position where it is. */
  peek?: boolean;
}

/** Bytes that are read ahead. They serve only the revision that they came from, so they are never stale. */
class ReadAhead implements ByteRequest {
  readonly revision: number | undefined;
  bytes: Bytes | undefined;
  readonly #backend: FileBackend;
  #loading: Promise<Bytes> | undefined;

  constructor(
    backend: FileBackend,
    readonly start: number,
  ) {
    this.#backend = backend;
    this.revision = backend.stat().revision;
  }

  read(): Promise<Bytes> {
    return (this.#loading ??= this.#backend.read(this.start, READ_AHEAD_SIZE).then(
      (bytes) => (this.bytes = bytes),
      (error: unknown) => {
        this.#loading = undefined;
        throw error;
      },
    ));
  }

  readSync(): Bytes {
    return (this.bytes = this.#backend.readSync(this.start, READ_AHEAD_SIZE));
  }
}

/** A position in an open file, and the reads that move it. Run each through `order`. */
export class Cursor {
  readonly order = new CallOrder();
  position = 0;
  /** What a byte order mark has said, for text that is read from further on. */
  markedEncoding: string | undefined;
  #ahead: ReadAhead | undefined;

  constructor(readonly backend: FileBackend) {
    if (backend.close) (forgotten ??= new FinalizationRegistry((left) => left.close?.())).register(this, backend);
  }

  /** The bytes between the position and the end. */
  remaining(): number {
    return Math.max(this.backend.stat().size - this.position, 0);
  }

  /** Whether what was read ahead holds a whole line. */
  hasLine(): boolean {
    const ahead = this.#covering(this.position, 1);
    return !!ahead?.bytes?.includes(LINE_FEED, this.position - ahead.start);
  }

  flush(): Promise<void> {
    return this.order.flush(() => this.backend.flush());
  }

  /** Up to `limit` bytes. The size tells how many, so the position moves before they arrive and no call has to wait. */
  *take(limit: number, peek = false): Reading<Bytes> {
    const { backend, position } = this;
    const length = Math.min(limit, this.remaining());
    if (!length) return new Uint8Array();
    if (!peek) this.position += length;
    if (limit >= READ_AHEAD_SIZE) {
      return yield { read: () => backend.read(position, length), readSync: () => backend.readSync(position, length) };
    }
    const ahead = this.#readAhead(position, length);
    const offset = position - ahead.start;
    return (ahead.bytes ?? (yield ahead)).slice(offset, offset + length);
  }

  /** Up to `limit` bytes, where only looking at them tells how far to go. */
  *scan(limit: number, { newline, dropsReturns, peek }: ScanOptions): Reading<Bytes> {
    const width = newline?.length ?? 1;
    const parts: Uint8Array[] = [];
    let length = 0;
    let lineLength = 0;
    let { position } = this;
    while (length < limit && !lineLength && position < this.backend.stat().size) {
      const ahead = this.#readAhead(position, width);
      const offset = position - ahead.start;
      let part = (ahead.bytes ?? (yield ahead)).subarray(offset, offset + limit - length);
      if (!part.length) break;
      if (newline) lineLength = lineLengthIn(part, newline);
      // A character that the read-ahead cuts in two is left for the next round.
      const wholeCharacters = part.length < width ? part.length : part.length - (part.length % width);
      part = part.subarray(0, lineLength || wholeCharacters);
      position += part.length;
      if (dropsReturns && part.includes(CARRIAGE_RETURN)) part = part.filter((byte) => byte !== CARRIAGE_RETURN);
      parts.push(part);
      length += part.length;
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

  #readAhead(position: number, length: number): ReadAhead {
    return this.#covering(position, length) ?? (this.#ahead = new ReadAhead(this.backend, position));
  }

  #covering(position: number, length: number): ReadAhead | undefined {
    const ahead = this.#ahead;
    const covers = ahead && ahead.start <= position && position + length <= ahead.start + READ_AHEAD_SIZE;
    return covers && ahead.revision === this.backend.stat().revision ? ahead : undefined;
  }
}

/** The length of the first line, with its newline; 0 if it does not end here. */
function lineLengthIn(bytes: Uint8Array, newline: readonly number[]): number {
  for (let at = bytes.indexOf(LINE_FEED); at >= 0; at = bytes.indexOf(LINE_FEED, at + 1)) {
    const start = at - (at % newline.length);
    if (newline.every((byte, index) => bytes[start + index] === byte)) return start + newline.length;
  }
  return 0;
}
