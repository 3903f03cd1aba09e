import { FsError, restate, type ErrorCode } from '../../common/fs-error.js';
import { asFailure } from '../binding/attempt.js';
import type { QtContext } from '../binding/context.js';
import { FileError, OpenModeFlag } from '../file/file-flags.js';
import type { Cursor } from './cursor.js';
import type { Reading } from './reading.js';

/** The key of a device's `DeviceState`. It is a symbol, so that no member of a user's subclass can clash with ours. */
export const STATE: unique symbol = /* @__PURE__ */ Symbol();

/** One call that reads. */
export interface DeviceRead<T> {
  readonly start: (cursor: Cursor) => Reading<T>;
  /** Whether it learns where it ends only from the bytes. */
  readonly blocks: boolean;
  /** The answer if the device is not open for reading. */
  readonly nothing: () => T;
}

/** What a QIODevice shares with our subclasses and streams: its cursor, its latest failure, and how reads are run. */
export class DeviceState {
  /** Undefined while it is closed. */
  cursor: Cursor | undefined;
  /** Outlives `detach`, so that `flush` can still report on what was written. */
  lastCursor: Cursor | undefined;
  mode: number = OpenModeFlag.NotOpen;
  /** A `FileError`. */
  error: number = FileError.NoError;
  lastError: FsError | undefined;

  constructor(
    readonly context: QtContext,
    private readonly fileName: () => string,
  ) {}

  attach(cursor: Cursor, mode: number): void {
    this.cursor = this.lastCursor = cursor;
    this.mode = mode;
  }

  detach(): void {
    this.cursor?.close?.();
    this.cursor = undefined;
    this.mode = OpenModeFlag.NotOpen;
  }

  /** Undefined, with a `lastError`, if the device is not open for that. */
  cursorFor(access: 'read' | 'write'): Cursor | undefined {
    if (this.mode & (access === 'read' ? OpenModeFlag.ReadOnly : OpenModeFlag.WriteOnly)) return this.cursor;
    this.refuse('EBADF', access, `the file is not open for ${access} access`);
    return undefined;
  }

  async perform<T>({ start, blocks, nothing }: DeviceRead<T>): Promise<T> {
    const cursor = this.cursorFor('read');
    if (!cursor) return nothing();
    this.unsetError();
    blocks ||= !cursor.knowsEnd;
    try {
      const reading = blocks ? cursor.orRewind(start(cursor)) : start(cursor);
      return cursor.isInMemory ? cursor.order.readSync(reading) : await cursor.order.read(reading, blocks);
    } catch (error) {
      this.#failRead(error);
    }
  }

  performSync<T>({ start, nothing }: DeviceRead<T>): T {
    const cursor = this.cursorFor('read');
    if (!cursor) return nothing();
    this.unsetError();
    try {
      return cursor.order.readSync(cursor.orRewind(start(cursor)));
    } catch (error) {
      this.#failRead(error);
    }
  }

  /** Runs a throwing action for a call that answers with a boolean. `kind` is the `FileError` of its failure. */
  attempt(kind: number, action: () => unknown, newName = ''): boolean {
    try {
      action();
    } catch (error) {
      return this.fail(kind, error, newName);
    }
    this.unsetError();
    this.context.lastError = undefined;
    return true;
  }

  fail(kind: number, error: unknown, newName = ''): false {
    this.context.lastError = this.lastError = asFailure(this.context, error, [this.fileName(), newName]);
    this.error = kind === FileError.WriteError && this.lastError.code === 'ENOSPC' ? FileError.ResourceError : kind;
    return false;
  }

  refuse(code: ErrorCode, operation: string, reason: string, kind = this.error): false {
    return this.fail(kind, new FsError(code, operation, this.fileName(), { reason }));
  }

  unsetError(): void {
    this.error = FileError.NoError;
    this.lastError = undefined;
  }

  /** No bytes, which is Qt's answer, would pass for an empty file and invite saving over it. */
  #failRead(cause: unknown): never {
    const name = this.fileName();
    const error = name && cause instanceof FsError && !cause.path ? restate(cause, cause.operation, name) : cause;
    this.fail(FileError.ReadError, error);
    throw error;
  }
}
