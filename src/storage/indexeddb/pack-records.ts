import { MAX_LOOSE, newBlob, toRecord } from '../format/pack-format.js';
import type { NewPack, PackInfo, PackRecord, PackSource } from '../store.js';
import { PACKS } from './database.js';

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
  const asBlob = !parts.length || (size > MAX_LOOSE && takesBlobs);
  const record: PackRecord = asBlob ? { ranges, sums, front, data: blob ?? newBlob(parts) } : toRecord(pack);
  transaction.objectStore(PACKS).put(record, [id, size, born] satisfies PackKey);
}
