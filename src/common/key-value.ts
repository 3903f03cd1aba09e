import { promisifyRequest, type UseStore } from 'idb-keyval';

/** A store for idb-keyval that connects for one request, so that it never keeps anyone from deleting the database. */
export function briefStore(databaseName: string, storeName: string): UseStore {
  return async (mode, use) => {
    const request = indexedDB.open(databaseName);
    request.onupgradeneeded = () => request.result.createObjectStore(storeName);
    const database = await promisifyRequest(request);
    try {
      return await use(database.transaction(storeName, mode).objectStore(storeName));
    } finally {
      database.close();
    }
  };
}
