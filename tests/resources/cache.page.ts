import { bindQt, clearResourceCache, listResourceCache, loadResource, mount } from 'qvfs';
import { spaceOf } from 'qvfs/space';

export { clearResourceCache, listResourceCache };

const DATABASE = 'qvfs-resource-cache';

/** No busy machine can make a test meet a stall that it did not ask for. */
const OPTIONS = { cache: true, stallTimeout: Infinity };

export const onlyLoad = (url: string, options) => loadResource(url, '', { ...OPTIONS, ...options });

/** Loads with `cache` into a new binding, and gives the SHA-256 of `:/a`, or the error's code. */
export async function load(url: string, { timedOut = false, ...options } = {}) {
  await using fs = await mount('load', { storage: 'memory' });
  const { loadResource, QResource } = bindQt(fs);
  const warnings = [];
  console.warn = (...parts) => warnings.push(parts.at(-1));
  const signal = timedOut ? AbortSignal.timeout(1) : undefined;
  try {
    await loadResource(url, '', { ...OPTIONS, signal, ...options });
  } catch ({ code }) {
    return { code };
  }
  const digest = await crypto.subtle.digest('SHA-256', new QResource(':/a').uncompressedData());
  return { hash: btoa(String.fromCharCode(...new Uint8Array(digest))), warnings };
}

export async function spaceOfBundles() {
  await using fs = await mount('space');
  return (await spaceOf(fs)).parts.bundles.bytes;
}

export async function hasDatabase() {
  return (await indexedDB.databases()).some(({ name }) => name === DATABASE);
}

/** Makes one request to the cache's store, not through qvfs. */
function ask(makeRequest: (store: IDBObjectStore) => IDBRequest) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open(DATABASE);
    opening.onupgradeneeded = () => opening.result.createObjectStore('bundles');
    opening.onsuccess = () => {
      const transaction = opening.result.transaction('bundles', 'readwrite');
      const request = makeRequest(transaction.objectStore('bundles'));
      transaction.oncomplete = () => resolve(request.result);
      transaction.onabort = () => reject(transaction.error);
      opening.result.close();
    };
  });
}

export const countRecords = () => ask((store) => store.count());

/** Stores the record that version 0.1 made of a download. */
export async function cacheAsVersion01(path: string) {
  const response = await fetch(path);
  const bytes = new Uint8Array(await response.arrayBuffer());
  await ask((store) => store.put({ bytes, etag: response.headers.get('ETag'), lastModified: null }, response.url));
}

/** Lists the cache, and counts the bytes that IndexedDB hands over for it. */
export async function bytesReadToList() {
  const { get } = IDBObjectStore.prototype;
  let count = 0;
  IDBObjectStore.prototype.get = function (key) {
    const request = get.call(this, key);
    request.addEventListener('success', () => (count += (request.result.bytes ?? request.result).length ?? 0));
    return request;
  };
  await listResourceCache().finally(() => (IDBObjectStore.prototype.get = get));
  return count;
}

/** Lets so many records be written, and refuses the rest as a full disk does. */
export function refuseWritesAfter(count: number) {
  const { put } = IDBObjectStore.prototype;
  IDBObjectStore.prototype.put = function (...args) {
    if (count-- <= 0) throw new DOMException('full', 'QuotaExceededError');
    return put.apply(this, args);
  };
}
