import { promisifyRequest } from 'idb-keyval';

/** Works on a database directly, as another program would. */
export async function withStore<T>(name: string, store: string, work: (store: IDBObjectStore) => IDBRequest<T>) {
  const database = await promisifyRequest(indexedDB.open(name));
  const transaction = database.transaction(store, 'readwrite');
  const request = work(transaction.objectStore(store));
  await promisifyRequest(transaction);
  database.close();
  return request.result;
}

/** The size of everything in the database's records. */
export async function storedBytes(name: string): Promise<number> {
  const sizeOf = (value: unknown): number => {
    if (value instanceof Blob) return value.size;
    if (ArrayBuffer.isView(value)) return value.buffer.byteLength;
    return typeof value === 'object' && value ? Object.values(value).reduce((sum, part) => sum + sizeOf(part), 0) : 8;
  };
  let total = 0;
  for (const store of ['checkpoint', 'log', 'packs', 'pages'])
    total += sizeOf(await withStore(name, store, (s) => s.getAll()));
  return total;
}

/** Replaces a method while `work` runs. */
export async function patched<Target, Key extends keyof Target, Result>(
  target: Target,
  key: Key,
  replace: (original: Target[Key]) => unknown,
  work: () => Promise<Result>,
): Promise<Result> {
  const original = target[key];
  target[key] = replace(original) as Target[Key];
  try {
    return await work();
  } finally {
    target[key] = original;
  }
}
