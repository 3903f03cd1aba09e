import { promisifyRequest } from 'idb-keyval';
import { restate } from '../common/fs-error.js';
import type { Download } from './download.js';

const DATABASE = 'qvfs-resource-cache';
const STORE = 'bundles';

/**
 * Makes one request, and gives its result once the transaction is complete. It connects just for that, so that the cache
 * never keeps anyone from deleting the database.
 */
async function ask<T>(mode: IDBTransactionMode, makeRequest: (store: IDBObjectStore) => IDBRequest<T>): Promise<T> {
  const opening = indexedDB.open(DATABASE);
  opening.onupgradeneeded = () => opening.result.createObjectStore(STORE);
  const database = await promisifyRequest(opening);
  try {
    const transaction = database.transaction(STORE, mode);
    const request = makeRequest(transaction.objectStore(STORE));
    await promisifyRequest(transaction);
    return request.result;
  } finally {
    database.close();
  }
}

/** The absolute URL as `fetch` would resolve it, without its fragment. */
export function cacheKey(url: string | URL): string {
  return new Request(url).url.replace(/#.*/, '');
}

export function readCache(key: string): Promise<Download | undefined> {
  return ask('readonly', (store) => store.get(key) as IDBRequest<Download | undefined>);
}

export async function writeCache(key: string, download: Download): Promise<void> {
  await ask('readwrite', (store) => store.put(download, key));
}

/** Forgets the offline copy of one URL, or of all. Bundles that are registered stay so. */
export async function clearResourceCache(url?: string | URL): Promise<void> {
  if (!globalThis.indexedDB) return;
  try {
    await ask('readwrite', (store) => (url === undefined ? store.clear() : store.delete(cacheKey(url))));
  } catch (error) {
    throw restate(error, 'clearResourceCache', url?.toString());
  }
}
