import { promisifyRequest } from 'idb-keyval';
import { FsError } from '../../common/fs-error.js';
import { answerOf, createStores, FORMAT_VERSION, META, storageError } from './database.js';
import { reserveKeys } from './reserve.js';

export interface OpenOptions {
  readonly durability: 'strict' | 'relaxed';
  /** Whether the database may be made and migrated. */
  readonly isWritable: boolean;
  readonly timeout: number;
  readonly guardsBrowserLog: boolean;
}

/** Opens a file system's database. A writer first brings it to the present format. */
export async function openForUse(name: string, { isWritable, timeout }: OpenOptions): Promise<IDBDatabase> {
  const database = await openDatabase(name, isWritable, timeout);
  if (!database) throw storageError('ENOENT', 'there is no such file system');
  if (!isWritable || database.version >= FORMAT_VERSION) return checkVersion(database);
  database.close();
  try {
    return await migrate(name, timeout);
  } catch (error) {
    if (!(error instanceof FsError && error.code === 'ENOSPC')) throw error;
    await deleteReserve(name, timeout).catch(() => undefined);
    return migrate(name, timeout);
  }
}

/**
 * Each format reads all that the earlier ones stored, so only the number changes, which is atomic.
 * Pages with the older code close when it does, and never see what they cannot read.
 */
async function migrate(name: string, timeout: number): Promise<IDBDatabase> {
  const start = (): IDBOpenDBRequest => {
    const request = indexedDB.open(name, FORMAT_VERSION);
    // It may have been deleted since it was looked at.
    request.onupgradeneeded = ({ oldVersion }): unknown => oldVersion || createStores(request.result);
    return request;
  };
  return (await answerOf(start, timeout)) as IDBDatabase;
}

async function deleteReserve(name: string, timeout: number): Promise<void> {
  const database = await openDatabase(name, false, timeout);
  if (!database) return;
  const transaction = database.transaction(META, 'readwrite');
  transaction.objectStore(META).delete(reserveKeys());
  database.close();
  await promisifyRequest(transaction);
}

/** Opens without a version, so that nobody else's database is ever upgraded. Undefined if absent and not to be made. */
export async function openDatabase(name: string, create: boolean, timeout: number): Promise<IDBDatabase | undefined> {
  let absent = false as boolean;
  const start = (): IDBOpenDBRequest => {
    const request = indexedDB.open(name);
    request.onupgradeneeded = (): void => {
      absent = !create;
      if (create) createStores(request.result);
      else request.transaction?.abort();
    };
    return request;
  };
  const database = await answerOf(start, timeout).catch((error: unknown) => {
    if (!absent) throw error;
  });
  if (!database) return undefined;
  if (database.objectStoreNames.contains(META)) return database;
  database.close();
  throw storageError('EINVAL', 'a database of this name exists and is not a qvfs file system; choose another name');
}

export function checkVersion(database: IDBDatabase): IDBDatabase {
  if (database.version <= FORMAT_VERSION) return database;
  database.close();
  throw storageError('ENOTSUP', `it is in the newer format ${database.version}; update qvfs or reload the page`);
}

export async function deleteDatabase(name: string, timeout: number): Promise<void> {
  const database = await openDatabase(name, false, timeout);
  if (!database) return;
  database.close();
  await answerOf(() => indexedDB.deleteDatabase(name), timeout);
}
