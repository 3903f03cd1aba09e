import { promisifyRequest } from 'idb-keyval';
import { mount } from '../../../src/index.js';
import { dump } from '../helpers.js';

/** A whole database as JSON. Bytes are `{ $bytes }` and Blobs `{ $blob }`, in base64. */
export interface StoredDatabase {
  version: number;
  stores: Record<string, { uniqueIndex?: string; records: [IDBValidKey, unknown][] }>;
}

function revive(value: unknown, useBlobs: boolean): unknown {
  if (typeof value !== 'object' || !value || Array.isArray(value)) return value;
  const { $bytes, $blob } = value as Record<string, string | undefined>;
  const encoded = $bytes ?? $blob;
  if (encoded === undefined)
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, revive(part, useBlobs)]));
  const bytes = Uint8Array.from(atob(encoded), (character) => character.charCodeAt(0));
  return $blob && useBlobs ? new Blob([bytes]) : bytes;
}

/** Restores a database without the library's help, mounts it, and describes it before and after a change. */
export async function openStored(name: string, { version, stores }: StoredDatabase, useBlobs: boolean) {
  const request = indexedDB.open(name, version);
  request.onupgradeneeded = () => {
    for (const [storeName, { uniqueIndex, records }] of Object.entries(stores)) {
      const store = request.result.createObjectStore(storeName);
      if (uniqueIndex) store.createIndex(uniqueIndex, uniqueIndex, { unique: true });
      for (const [key, value] of records) store.add(revive(value, useBlobs), key);
    }
  };
  (await promisifyRequest(request)).close();
  const fs = await mount(name);
  // As JSON, since not every driver carries a lone surrogate.
  const tree = JSON.stringify(await dump(fs));
  const { atimeMs, mtimeMs, birthtimeMs } = fs.stat('/dated');
  await fs.writeFile('/new', 'x');
  return { tree, times: [atimeMs, mtimeMs, birthtimeMs], problems: await fs.check() };
}
