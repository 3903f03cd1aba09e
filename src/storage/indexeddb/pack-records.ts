import { newBlob, toRecord } from '../format/pack-format.js';
import type { NewPack, PackInfo, PackRecord, PackSource } from '../store.js';
import { PACKS, storageError } from './database.js';

/** A pack's key holds all that is known of it without reading its data. Format 1 has no `born`. */
type PackKey = [id: number, size: number, born?: number];

function keysOfPack(id: number): IDBKeyRange {
  return IDBKeyRange.bound([id], [id, Infinity]);
}

export function requestPack(transaction: IDBTransaction, id: number): IDBRequest {
  return transaction.objectStore(PACKS).get(keysOfPack(id));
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

export function putPack(transaction: IDBTransaction, pack: NewPack, takesBlobs: boolean): void {
  const { id, size, born, ranges, sums, front, parts, blob } = pack;
  const record: PackRecord =
    blob && (takesBlobs || !parts.length) ? { ranges, sums, front, data: blob } : toRecord(pack);
  transaction.objectStore(PACKS).put(record, [id, size, born] satisfies PackKey);
}

/**
 * Gives each pack above `maxPlain` bytes a Blob, and waits until that is known to be readable. When Chromium's memory for Blobs is
 * full it makes broken ones, and a private window commits them unread. No promise if there is nothing to wait for.
 */
export function withSoundBlobs(packs: readonly NewPack[], maxPlain: number): readonly NewPack[] | Promise<NewPack[]> {
  const needsBlob = ({ size, blob }: NewPack): boolean => !!blob || size > maxPlain;
  if (!packs.some(needsBlob)) return packs;
  const withBlob = async (pack: NewPack): Promise<NewPack> => {
    const blob = pack.blob ?? newBlob(pack.parts);
    try {
      await blob.slice(-1).arrayBuffer();
    } catch (cause) {
      throw storageError('ENOSPC', "the browser's memory for Blobs is full, which limits a private window", cause);
    }
    return { ...pack, blob };
  };
  return Promise.all(packs.map(async (pack) => (needsBlob(pack) ? withBlob(pack) : pack)));
}
