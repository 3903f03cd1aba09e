import { clear, del, get, promisifyRequest, set, type UseStore } from 'idb-keyval';
import { restate } from '../common/fs-error.js';
import type { Download } from './download.js';

const DATABASE = 'qvfs-resource-cache';
const STORE = 'bundles';

/** Connects for one request, so that the cache never keeps anyone from deleting the database. */
const store: UseStore = async (mode, use) => {
  const request = indexedDB.open(DATABASE);
  request.onupgradeneeded = () => request.result.createObjectStore(STORE);
  const database = await promisifyRequest(request);
  try {
    return await use(database.transaction(STORE, mode).objectStore(STORE));
  } finally {
    database.close();
  }
};

/** The absolute URL as `fetch` would resolve it, without its fragment. */
export function cacheKey(url: string | URL): string {
  return new Request(url).url.replace(/#.*/, '');
}

export function readCache(key: string): Promise<Download | undefined> {
  return get(key, store);
}

export function writeCache(key: string, download: Download): Promise<void> {
  return set(key, download, store);
}

/** Forgets the offline copy of one URL, or of all. Bundles that are registered stay so. */
export async function clearResourceCache(url?: string | URL): Promise<void> {
  if (!globalThis.indexedDB) return;
  try {
    await (url === undefined ? clear(store) : del(cacheKey(url), store));
  } catch (error) {
    throw restate(error, 'clearResourceCache', url?.toString());
  }
}
