import { promisifyRequest } from 'idb-keyval';
import { sleep } from '../../common/pacing.js';
import { FsError } from '../../common/fs-error.js';
import { retireBrowserLog } from './browser-log.js';
import { DELETED, FORMAT_VERSION, IDENTITY, META, storageError } from './database.js';
import { relaxedIsSafe } from './engine-quirks.js';
import { checkVersion, openDatabase, type OpenOptions } from './opening.js';

const RETRY_DELAYS_MS = [0, 50, 250];

/** Makes its requests, and returns a way to the result once the transaction has completed. */
export type Work<T> = (transaction: IDBTransaction, isRetry: boolean) => () => T | Promise<T>;

/** A connection to one database, reopened when the browser drops it. */
export class Connection {
  onLost: ((reason: FsError) => void) | undefined;
  /** What the database must say of itself when it is reopened. */
  identity: unknown;
  readonly #name: string;
  readonly #options: OpenOptions;
  readonly #durability: IDBTransactionDurability;
  #database: IDBDatabase | undefined;
  #reopening: Promise<IDBDatabase> | undefined;
  #lost: FsError | undefined;

  constructor(database: IDBDatabase, name: string, options: OpenOptions) {
    this.#name = name;
    this.#options = options;
    this.#durability = options.durability === 'relaxed' && !relaxedIsSafe() ? 'default' : options.durability;
    this.#attach(database);
  }

  get isClosed(): boolean {
    return !!this.#lost;
  }

  /** Runs a transaction to its `complete`. If an `add` finds its key taken, the result is undefined. */
  async run<T>(
    stores: string[],
    mode: IDBTransactionMode,
    work: Work<T>,
    beforeRetry?: () => Promise<void>,
  ): Promise<T | undefined> {
    for (let attempt = 0; ; attempt++) {
      let database = this.#database;
      try {
        if (attempt) await beforeRetry?.();
        if (this.#lost) throw this.#lost;
        database ??= await (this.#reopening ??= this.#reopen().finally(() => (this.#reopening = undefined)));
        return await complete(database.transaction(stores, mode, { durability: this.#durability }), work, attempt > 0);
      } catch (cause) {
        const { name } = Object(cause) as Error;
        if (name === 'ConstraintError') return undefined;
        if (name === 'QuotaExceededError') throw storageError('ENOSPC', "the browser's storage quota is full", cause);
        if (name === 'NotReadableError') throw storageError('EIO', 'a stored value is unreadable', cause);
        if (this.#lost || (cause instanceof FsError && cause.code !== 'ENODEV')) throw this.#lost ?? cause;
        const delay = RETRY_DELAYS_MS[attempt];
        if (delay === undefined) throw storageError('EIO', `IndexedDB keeps failing (${String(cause)})`, cause);
        if (database === this.#database) this.#drop();
        if (delay) await sleep(delay);
      }
    }
  }

  close(reason = storageError('EBADF', 'the file system is closed')): void {
    this.#lost ??= reason;
    this.#drop();
  }

  #drop(): void {
    this.#database?.close();
    this.#database = undefined;
  }

  #lose(reason: FsError): FsError {
    this.close(reason);
    this.onLost?.(reason);
    return reason;
  }

  #attach(database: IDBDatabase): void {
    this.#database = database;
    database.onversionchange = ({ newVersion }): void => {
      database.close();
      // A read-only mount of an older format reads on after another page has migrated it.
      if (newVersion === FORMAT_VERSION) return this.#drop();
      this.#lose(storageError('ESTALE', newVersion ? 'another page has upgraded the database; reload' : DELETED));
    };
  }

  async #reopen(): Promise<IDBDatabase> {
    if (this.#options.guardsBrowserLog) await retireBrowserLog();
    const database = await openDatabase(this.#name, false, this.#options.timeout);
    try {
      const identity: unknown =
        database && (await promisifyRequest(checkVersion(database).transaction(META).objectStore(META).get(IDENTITY)));
      if (!database || identity !== (this.identity ?? identity)) throw this.#lose(storageError('ESTALE', DELETED));
      if (this.#lost) throw this.#lost;
      this.#attach(database);
      return database;
    } catch (error) {
      database?.close();
      throw error;
    }
  }
}

function complete<T>(transaction: IDBTransaction, work: Work<T>, isRetry: boolean): Promise<T> {
  return new Promise<() => T | Promise<T>>((resolve, reject) => {
    // After commit(), the transaction's own error may no longer say which request failed and why.
    let failure: DOMException | null | undefined;
    transaction.onerror = ({ target }): void => void (failure ??= (target as IDBRequest).error);
    transaction.onabort = (): void => {
      const causes = failure?.name === 'AbortError' ? [transaction.error, failure] : [failure, transaction.error];
      reject(causes[0] ?? causes[1] ?? new Error('the transaction was aborted'));
    };
    try {
      const result = work(transaction, isRetry);
      transaction.oncomplete = (): void => (failure ? reject(failure) : resolve(result));
    } catch (error) {
      reject(error);
      transaction.abort();
    }
  }).then((result) => result());
}
