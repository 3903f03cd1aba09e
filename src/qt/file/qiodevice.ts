import type { Bytes } from '../../common/bytes.js';
import { DISPOSE } from '../../common/dispose.js';
import { FsError, type ErrorCode } from '../../common/fs-error.js';
import type { TextOptions } from '../../common/text.js';
import type { Data } from '../../core/types.js';
import { asFailure } from '../binding/attempt.js';
import { bytesOf, type FileBackend } from './backend.js';
import { contextOf, type QtContext } from '../binding/context.js';
import { Cursor, LINE_FEED, type ScanOptions } from './cursor.js';
import type { Reading } from './reading.js';
import { TextReads } from './text-reads.js';
import { FileError, OpenModeFlag } from './file-flags.js';
import { Root, withConstants } from '../binding/with-constants.js';

/**
 * One call that reads.
 * @internal
 */
export interface DeviceRead<T> {
  readonly start: (cursor: Cursor) => Reading<T>;
  /** Whether it learns where it ends only from the bytes. */
  readonly blocks: boolean;
  /** The answer if the file is not open for reading. */
  readonly nothing: () => T;
}

const NEWLINE = [LINE_FEED];

const Base: typeof Root & typeof OpenModeFlag = /* @__PURE__ */ withConstants(Root, OpenModeFlag);

/**
 * Reading, writing and seeking in an open file.
 *
 * Reads return promises, and happen in order whether or not each is awaited. They give no bytes at the end of
 * the file or if it is not open for reading, and reject with an `FsError` only if storage fails.
 *
 * Each has a twin whose name ends in `Sync`. Those work on resources and wherever `fs.readFileSync` does. Elsewhere
 * they throw `EAGAIN` and leave the position as it was.
 */
export abstract class QIODevice extends Base implements Disposable {
  /** How to open a file. Each member is also on the class itself. */
  static readonly OpenModeFlag = OpenModeFlag;

  /** @internal */
  readonly context: QtContext;
  /** @internal */
  cursor: Cursor | undefined;
  /** Outlives `close`, so that `flush` can still report on what was written. */
  #lastCursor: Cursor | undefined;
  #mode = 0;
  /** Where a read transaction began. Boxed, because it may not be known until earlier reads end. */
  #mark: { position: number } | undefined;
  #error = 0;
  #lastError: FsError | undefined;

  constructor() {
    super();
    this.context = contextOf(new.target);
  }

  /** Why the latest call that can fail did, on any Qt class or object; null if it succeeded. */
  static lastError(): FsError | null {
    return contextOf(this).lastError ?? null;
  }

  /** The name of the file. */
  abstract fileName(): string;

  /** The size in bytes. */
  abstract size(): number;

  /** Whether `open` has succeeded and `close` has not been called since. */
  isOpen(): boolean {
    return !!this.cursor;
  }

  /** The `OpenModeFlag`s in effect. */
  openMode(): number {
    return this.#mode;
  }

  /** Whether it is open for reading. */
  isReadable(): boolean {
    return !!(this.#mode & OpenModeFlag.ReadOnly);
  }

  /** Whether it is open for writing. */
  isWritable(): boolean {
    return !!(this.#mode & OpenModeFlag.WriteOnly);
  }

  /** False: every file can seek. */
  isSequential(): boolean {
    return false;
  }

  /** Whether reading drops carriage returns. */
  isTextModeEnabled(): boolean {
    return !!(this.#mode & OpenModeFlag.Text);
  }

  /** Turns the dropping of carriage returns on or off, for an open file. */
  setTextModeEnabled(enabled: boolean): void {
    if (this.cursor) this.#mode = enabled ? this.#mode | OpenModeFlag.Text : this.#mode & ~OpenModeFlag.Text;
  }

  /** Lets the file go. What was written is stored all the same, and `flush` can still wait for it. */
  close(): void {
    const { cursor } = this;
    if (!cursor) return;
    cursor.order.inTurn(() => cursor.backend.close?.());
    this.cursor = this.#mark = undefined;
    this.#mode = OpenModeFlag.NotOpen;
    this.unsetError();
  }

  /** Where the next read or write happens. After `readLine` or a read in `Text` mode, await that first. */
  pos(): number {
    return this.cursor?.position ?? 0;
  }

  /** Moves to a position, which may lie past the end. */
  seek(position: number): boolean {
    const { cursor } = this;
    if (!cursor) return this.refuse('EBADF', 'seek', 'the file is not open');
    if (Number.isSafeInteger(position) && position >= 0) {
      return this.attempt(FileError.PositionError, () => cursor.order.inTurn(() => (cursor.position = position)));
    }
    return this.refuse('EINVAL', 'seek', `${position} is not a position`, FileError.PositionError);
  }

  /** Moves to the start. */
  reset(): boolean {
    return this.seek(0);
  }

  /** Moves on by up to `maxSize` stored bytes and tells how many; -1 if it is not open for reading. */
  skip(maxSize: number): number {
    const cursor = this.#cursorFor('read');
    if (!cursor || !(maxSize >= 0)) return -1;
    const count = (): number => Math.min(Math.floor(maxSize), cursor.remaining());
    const skipped = count();
    cursor.order.inTurn(() => (cursor.position += count()));
    return skipped;
  }

  /** Whether nothing is left to read. */
  atEnd(): boolean {
    return !this.cursor?.remaining();
  }

  /** The bytes between the position and the end. */
  bytesAvailable(): number {
    return Math.max(this.size() - this.pos(), 0);
  }

  /** 0: a write is visible at once. `flush` tells when it is stored. */
  bytesToWrite(): number {
    return 0;
  }

  /** Whether a whole line has been read ahead. As in Qt, false before the first read: loop on `atEnd` instead. */
  canReadLine(): boolean {
    return !!this.cursor?.hasLine();
  }

  /** Reads up to `maxSize` bytes. */
  read(maxSize: number): Promise<Bytes> {
    return this.perform(this.#bytes(maxSize));
  }

  /** `read` without a promise. */
  readSync(maxSize: number): Bytes {
    return this.performSync(this.#bytes(maxSize));
  }

  /** Reads all that is left. */
  readAll(): Promise<Bytes> {
    return this.perform(this.#bytes());
  }

  /** `readAll` without a promise. */
  readAllSync(): Bytes {
    return this.performSync(this.#bytes());
  }

  /** Reads through the next newline, which is included. With `maxSize`, at most one byte fewer than that. */
  readLine(maxSize = 0): Promise<Bytes> {
    return this.perform(this.#line(maxSize));
  }

  /** `readLine` without a promise. */
  readLineSync(maxSize = 0): Bytes {
    return this.performSync(this.#line(maxSize));
  }

  /** Reads up to `maxSize` bytes without moving on. */
  peek(maxSize: number): Promise<Bytes> {
    return this.perform(this.#bytes(maxSize, { peek: true }));
  }

  /** `peek` without a promise. */
  peekSync(maxSize: number): Bytes {
    return this.performSync(this.#bytes(maxSize, { peek: true }));
  }

  /** Reads one byte; null at the end. */
  async getChar(): Promise<number | null> {
    return (await this.perform(this.#bytes(1)))[0] ?? null;
  }

  /** `getChar` without a promise. */
  getCharSync(): number | null {
    return this.performSync(this.#bytes(1))[0] ?? null;
  }

  /** Steps back one byte, so that it is read again. */
  ungetChar(): void {
    const { cursor } = this;
    cursor?.order.inTurn(() => {
      cursor.position = Math.max(cursor.position - 1, 0);
    });
  }

  /** Reads all that is left as text: UTF-8, unless a byte order mark or `encoding` says otherwise. Drops the mark. */
  readText(options: TextOptions = {}): Promise<string> {
    return this.perform(this.#text(options));
  }

  /** `readText` without a promise. */
  readTextSync(options: TextOptions = {}): string {
    return this.performSync(this.#text(options));
  }

  /** The remaining lines, decoded as by `readText`, without their `\n` or `\r\n`. */
  async *lines(options: TextOptions = {}): AsyncGenerator<string, void> {
    const nextLine = this.#textLine(options);
    for (let line; (line = await this.perform(nextLine)) !== null;) yield line;
  }

  /** `lines` without promises. */
  *linesSync(options: TextOptions = {}): Generator<string, void> {
    const nextLine = this.#textLine(options);
    for (let line; (line = this.performSync(nextLine)) !== null;) yield line;
  }

  /** Writes text as UTF-8, or bytes, and tells how many bytes that was; -1 on failure. */
  write(data: Data, maxSize?: number): number {
    const cursor = this.#cursorFor('write');
    let count = -1;
    if (!cursor) return count;
    this.attempt(FileError.WriteError, () => {
      const given = bytesOf(data).subarray(0, maxSize && Math.max(maxSize, 0));
      // The caller may reuse its buffer before a write that has to wait gets its turn.
      const bytes = cursor.order.busy ? given.slice() : given;
      cursor.order.inTurn(() => (cursor.position += cursor.backend.write(bytes, cursor.position)));
      count = bytes.length;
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
      await this.#lastCursor?.flush();
      return true;
    } catch (error) {
      return this.fail(FileError.WriteError, error);
    }
  }

  /** Remembers the position, for `rollbackTransaction`. This concerns reading only. */
  startTransaction(): void {
    const { cursor } = this;
    if (!cursor || this.#mark) return;
    const mark = (this.#mark = { position: 0 });
    cursor.order.inTurn(() => (mark.position = cursor.position));
  }

  /** Forgets the position that `startTransaction` remembered. */
  commitTransaction(): void {
    this.#mark = undefined;
  }

  /** Goes back to the position that `startTransaction` remembered. */
  rollbackTransaction(): void {
    const { cursor } = this;
    const mark = this.#mark;
    if (mark) cursor?.order.inTurn(() => (cursor.position = mark.position));
    this.#mark = undefined;
  }

  /** Whether `startTransaction` is in effect. */
  isTransactionStarted(): boolean {
    return !!this.#mark;
  }

  /** The `FileError` of the latest failure. As in Qt, misuse such as writing to a closed file does not set it. */
  error(): number {
    return this.#error;
  }

  /** The latest failure in words. */
  errorString(): string {
    return this.#lastError?.message ?? 'Unknown error';
  }

  /** The latest failure, misuse included; null once a later call has succeeded. */
  lastError(): FsError | null {
    return this.#lastError ?? null;
  }

  /** Forgets the latest failure. */
  unsetError(): void {
    this.#error = FileError.NoError;
    this.#lastError = undefined;
  }

  /** Closes the file at the end of a `using` block. */
  [DISPOSE](): void {
    this.close();
  }

  /** @internal */
  async perform<T>({ start, blocks, nothing }: DeviceRead<T>): Promise<T> {
    const cursor = this.#cursorFor('read');
    if (!cursor) return nothing();
    this.unsetError();
    try {
      return await cursor.order.read(blocks ? cursor.orRewind(start(cursor)) : start(cursor), blocks);
    } catch (error) {
      this.#failRead(error);
    }
  }

  /** @internal */
  performSync<T>({ start, nothing }: DeviceRead<T>): T {
    const cursor = this.#cursorFor('read');
    if (!cursor) return nothing();
    this.unsetError();
    try {
      return cursor.order.readSync(cursor.orRewind(start(cursor)), this.fileName());
    } catch (error) {
      this.#failRead(error);
    }
  }

  /** @internal */
  protected attach(backend: FileBackend, mode: number): void {
    this.cursor = this.#lastCursor = new Cursor(backend);
    this.#mode = mode;
    if (mode & OpenModeFlag.Append) this.cursor.position = backend.stat().size;
  }

  /** @internal */
  protected attempt(kind: number, action: () => unknown, newName = ''): boolean {
    try {
      action();
    } catch (error) {
      return this.fail(kind, error, newName);
    }
    this.unsetError();
    this.context.lastError = undefined;
    return true;
  }

  /** @internal */
  protected fail(kind: number, error: unknown, newName = ''): false {
    this.context.lastError = this.#lastError = asFailure(this.context, error, [this.fileName(), newName]);
    this.#error = kind === FileError.WriteError && this.#lastError.code === 'ENOSPC' ? FileError.ResourceError : kind;
    return false;
  }

  /** @internal */
  protected refuse(code: ErrorCode, operation: string, reason: string, kind = this.#error): false {
    return this.fail(kind, new FsError(code, operation, this.fileName(), { reason }));
  }

  #cursorFor(access: 'read' | 'write'): Cursor | undefined {
    if (access === 'read' ? this.isReadable() : this.isWritable()) return this.cursor;
    this.refuse('EBADF', access, `the file is not open for ${access} access`);
    return undefined;
  }

  /** No bytes, which is Qt's answer, would pass for an empty file and invite saving over it. */
  #failRead(error: unknown): never {
    this.fail(FileError.ReadError, error);
    throw error;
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

  #text(options: TextOptions): DeviceRead<string> {
    const reads = new TextReads('readText', this.fileName(), options, this.isTextModeEnabled());
    return { start: (cursor) => reads.rest(cursor), blocks: true, nothing: () => '' };
  }

  #textLine(options: TextOptions): DeviceRead<string | null> {
    const reads = new TextReads('lines', this.fileName(), options, this.isTextModeEnabled());
    return { start: (cursor) => reads.line(cursor), blocks: true, nothing: () => null };
  }
}
