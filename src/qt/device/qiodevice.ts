import type { Bytes, Data } from '../../common/bytes.js';
import { DISPOSE } from '../../common/dispose.js';
import { FsError } from '../../common/fs-error.js';
import type { TextOptions } from '../../common/text.js';
import { contextOf } from '../binding/context.js';
import { Root, withConstants } from '../binding/with-constants.js';
import { bytesOf } from '../file/backend.js';
import { FileError, OpenModeFlag } from '../file/file-flags.js';
import { LINE_FEED, type ScanOptions } from './cursor.js';
import { DeviceState, STATE, type DeviceRead } from './device-state.js';
import { SubclassCursor } from './subclass-cursor.js';
import { TextReads } from './text-reads.js';

const NEWLINE = [LINE_FEED];
const SKIPPED_AT_A_TIME = 1 << 20;

const Base: typeof Root & typeof OpenModeFlag = /* @__PURE__ */ withConstants(Root, OpenModeFlag);

/**
 * Reading, writing and seeking in an open file or another device. For a device of your own, extend it and define
 * `readData` and `writeData`.
 *
 * Reads return promises, and happen in order whether or not each is awaited. They give no bytes at the end of
 * the file or if it is not open for reading, and reject with an `FsError` if storage fails or a line is too long.
 *
 * Each has a twin whose name ends in `Sync`. Those work on resources and wherever `fs.readFileSync` does. Elsewhere
 * they throw `EAGAIN` and leave the position as it was.
 */
export abstract class QIODevice extends Base implements Disposable {
  /** How to open a file. Each member is also on the class itself. */
  static readonly OpenModeFlag = OpenModeFlag;

  /** @internal */
  declare readonly [STATE]: DeviceState;
  #isInTransaction = false;
  #errorString = '';

  constructor() {
    super();
    this[STATE] = new DeviceState(contextOf(new.target), () => this.fileName());
  }

  /** Why the latest call that can fail did, on any Qt class or object; null if it succeeded. */
  static lastError(): FsError | null {
    return contextOf(this).lastError ?? null;
  }

  /** The name of the file; empty for other devices. */
  fileName(): string {
    return '';
  }

  /** The size in bytes. A subclass that can seek overrides it. For a sequential one it is `bytesAvailable`. */
  size(): number {
    return this.isSequential() ? this.bytesAvailable() : 0;
  }

  /** Opens the device with `OpenModeFlag`s, at its start, or with `Append` at its end. An override calls this too. */
  open(mode: number): boolean {
    this.#detach();
    this.#errorString = '';
    this.setOpenMode(mode);
    const { cursor } = this[STATE];
    if (cursor && mode & OpenModeFlag.Append && !this.isSequential()) cursor.position = this.size();
    return true;
  }

  /** Whether `open` has succeeded and `close` has not been called since. */
  isOpen(): boolean {
    return !!this[STATE].cursor;
  }

  /** The `OpenModeFlag`s in effect. */
  openMode(): number {
    return this[STATE].mode;
  }

  /** Whether it is open for reading. */
  isReadable(): boolean {
    return !!(this[STATE].mode & OpenModeFlag.ReadOnly);
  }

  /** Whether it is open for writing. */
  isWritable(): boolean {
    return !!(this[STATE].mode & OpenModeFlag.WriteOnly);
  }

  /** Whether it has no positions, like a socket. Files and buffers are never sequential. */
  isSequential(): boolean {
    return false;
  }

  /** Whether reading drops carriage returns. */
  isTextModeEnabled(): boolean {
    return !!(this[STATE].mode & OpenModeFlag.Text);
  }

  /** Turns the dropping of carriage returns on or off, for an open file. */
  setTextModeEnabled(enabled: boolean): void {
    const state = this[STATE];
    if (state.cursor) state.mode = enabled ? state.mode | OpenModeFlag.Text : state.mode & ~OpenModeFlag.Text;
  }

  /** Lets the file go. What was written is stored all the same, and `flush` can still wait for it. */
  close(): void {
    if (this[STATE].cursor) this.#detach();
  }

  /** Where the next read or write happens. After `readLine` or a read in `Text` mode, await that first. */
  pos(): number {
    return this.isSequential() ? 0 : (this[STATE].cursor?.position ?? 0);
  }

  /** Moves to a position, which may lie past the end. An override calls this too. */
  seek(position: number): boolean {
    const state = this[STATE];
    const { cursor } = state;
    if (!cursor) return state.refuse('EBADF', 'seek', 'the file is not open');
    if (this.isSequential()) return state.refuse('ENOTSUP', 'seek', 'the device is sequential');
    if (Number.isSafeInteger(position) && position >= 0) {
      return state.attempt(FileError.PositionError, () => cursor.seek(position));
    }
    return state.refuse('EINVAL', 'seek', `${position} is not a position`, FileError.PositionError);
  }

  /** Moves to the start. */
  reset(): boolean {
    return this.seek(0);
  }

  /** Moves on by up to `maxSize` stored bytes and tells how many; -1 if it is not open for reading. */
  skip(maxSize: number): number {
    const cursor = this[STATE].cursorFor('read');
    if (!cursor || !(maxSize >= 0)) return -1;
    if (!cursor.knowsEnd && (this.isSequential() || !this.size())) return this.#skipByReading(maxSize);
    const count = (): number =>
      Math.min(Math.floor(maxSize), cursor.knowsEnd ? cursor.remaining() : this.bytesAvailable());
    const skipped = count();
    cursor.order.inTurn(() => (cursor.position += count()));
    return skipped;
  }

  /** Whether nothing is left to read, as far as `bytesAvailable` knows. */
  atEnd(): boolean {
    const { cursor } = this[STATE];
    return !cursor || (!cursor.remaining() && !this.bytesAvailable());
  }

  /** The bytes between the position and the end. A sequential subclass adds those that it holds to this. */
  bytesAvailable(): number {
    return this.isSequential() ? (this[STATE].cursor?.remaining() ?? 0) : Math.max(this.size() - this.pos(), 0);
  }

  /** 0: a write is visible at once. `flush` tells when it is stored. */
  bytesToWrite(): number {
    return 0;
  }

  /** Whether a whole line has been read ahead. As in Qt, false before the first read: loop on `atEnd` instead. */
  canReadLine(): boolean {
    return !!this[STATE].cursor?.hasLine();
  }

  /** Reads up to `maxSize` bytes. */
  read(maxSize: number): Promise<Bytes> {
    return this[STATE].perform(this.#bytes(maxSize));
  }

  /** `read` without a promise. */
  readSync(maxSize: number): Bytes {
    return this[STATE].performSync(this.#bytes(maxSize));
  }

  /** Reads all that is left. */
  readAll(): Promise<Bytes> {
    return this[STATE].perform(this.#bytes());
  }

  /** `readAll` without a promise. */
  readAllSync(): Bytes {
    return this[STATE].performSync(this.#bytes());
  }

  /** Reads through the next newline, which is included. With `maxSize`, at most one byte fewer than that. */
  readLine(maxSize = 0): Promise<Bytes> {
    return this[STATE].perform(this.#line(maxSize));
  }

  /** `readLine` without a promise. */
  readLineSync(maxSize = 0): Bytes {
    return this[STATE].performSync(this.#line(maxSize));
  }

  /** Reads up to `maxSize` bytes without moving on. */
  peek(maxSize: number): Promise<Bytes> {
    return this[STATE].perform(this.#bytes(maxSize, { peek: true }));
  }

  /** `peek` without a promise. */
  peekSync(maxSize: number): Bytes {
    return this[STATE].performSync(this.#bytes(maxSize, { peek: true }));
  }

  /** Reads one byte; null at the end. */
  async getChar(): Promise<number | null> {
    return (await this[STATE].perform(this.#bytes(1)))[0] ?? null;
  }

  /** `getChar` without a promise. */
  getCharSync(): number | null {
    return this[STATE].performSync(this.#bytes(1))[0] ?? null;
  }

  /** Steps back one byte, so that it is read again. */
  ungetChar(): void {
    const { cursor } = this[STATE];
    cursor?.order.inTurn(() => {
      cursor.position = Math.max(cursor.position - 1, 0);
    });
  }

  /** Reads all that is left as text: UTF-8, unless a byte order mark or `encoding` says otherwise. Drops the mark. */
  async readText(options?: TextOptions): Promise<string> {
    return this[STATE].perform(this.#text(options));
  }

  /** `readText` without a promise. */
  readTextSync(options?: TextOptions): string {
    return this[STATE].performSync(this.#text(options));
  }

  /** The remaining lines, decoded as by `readText`, without the `\n`, `\r\n` or `\r` that ends each. */
  async *lines(options?: TextOptions): AsyncGenerator<string, void> {
    const nextLine = this.#textLine(options);
    for (let line; (line = await this[STATE].perform(nextLine)) !== null;) yield line;
  }

  /** `lines` without promises. */
  *linesSync(options?: TextOptions): Generator<string, void> {
    const nextLine = this.#textLine(options);
    for (let line; (line = this[STATE].performSync(nextLine)) !== null;) yield line;
  }

  /** Writes text as UTF-8, or bytes, and tells how many bytes that was; -1 on failure. */
  write(data: Data, maxSize?: number): number {
    const state = this[STATE];
    const cursor = state.cursorFor('write');
    let count = -1;
    if (!cursor) return count;
    state.attempt(FileError.WriteError, () => {
      count = cursor.write(bytesOf(data).subarray(0, maxSize && Math.max(maxSize, 0)));
    });
    return count;
  }

  /** Writes one byte, or one character as UTF-8. */
  putChar(char: number | string): boolean {
    return this.write(typeof char === 'string' ? char : Uint8Array.of(char)) > 0;
  }

  /** Waits until all that was written is stored, even after `close`. False if any of it was lost. */
  async flush(): Promise<boolean> {
    try {
      await this[STATE].lastCursor?.flush();
      return true;
    } catch (error) {
      return this[STATE].fail(FileError.WriteError, error);
    }
  }

  /** Remembers the position, for `rollbackTransaction`. This concerns reading only. */
  startTransaction(): void {
    const { cursor } = this[STATE];
    if (!cursor || this.#isInTransaction) return;
    this.#isInTransaction = true;
    cursor.order.inTurn(() => (cursor.transactionStart = cursor.position));
  }

  /** Forgets the position that `startTransaction` remembered. */
  commitTransaction(): void {
    this.#endTransaction(false);
  }

  /** Goes back to the position that `startTransaction` remembered. */
  rollbackTransaction(): void {
    this.#endTransaction(true);
  }

  /** Whether `startTransaction` is in effect. */
  isTransactionStarted(): boolean {
    return this.#isInTransaction;
  }

  /** The `FileError` of the latest failure. As in Qt, misuse such as writing to a closed file does not set it. */
  error(): number {
    return this[STATE].error;
  }

  /** The latest failure in words. */
  errorString(): string {
    return this.#errorString || (this[STATE].lastError?.message ?? 'Unknown error');
  }

  /** The latest failure, misuse included; null once a later call has succeeded. */
  lastError(): FsError | null {
    return this[STATE].lastError ?? null;
  }

  /** Forgets the latest failure. */
  unsetError(): void {
    this[STATE].unsetError();
  }

  /** Closes the file at the end of a `using` block. */
  [DISPOSE](): void {
    this.close();
  }

  /**
   * For a subclass to define: gives up to `maxSize` bytes, or a promise of them. None, or null, means that there are
   * no more for now. Unless the device is sequential, they are those at `pos()`, which it reads before any `await`.
   */
  protected readData(_maxSize: number): Data | null | PromiseLike<Data | null> {
    throw new FsError('ENOTSUP', 'read', '', { reason: 'this subclass of QIODevice has no readData' });
  }

  /** For a subclass to define: writes `data`, whose length is `size`, and tells how many bytes it took; -1 on failure. */
  protected writeData(_data: Bytes, _size: number): number {
    throw new FsError('ENOTSUP', 'write', '', { reason: 'this subclass of QIODevice has no writeData' });
  }

  /** For a subclass: changes the `OpenModeFlag`s, which may open or close the device. */
  protected setOpenMode(mode: number): void {
    const state = this[STATE];
    if (mode) state.attach(state.cursor ?? this.#newCursor(), mode);
    else this.#detach();
  }

  /** For a subclass: sets what `errorString` gives until the next `open`. */
  protected setErrorString(text: string): void {
    this.#errorString = text;
  }

  #newCursor(): SubclassCursor {
    return new SubclassCursor({
      isSequential: () => this.isSequential(),
      isUnbuffered: () => !!(this.openMode() & OpenModeFlag.Unbuffered),
      atEnd: () => this.atEnd(),
      seek: (position) => this.seek(position),
      readData: (maxSize) => this.readData(maxSize),
      writeData: (data) => this.writeData(data, data.length),
    });
  }

  #detach(): void {
    this[STATE].detach();
    this.#isInTransaction = false;
    this.unsetError();
  }

  #endTransaction(goesBack: boolean): void {
    const { cursor } = this[STATE];
    if (!cursor || !this.#isInTransaction) return;
    this.#isInTransaction = false;
    cursor.order.inTurn(() => {
      if (goesBack) cursor.position = cursor.transactionStart!;
      cursor.transactionStart = undefined;
    });
  }

  #skipByReading(maxSize: number): number {
    let skipped = 0;
    for (let isFull = true; isFull && skipped < maxSize;) {
      const wanted = Math.min(maxSize - skipped, SKIPPED_AT_A_TIME);
      const { length } = this.readSync(wanted);
      skipped += length;
      isFull = length === wanted;
    }
    return skipped;
  }

  #bytes(maxSize = Infinity, { newline, peek }: ScanOptions = {}): DeviceRead<Bytes> {
    const limit = maxSize > 0 ? Math.floor(maxSize) : 0;
    const dropsReturns = this.isTextModeEnabled();
    const blocks = dropsReturns || !!newline;
    return {
      start: (cursor) => (blocks ? cursor.scan(limit, { newline, dropsReturns, peek }) : cursor.take(limit, peek)),
      blocks,
      nothing: () => new Uint8Array(),
    };
  }

  #line(maxSize: number): DeviceRead<Bytes> {
    return this.#bytes((maxSize || Infinity) - 1, { newline: NEWLINE });
  }

  #text(options?: TextOptions): DeviceRead<string> {
    const reads = new TextReads('readText', this.fileName(), options);
    const dropsReturns = this.isTextModeEnabled();
    return { start: (cursor) => reads.rest(cursor, dropsReturns), blocks: true, nothing: () => '' };
  }

  #textLine(options?: TextOptions): DeviceRead<string | null> {
    const reads = new TextReads('lines', this.fileName(), options);
    return { start: (cursor) => reads.line(cursor), blocks: true, nothing: () => null };
  }
}
