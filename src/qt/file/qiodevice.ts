import { DISPOSE } from '../../common/dispose.js';
import { FsError, type ErrorCode } from '../../common/fs-error.js';
import type { Data } from '../../core/types.js';
import { asFailure } from '../binding/attempt.js';
import { bytesOf, type Contents } from './contents.js';
import { contextOf, type QtContext } from '../binding/context.js';
import { Cursor, type ReadOptions } from './cursor.js';
import { FileError, OpenModeFlag } from './file-flags.js';
import { Root, withConstants } from '../binding/with-constants.js';

const Base: typeof Root & typeof OpenModeFlag = /* @__PURE__ */ withConstants(Root, OpenModeFlag);

/**
 * Reading, writing and seeking in an open file.
 *
 * Reads return promises, and happen in order whether or not each is awaited. They give no bytes at the end of
 * the file or if it is not open for reading, and reject with an `FsError` only if storage fails.
 */
export abstract class QIODevice extends Base implements Disposable {
  /** How to open a file. Each member is also on the class itself. */
  static readonly OpenModeFlag = OpenModeFlag;

  /** @internal */
  readonly context: QtContext;
  /** @internal */
  protected cursor: Cursor | undefined;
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
    cursor.inTurn(() => cursor.contents.close?.());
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
      return this.attempt(FileError.PositionError, () => cursor.inTurn(() => (cursor.position = position)));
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
    cursor.inTurn(() => (cursor.position += count()));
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
  read(maxSize: number): Promise<Uint8Array> {
    return this.#read(maxSize);
  }

  /** Reads all that is left. */
  readAll(): Promise<Uint8Array> {
    return this.#read();
  }

  /** Reads through the next newline, which is included. With `maxSize`, at most one byte fewer than that. */
  readLine(maxSize = 0): Promise<Uint8Array> {
    return this.#read((maxSize || Infinity) - 1, { line: true });
  }

  /** Reads up to `maxSize` bytes without moving on. */
  peek(maxSize: number): Promise<Uint8Array> {
    return this.#read(maxSize, { peek: true });
  }

  /** Reads one byte; null at the end. */
  async getChar(): Promise<number | null> {
    return (await this.#read(1))[0] ?? null;
  }

  /** Steps back one byte, so that it is read again. */
  ungetChar(): void {
    const { cursor } = this;
    cursor?.inTurn(() => cursor.position && cursor.position--);
  }

  /** Reads all that is left as UTF-8 text, less a byte order mark. */
  async readText(): Promise<string> {
    return new TextDecoder().decode(await this.#read());
  }

  /** The remaining lines as UTF-8 text, without their `\n` or `\r\n`. */
  async *lines(): AsyncGenerator<string, void> {
    const decoder = new TextDecoder();
    for (let line; (line = await this.readLine()).length;) yield decoder.decode(line).replace(/\r?\n$/, '');
  }

  /** Writes text as UTF-8, or bytes, and tells how many bytes that was; -1 on failure. */
  write(data: Data, maxSize?: number): number {
    const cursor = this.#cursorFor('write');
    let count = -1;
    if (!cursor) return count;
    this.attempt(FileError.WriteError, () => {
      const given = bytesOf(data).subarray(0, maxSize && Math.max(maxSize, 0));
      // The caller may reuse its buffer before a write that has to wait gets its turn.
      const bytes = cursor.busy ? given.slice() : given;
      cursor.inTurn(() => (cursor.position += cursor.contents.write(bytes, cursor.position)));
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
    cursor.inTurn(() => (mark.position = cursor.position));
  }

  /** Forgets the position that `startTransaction` remembered. */
  commitTransaction(): void {
    this.#mark = undefined;
  }

  /** Goes back to the position that `startTransaction` remembered. */
  rollbackTransaction(): void {
    const { cursor } = this;
    const mark = this.#mark;
    if (mark) cursor?.inTurn(() => (cursor.position = mark.position));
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
  protected attach(contents: Contents, mode: number): void {
    this.cursor = this.#lastCursor = new Cursor(contents);
    this.#mode = mode;
    if (mode & OpenModeFlag.Append) this.cursor.position = contents.stat().size;
  }

  /** @internal */
  protected attempt(kind: number, action: () => unknown): boolean {
    try {
      action();
    } catch (error) {
      return this.fail(kind, error);
    }
    this.unsetError();
    this.context.lastError = undefined;
    return true;
  }

  /** @internal */
  protected fail(kind: number, error: unknown): false {
    this.context.lastError = this.#lastError = asFailure(this.context, error);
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

  async #read(limit = Infinity, options?: ReadOptions): Promise<Uint8Array> {
    const cursor = this.#cursorFor('read');
    if (!cursor) return new Uint8Array();
    this.unsetError();
    try {
      return await cursor.read(limit > 0 ? Math.floor(limit) : 0, { text: this.isTextModeEnabled(), ...options });
    } catch (error) {
      // No bytes, which is Qt's answer, would pass for an empty file and invite saving over it.
      this.fail(FileError.ReadError, error);
      throw error;
    }
  }
}
