import { promisifyRequest } from 'idb-keyval';
import { type ErrorCode, FsError } from '../../common/fs-error.js';
import { Timeout } from '../../common/timeout.js';
import { uniqueId } from '../../core/tree/ids.js';

export const FORMAT_VERSION = 3;
export const META = 'qvfs';
export const CHECKPOINT = 'checkpoint';
export const PAGES = 'pages';
export const LOG = 'log';
export const PACKS = 'packs';
/** The key of a random number that tells this database from a later one of the same name. */
export const IDENTITY = 'identity';

export const DELETED = 'the database was deleted or cleared; mount it again';

export function storageError(code: ErrorCode, reason: string, cause?: unknown): FsError {
  return new FsError(code, 'storage', '', { reason, cause });
}

export function createStores(database: IDBDatabase): void {
  const meta = database.createObjectStore(META);
  meta.add(uniqueId(), IDENTITY);
  requestAllOrAbort(meta.transaction, () => {
    // The index allows one checkpoint only, so replacing it fails for a tab that does not know the current one.
    database.createObjectStore(CHECKPOINT).createIndex('only', 'only', { unique: true });
    for (const name of [PAGES, LOG, PACKS]) database.createObjectStore(name);
  });
}

/**
 * Firefox stops the script of a tab that is closed, and commits the requests that were made so far. So the first
 * request is one that must fail, and only after the last is it kept from aborting the transaction.
 */
export function requestAllOrAbort(transaction: IDBTransaction, makeRequests: () => void): void {
  const failing = transaction.objectStore(META).add(0, IDENTITY);
  makeRequests();
  failing.onerror = (event): void => {
    event.preventDefault();
    event.stopPropagation();
  };
}

/** Waits for an open or delete request, for a limited time. */
export function answerOf(start: () => IDBOpenDBRequest, timeout: number): Promise<IDBDatabase | undefined> {
  let timer: Timeout | undefined;
  return new Promise<IDBDatabase | undefined>((resolve, reject) => {
    const request = start();
    let late = false;
    let blocked = false;
    request.onblocked = (): boolean => (blocked = true);
    timer = new Timeout(timeout, () => {
      late = true;
      reject(
        blocked
          ? storageError(
              'EBUSY',
              'blocked by a connection that another page keeps open; it goes ahead when that closes',
            )
          : storageError('ETIMEDOUT', 'IndexedDB did not answer; another page may be blocking an upgrade or deletion'),
      );
    });
    promisifyRequest(request as IDBRequest<IDBDatabase | undefined>).then(
      (result) => (late ? result?.close() : resolve(result)),
      reject,
    );
  })
    .catch((cause: unknown) => {
      if (cause instanceof FsError) throw cause;
      const code = (cause as Error | null)?.name === 'QuotaExceededError' ? 'ENOSPC' : 'ENODEV';
      throw storageError(
        code,
        `IndexedDB is not available (${String(cause)}); { storage: 'memory' } needs none`,
        cause,
      );
    })
    .finally(() => timer?.stop());
}
