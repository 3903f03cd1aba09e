import { ASYNC_DISPOSE, DISPOSE } from '../../common/dispose.js';
import { sleep } from '../../common/pacing.js';
import type { FileSystem } from '../../core/file-system.js';
import { FsError } from '../../common/fs-error.js';
import { asFailure } from '../binding/attempt.js';
import { contextOf, fileSystemOf, type QtContext } from '../binding/context.js';
import { DEFAULT_STALE_TIME, HeldLock, isKnownAlive, readRecord, type LockInfo } from './held-lock.js';
import { nativePath } from '../paths/lookup.js';
import { Root, withConstants } from '../binding/with-constants.js';

/** What `error()` returns. */
const LockError = {
  /** The lock was taken. */
  NoError: 0,
  /** Someone else holds the lock. */
  LockFailedError: 1,
  /** The lock file may not be made. */
  PermissionError: 2,
  /** Something else, such as a missing folder or no space: see `lastError`. */
  UnknownError: 3,
} as const;

const FIRST_PAUSE = 5;
const LONGEST_PAUSE = 200;

/** The `unlock` calls under way, so that a `tryLock` after one that was not awaited still finds the lock free. */
const releases = /* @__PURE__ */ new WeakMap<FileSystem, Promise<unknown>>();

const Base: typeof Root & typeof LockError = /* @__PURE__ */ withConstants(Root, LockError);

/**
 * A lock shared by all tabs and workers that mount the file system. It is freed when its holder's tab dies:
 * at once where Web Locks work, and otherwise after `staleLockTime`.
 */
export class QLockFile extends Base implements Disposable, AsyncDisposable {
  /** What `error()` returns. Each member is also on the class itself. */
  static readonly LockError = LockError;

  readonly #context: QtContext;
  readonly #name: string;
  #staleTime = DEFAULT_STALE_TIME;
  #holding: { fs: FileSystem; lock: HeldLock } | undefined;
  /** Counts `unlock` calls, each of which ends the waiting of earlier `lock` calls. */
  #unlocks = 0;
  #lastError: FsError | undefined;

  /** Names the lock file, without making it. */
  constructor(fileName: string) {
    super();
    this.#context = contextOf(new.target);
    this.#name = fileName;
  }

  /** The name as it was given. */
  fileName(): string {
    return this.#name;
  }

  /** Waits for the lock as long as it takes. False only if the file cannot be made, or this object holds it already. */
  lock(): Promise<boolean> {
    return this.tryLock(-1);
  }

  /** Takes the lock, waiting up to `timeout` milliseconds for it; for ever if that is negative. */
  async tryLock(timeout = 0): Promise<boolean> {
    try {
      await this.#acquire(timeout < 0 ? Infinity : performance.now() + timeout);
      this.#lastError = undefined;
      return true;
    } catch (error) {
      return this.#fail(error);
    }
  }

  /** Gives the lock up, or stops waiting for it, and resolves when its file is gone. Never rejects. */
  async unlock(): Promise<void> {
    this.#unlocks++;
    if (!this.#holding) return;
    const { fs, lock } = this.#holding;
    this.#holding = this.#lastError = undefined;
    const released = lock.close().catch((error: unknown) => (this.#lastError = error as FsError));
    releases.set(
      fs,
      Promise.all([releases.get(fs), released]).then(() => undefined),
    );
    await released;
  }

  /** Whether this object holds the lock. False too once its file has been removed or taken over. */
  isLocked(): boolean {
    return !!this.#holding?.lock.held;
  }

  /** The milliseconds without renewal after which a lock is taken over, where Web Locks cannot tell. */
  staleLockTime(): number {
    return this.#staleTime;
  }

  /** Sets `staleLockTime`, 30,000 by default. With 0, age never frees a lock. */
  setStaleLockTime(milliseconds: number): void {
    this.#staleTime = milliseconds;
  }

  /** Who holds the lock; null if there is no readable lock file. */
  async getLockInfo(): Promise<LockInfo | null> {
    try {
      const { fs, path } = this.#locate();
      await fs.refresh();
      const { pid, hostname, appname } = await readRecord(fs, path);
      return pid ? { pid, hostname, appname } : null;
    } catch (error) {
      asFailure(this.#context, error);
      return null;
    }
  }

  /** Removes the lock file without waiting for `staleLockTime`. False if its holder is known to be alive. */
  async removeStaleLockFile(): Promise<boolean> {
    try {
      const { fs, path } = this.#locate();
      if (this.isLocked()) throw this.#busy('this object holds the lock');
      await fs.transaction(async (tx) => {
        if (await isKnownAlive(tx, path)) throw this.#busy('its holder is alive');
        tx.unlink(path);
      });
      return true;
    } catch (error) {
      return this.#fail(error);
    }
  }

  /** The `LockError` of the latest attempt. */
  error(): number {
    const code = this.#lastError?.code;
    if (!code) return LockError.NoError;
    if (code === 'EBUSY') return LockError.LockFailedError;
    return code === 'EACCES' || code === 'EROFS' ? LockError.PermissionError : LockError.UnknownError;
  }

  /** Why the latest attempt failed; null if it succeeded. */
  lastError(): FsError | null {
    return this.#lastError ?? null;
  }

  /** Unlocks at the end of a `using` block. */
  [DISPOSE](): void {
    void this.unlock();
  }

  /** Unlocks at the end of an `await using` block, and waits for that. */
  [ASYNC_DISPOSE](): Promise<void> {
    return this.unlock();
  }

  async #acquire(deadline: number): Promise<void> {
    if (this.isLocked()) throw this.#busy('this object holds the lock already');
    const { fs, path } = this.#locate();
    if (fs.readOnly) throw new FsError('EROFS', 'lock', this.#name);
    const unlocks = this.#unlocks;
    await releases.get(fs);
    for (let pause = FIRST_PAUSE; unlocks === this.#unlocks; pause = Math.min(pause * 2, LONGEST_PAUSE)) {
      const lock = await HeldLock.take(fs, path, this.#staleTime);
      if (lock && unlocks === this.#unlocks) return void (this.#holding = { fs, lock });
      await lock?.close();
      const left = deadline - performance.now();
      if (!(left > 0)) throw this.#busy('someone else holds the lock');
      // Jitter keeps waiting tabs from asking in step.
      await sleep(Math.min(pause * (0.5 + Math.random() / 2), left));
    }
    throw this.#busy('unlock() ended the wait');
  }

  #locate(): { fs: FileSystem; path: string } {
    return { path: nativePath(this.#context, this.#name, 'lock'), fs: fileSystemOf(this.#context) };
  }

  #busy(reason: string): FsError {
    return new FsError('EBUSY', 'lock', this.#name, { reason });
  }

  #fail(error: unknown): false {
    this.#context.lastError = this.#lastError = asFailure(this.#context, error, [this.#name]);
    return false;
  }
}
