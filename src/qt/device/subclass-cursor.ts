import { asBytes, isData, type Bytes } from '../../common/bytes.js';
import { FsError } from '../../common/fs-error.js';
import { isThenable } from '../../common/promises.js';
import { checkGathered, Cursor, LINE_FEED } from './cursor.js';
import type { Reading } from './reading.js';

/** What Qt asks a buffered device for. */
const SMALLEST_REQUEST = 16_384;
const LARGEST_REQUEST = 1 << 20;
/** So many bytes before a read stay at hand, for `ungetChar` and for a text stream that gives some back. */
const LOOKBACK = 32_768;

/** The methods that a subclass of QIODevice may override. */
export interface DeviceHooks {
  isSequential(): boolean;
  isUnbuffered(): boolean;
  atEnd(): boolean;
  seek(position: number): boolean;
  /** Gives bytes, text or null, or a promise of one. */
  readData(maxSize: number): unknown;
  writeData(data: Bytes): number;
}

/**
 * The cursor of a user's own device. A sequential one gives each byte only once, so the cursor holds all that a read or
 * a transaction may go back to. Its position there counts the bytes that were read, and writes do not move it.
 */
export class SubclassCursor extends Cursor {
  readonly knowsEnd = false;
  readonly isInMemory = false;
  readonly #device: DeviceHooks;
  /** Bytes are only ever added after `#end`, so a view of it stays true. */
  #buffer = new Uint8Array();
  /** The positions of the bytes in `#buffer`. */
  #start = 0;
  #end = 0;
  #readStart = 0;
  /** Where the device stands; undefined if it has to be told. */
  #devicePosition: number | undefined = 0;
  #isInHook = false;
  /** The answer of a `readData` that is under way. It outlives a synchronous read that could not wait for it. */
  #arriving: Promise<Bytes> | undefined;

  constructor(device: DeviceHooks) {
    super();
    this.#device = device;
  }

  remaining(): number {
    return this.#heldFrom(this.position).length;
  }

  isAtEnd(): boolean {
    return this.#device.atEnd();
  }

  hasLine(): boolean {
    return this.#heldFrom(this.position).includes(LINE_FEED);
  }

  /** As in Qt, a short answer ends a read of a given size. */
  *take(limit: number, peek = false): Reading<Bytes> {
    for (let missing; (missing = limit - this.remaining()) > 0;) {
      const size = this.#requestSize(missing);
      const { length } = yield* this.#fetch(this.position, size);
      if (!length || (length < size && limit < Infinity)) break;
    }
    const bytes = this.#heldFrom(this.position).slice(0, limit);
    if (!peek) this.position += bytes.length;
    return bytes;
  }

  write(given: Uint8Array): number {
    const bytes = given.slice();
    // A sequential device may answer a waiting read only once it has been written to.
    if (this.#device.isSequential()) return this.#writeData(bytes);
    let count = bytes.length;
    this.order.inTurn(() => {
      this.#forget(this.position);
      count = this.#callAt(this.position, () => this.#writeData(bytes));
      this.#devicePosition = this.position += count;
    });
    return count;
  }

  async flush(): Promise<void> {
    if (!this.#device.isSequential()) await this.order.flush(async () => undefined);
  }

  override seek(position: number): void {
    if (this.#isInHook) return;
    this.#devicePosition = undefined;
    this.order.inTurn(() => {
      if (position < this.position) this.#forget(position);
      this.position = position;
    });
  }

  override *orRewind<T>(reading: Reading<T>): Reading<T> {
    this.#readStart = this.position;
    return yield* super.orRewind(reading);
  }

  protected *bytesAt(position: number, count: number): Reading<Uint8Array> {
    for (let missing; (missing = count - this.#heldFrom(position).length) > 0;) {
      if (!(yield* this.#fetch(position, this.#requestSize(missing))).length) break;
    }
    return this.#heldFrom(position);
  }

  #heldFrom(position: number): Uint8Array {
    if (position < this.#start) return new Uint8Array();
    return this.#buffer.subarray(position - this.#start, this.#end - this.#start);
  }

  #requestSize(missing: number): number {
    return Math.min(Math.max(missing, this.#device.isUnbuffered() ? 1 : SMALLEST_REQUEST), LARGEST_REQUEST);
  }

  /** Asks the device for what follows the bytes that are held from `position` on, and gives its answer. */
  *#fetch(position: number, size: number): Reading<Uint8Array> {
    if (position < this.#start || position > this.#end) this.#forget(position);
    checkGathered(this.#end - this.#earliestNeeded());
    if (!this.#arriving) {
      const answer = this.#callAt(this.#end, () => this.#device.readData(size));
      if (!isThenable(answer)) return this.#hold(answer);
      this.#await(answer);
    }
    const arriving = this.#arriving!;
    return yield {
      read: () => arriving,
      readSync: (): never => {
        throw new FsError('EAGAIN', 'read', '', { reason: 'readData gave a promise, so await the read' });
      },
    };
  }

  #await(answer: PromiseLike<unknown>): void {
    const arriving: Promise<Bytes> = Promise.resolve(answer)
      .then((data) => (this.#arriving === arriving ? this.#hold(data) : new Uint8Array()))
      .finally(() => {
        if (this.#arriving === arriving) this.#arriving = undefined;
      });
    this.#arriving = arriving;
    // If no read waits for it, the next one asks again.
    arriving.catch(() => undefined);
  }

  #hold(answer: unknown): Bytes {
    if (!isData((answer ??= ''))) {
      throw new FsError('EINVAL', 'read', '', { reason: 'readData must give bytes, a string or null' });
    }
    const bytes = asBytes(answer);
    if (this.#end - this.#start + bytes.length > this.#buffer.length) {
      const start = Math.min(Math.max(this.#earliestNeeded() - LOOKBACK, this.#start), this.#end);
      const kept = this.#heldFrom(start);
      this.#buffer = new Uint8Array(2 * kept.length + bytes.length);
      this.#buffer.set(kept);
      this.#start = start;
    }
    this.#buffer.set(bytes, this.#end - this.#start);
    if (this.#devicePosition === this.#end) this.#devicePosition += bytes.length;
    this.#end += bytes.length;
    return bytes as Bytes;
  }

  #earliestNeeded(): number {
    return Math.max(Math.min(this.#readStart, this.transactionStart ?? Infinity), this.#start);
  }

  /** Holds nothing, and goes on at `position`. */
  #forget(position: number): void {
    this.#buffer = new Uint8Array();
    this.#start = this.#end = position;
    if (this.#arriving) this.#arriving = this.#devicePosition = undefined;
  }

  #writeData(bytes: Bytes): number {
    const count = this.#device.writeData(bytes);
    if (count >= 0) return count;
    throw new FsError('EIO', 'write', '', { reason: 'writeData did not return the number of bytes that it wrote' });
  }

  /** A subclass learns where to read or write from `pos`, or from the `seek` that it overrides. */
  #callAt<T>(position: number, hook: () => T): T {
    const before = this.position;
    this.position = position;
    this.#isInHook = true;
    try {
      if (position !== this.#devicePosition && !this.#device.isSequential() && !this.#device.seek(position)) {
        throw new FsError('EIO', 'seek', '', { reason: `the device cannot seek to ${position}` });
      }
      this.#devicePosition = position;
      return hook();
    } finally {
      this.#isInHook = false;
      this.position = before;
    }
  }
}
