// The floor: no names, no checksums, and for each step the layout that suits it best.
import { promisifyRequest } from 'idb-keyval';
import { inBatches, type Runner } from '../../pages/tools.js';
import { BATCH, contentsOf, files, randomFiles, sizes } from './project.js';
import { stepsFor, type System } from './steps.js';

function open(): Promise<IDBDatabase> {
  const request = indexedDB.open('bench');
  request.onupgradeneeded = () => ['packs', 'files'].forEach((name) => request.result.createObjectStore(name));
  return promisifyRequest(request);
}

function put(db: IDBDatabase, store: string, key: number, value: unknown): Promise<void> {
  const transaction = db.transaction(store, 'readwrite');
  transaction.objectStore(store).put(value, key);
  transaction.commit();
  return promisifyRequest(transaction);
}

const get = <T>(db: IDBDatabase, store: string, key: number): Promise<T> =>
  promisifyRequest(db.transaction(store).objectStore(store).get(key));

function recordForEachFile(db: IDBDatabase): System {
  return { write: (file, contents) => put(db, 'files', file, contents), read: (file) => get(db, 'files', file) };
}

/** A Blob for each batch of files. It is read whole, or a slice for each file. */
function packs(db: IDBDatabase, readsWhole: boolean): System {
  const packOf = (file: number): number => Math.floor(file / BATCH);
  let end = 0;
  const offsets = files.map((file) => (end = (file % BATCH ? end : 0) + sizes[file]!) - sizes[file]!);
  const blobs: Promise<Blob>[] = [];
  const blobOf = (pack: number): Promise<Blob> => (blobs[pack] ??= get(db, 'packs', pack));
  let parts: BlobPart[] = [];
  let whole: { pack: number; bytes: Promise<ArrayBuffer> } | undefined;
  return {
    async write(file, contents) {
      parts = file % BATCH ? parts : [];
      if (parts.push(contents) === BATCH || file === files.at(-1))
        await put(db, 'packs', packOf(file), new Blob(parts));
    },
    async read(file) {
      if (file >= files.length) return get(db, 'files', file);
      const [pack, start, size] = [packOf(file), offsets[file]!, sizes[file]!];
      if (!readsWhole) return new Uint8Array(await (await blobOf(pack)).slice(start, start + size).arrayBuffer());
      if (whole?.pack !== pack) whole = { pack, bytes: blobOf(pack).then((blob) => blob.arrayBuffer()) };
      return new Uint8Array(await whole.bytes, start, size);
    },
  };
}

const steps = stepsFor(async (step) => {
  const db = await open();
  const isByFile = ['readRandom', 'writeSingles', 'readSingles'].includes(step);
  return isByFile ? recordForEachFile(db) : packs(db, step !== 'readShuffled');
});

export const run: Runner = async (step) => {
  const figures = await steps(step);
  if (step === 'writeAll') {
    const byFile = recordForEachFile(await open());
    await inBatches(randomFiles, BATCH, (file) => byFile.write(file, contentsOf(file)));
  }
  return figures;
};
