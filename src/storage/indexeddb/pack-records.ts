import { packInMemory, toRecord } from '../format/pack-format.js';
import type { NewPack, PackInfo, PackLayout, PackSource, StoredPack } from '../store.js';
import { BlobPack, newBlob } from './blob-pack.js';
import { PACKS, storageError } from './database.js';

/** A pack's key holds all that is known of it without reading its data. Format 1 has no `born`. */
type PackKey = [id: number, size: number, born?: number];

interface PackValue extends PackLayout {
  readonly data: Uint8Array | Blob;
}

const blobOf = ({ prepared }: NewPack): Blob | undefined => (prepared as BlobPack | undefined)?.blob;

function keysOfPack(id: number): IDBKeyRange {
  return IDBKeyRange.bound([id], [id, Infinity]);
}

export function requestPack(transaction: IDBTransaction, id: number): IDBRequest {
  return transaction.objectStore(PACKS).get(keysOfPack(id));
}

/** Undefined for a value that is missing or malformed. */
export function toStoredPack(value: unknown): StoredPack | undefined {
  const { ranges, sums, front, data } = Object(value) as Partial<PackValue>;
  if (!data || !Array.isArray(ranges) || !Array.isArray(sums)) return undefined;
  return ArrayBuffer.isView(data)
    ? packInMemory({ ranges, sums, front, data })
    : new BlobPack({ ranges, sums, front }, data);
}

export function requestPackKeys(transaction: IDBTransaction, next: Parameters<PackSource['listPacks']>[0]): IDBRequest {
  return transaction.objectStore(PACKS).getAllKeys(next && IDBKeyRange.lowerBound([next.after, Infinity]), next?.count);
}

export function toPackInfos(keys: unknown): PackInfo[] {
  return (keys as PackKey[]).map(([id, size, born = 0]) => ({ id, size, born }));
}

export function deletePack(transaction: IDBTransaction, id: number): void {
  transaction.objectStore(PACKS).delete(keysOfPack(id));
}

export function putPack(transaction: IDBTransaction, pack: NewPack, takesBlobs: boolean, how: 'put' | 'add'): void {
  const { id, size, born, ranges, sums, front, parts } = pack;
  const blob = blobOf(pack);
  const record: PackValue =
    blob && (takesBlobs || !parts.length) ? { ranges, sums, front, data: blob } : toRecord(pack);
  transaction.objectStore(PACKS)[how](record, [id, size, born] satisfies PackKey);
}

/**
 * Gives each pack above `maxPlain` bytes a Blob, and waits until that is known to be readable. When Chromium's memory
 * for Blobs is full it makes broken ones, and a private window commits them unread. No promise if none needs one.
 */
export function withSoundBlobs(packs: readonly NewPack[], maxPlain: number): readonly NewPack[] | Promise<NewPack[]> {
  const needsBlob = ({ size, prepared }: NewPack): boolean => !!prepared || size > maxPlain;
  if (!packs.some(needsBlob)) return packs;
  const withBlob = async (pack: NewPack): Promise<NewPack> => {
    const blob = blobOf(pack) ?? newBlob(pack.parts);
    try {
      await blob.slice(-1).arrayBuffer();
    } catch (cause) {
      throw storageError('ENOSPC', "the browser's memory for Blobs is full, which limits a private window", cause);
    }
    return { ...pack, prepared: new BlobPack(pack, blob) };
  };
  return Promise.all(packs.map(async (pack) => (needsBlob(pack) ? withBlob(pack) : pack)));
}

/** Gets the bytes of packs back from their Blobs, for a browser that refuses to store those. */
export async function loadParts(packs: readonly NewPack[] = []): Promise<void> {
  for (const { parts, prepared } of packs) if (prepared) parts[0] ??= await prepared.read(0, prepared.size);
}
