import { clear, del, get, set } from 'idb-keyval';
import { restate } from '../common/fs-error.js';
import { briefStore } from '../common/key-value.js';
import type { Download } from './download.js';

const store = /* @__PURE__ */ briefStore('qvfs-resource-cache', 'bundles');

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
