// Offline copies. IndexedDB holds a record in memory several times over, so a copy is a Blob. Where Blobs are not safe
// it is cut into pieces, which leave more garbage. One transaction writes all of a copy, so no tab meets a part of one.

import { get, promisifyRequest } from 'idb-keyval';
import { allocate, type Bytes } from '../common/bytes.js';
import { restate } from '../common/fs-error.js';
import { briefStore } from '../common/key-value.js';
import { blobsAreSafe } from '../storage/indexeddb/engine-quirks.js';
import type { Download, Validators } from './download.js';
import { free, gather, PIECE_SIZE, readerOf, toBlob } from './memory.js';

/** A bundle that has an offline copy. */
export interface CachedResource {
  /** Absolute, and without a fragment. */
  url: string;
  /** In bytes. */
  size: number;
}

/** The record under a copy's URL. */
interface Head extends Validators {
  size: number;
  /** Without it, the bytes are in pieces, each under the key `[url, position]`. */
  blob: Blob | undefined;
}

/** Version 0.1 stored the whole download in the head's place. */
type StoredHead = Head | Download;

const DATABASE = 'qvfs-resource-cache';
const withStore = /* @__PURE__ */ briefStore(DATABASE, 'bundles');

/** The absolute URL as `fetch` would resolve it, without its fragment. */
export function cacheKey(url: string | URL): string {
  return new Request(url).url.replace(/#.*/, '');
}

/** What is needed to ask whether a copy is current, without its bytes. Stores a copy of version 0.1 anew. */
export async function findCopy(key: string): Promise<Validators | undefined> {
  const head = await get<StoredHead>(key, withStore);
  if (head && 'bytes' in head) {
    // Without room for this, it can still be read as it is.
    await writeCopy(key, head).catch(() => undefined);
    free(head.bytes);
  }
  return head;
}

/** Undefined if there is no copy, or a piece of it is missing. */
export function readCopy(key: string): Promise<Bytes | undefined> {
  return withStore('readonly', async (store) => {
    const head = await request<StoredHead>(store, key);
    if (!head || 'bytes' in head) return head?.bytes;
    // Chromium cannot free what `arrayBuffer()` gives, and a copy may turn out not to be wanted.
    if (head.blob) return gather(readerOf(head.blob.stream()).read, head.size);
    const bytes = allocate(head.size);
    for (let position = 0; position < head.size;) {
      const piece = await request<Uint8Array>(store, [key, position]);
      if (!piece?.length) return undefined;
      bytes.set(piece, position);
      position += piece.length;
      free(piece);
    }
    return bytes;
  });
}

export async function writeCopy(key: string, { bytes, etag, lastModified }: Download): Promise<void> {
  const blob = blobsAreSafe() ? await toBlob(bytes) : undefined;
  // When Chromium's memory for Blobs is full it makes broken ones, and a private window would commit them unread.
  await blob?.slice(-1).arrayBuffer();
  await change(async (store) => {
    store.delete(piecesOf(key));
    store.put({ size: bytes.length, blob, etag, lastModified } satisfies Head, key);
    if (blob) return;
    for (let position = 0; position < bytes.length; position += PIECE_SIZE) {
      // A view would be stored with all of its buffer.
      const piece = bytes.slice(position, position + PIECE_SIZE);
      await promisifyRequest(store.put(piece, [key, position]));
      free(piece);
    }
  });
}

/** The bundles that `cache: true` has kept, in the order of their URLs. It changes nothing. */
export async function listResourceCache(): Promise<CachedResource[]> {
  try {
    if (!(await mayHaveCopies())) return [];
    return await withStore('readonly', async (store) => {
      const copies: CachedResource[] = [];
      // Every string sorts before every array.
      for (const url of (await promisifyRequest(store.getAllKeys(IDBKeyRange.upperBound([])))) as string[]) {
        const head = (await request<StoredHead>(store, url))!;
        copies.push({ url, size: 'bytes' in head ? head.bytes.length : head.size });
      }
      return copies;
    });
  } catch (error) {
    throw restate(error, 'listResourceCache');
  }
}

/** Forgets the offline copy of one URL, or of all. Bundles that are registered stay so. */
export async function clearResourceCache(url?: string | URL): Promise<void> {
  try {
    if (!(await mayHaveCopies())) return;
    await change((store) => {
      if (url === undefined) store.clear();
      else for (const keys of [cacheKey(url), piecesOf(cacheKey(url))]) store.delete(keys);
    });
  } catch (error) {
    throw restate(error, 'clearResourceCache', url?.toString());
  }
}

/** Opening the database would make it. Firefox before 126 cannot tell whether it is there. */
async function mayHaveCopies(): Promise<boolean> {
  if (!globalThis.indexedDB) return false;
  return (await indexedDB.databases?.())?.some(({ name }) => name === DATABASE) ?? true;
}

function request<Value>(store: IDBObjectStore, key: IDBValidKey): Promise<Value | undefined> {
  return promisifyRequest(store.get(key) as IDBRequest<Value | undefined>);
}

function piecesOf(key: string): IDBKeyRange {
  return IDBKeyRange.bound([key, 0], [key, Infinity]);
}

/** Resolves once all that `makeRequests` asks for is stored. If it throws, none of that is. */
function change(makeRequests: (store: IDBObjectStore) => void | Promise<void>): Promise<void> {
  return withStore('readwrite', async (store) => {
    const { transaction } = store;
    try {
      await makeRequests(store);
    } catch (error) {
      // With an error of its own, it has been aborted already.
      if (!transaction.error) transaction.abort();
      throw transaction.error ?? error;
    }
    await promisifyRequest(transaction);
  });
}
