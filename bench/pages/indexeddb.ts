// The floor: no names and no folders, and for each workload the layout that suits it best.
import { promisifyRequest } from 'idb-keyval';
import * as set from './file-set.js';
import { batchesOf, expectBytes, expectEqual, MIB, oneByOne, range, runnerOf, timed } from './tools.js';

const { FILE_SIZE, files } = set;
const LARGE_PART = 4 * MIB;
const batches = batchesOf(files, set.BATCH);
const largeParts = range(Math.ceil(set.LARGE_SIZE / LARGE_PART));

function open(): Promise<IDBDatabase> {
  const request = indexedDB.open('bench');
  request.onupgradeneeded = () => ['packs', 'files', 'saves'].forEach((name) => request.result.createObjectStore(name));
  return promisifyRequest(request);
}

function add(db: IDBDatabase, store: string, records: (readonly [key: number, value: unknown])[]): Promise<void> {
  const transaction = db.transaction(store, 'readwrite');
  for (const [key, value] of records) transaction.objectStore(store).add(value, key);
  transaction.commit();
  return promisifyRequest(transaction);
}

const reader = (db: IDBDatabase, store: string): IDBObjectStore => db.transaction(store).objectStore(store);
const get = <T>(db: IDBDatabase, store: string, key: number): Promise<T> =>
  promisifyRequest(reader(db, store).get(key));
const getPack = async (db: IDBDatabase, key: number): Promise<Uint8Array> =>
  new Uint8Array(await (await get<Blob>(db, 'packs', key)).arrayBuffer());

export const run = runnerOf({
  async write() {
    const packs = batches.map((batch, key) => [key, batch.map(set.contentsOf)] as const);
    const db = await open();
    const [write] = await timed(() => oneByOne(packs, ([key, parts]) => add(db, 'packs', [[key, new Blob(parts)]])));
    return { write };
  },

  async mount() {
    const [mount, keys] = await timed(async () => promisifyRequest(reader(await open(), 'packs').getAllKeys()));
    expectEqual(keys.length, batches.length, 'number of packs');
    return { mount };
  },

  async read() {
    const db = await open();
    const [read, contents] = await timed(() =>
      oneByOne(range(batches.length), async (key) => {
        const pack = await getPack(db, key);
        return batches[key]!.map((_, index) => pack.subarray(index * FILE_SIZE, (index + 1) * FILE_SIZE));
      }),
    );
    set.expectFiles(contents.flat(), files);
    return { read };
  },

  async prepareRandom() {
    await add(
      await open(),
      'files',
      files.map((file) => [file, set.contentsOf(file)]),
    );
    return {};
  },

  async random() {
    const db = await open();
    const [random, contents] = await timed(() =>
      oneByOne(set.randomFiles, (file) => get<Uint8Array>(db, 'files', file)),
    );
    set.expectFiles(contents, set.randomFiles);
    return { random };
  },

  async save() {
    const edits = set.savedFiles.map((file) => [file, set.editOf(file)] as const);
    const db = await open();
    const [save] = await timed(() => oneByOne(edits, (edit) => add(db, 'saves', [edit])));
    return { save };
  },

  async checkSaves() {
    const db = await open();
    set.expectFiles(
      await oneByOne(set.savedFiles, (file) => get<Uint8Array>(db, 'saves', file)),
      set.savedFiles,
      set.editOf,
    );
    return {};
  },

  async writeLarge() {
    const contents = set.largeContents();
    const db = await open();
    const part = (key: number): Blob => new Blob([contents.subarray(key * LARGE_PART, (key + 1) * LARGE_PART)]);
    const [time] = await timed(() =>
      add(
        db,
        'packs',
        largeParts.map((key) => [key, part(key)]),
      ),
    );
    return { 'write-large': time };
  },

  async readLarge() {
    const db = await open();
    const [time, contents] = await timed(async () => {
      const parts = await promisifyRequest<Blob[]>(reader(db, 'packs').getAll());
      return new Uint8Array(await new Blob(parts).arrayBuffer());
    });
    expectBytes(contents, set.largeContents(), 'the large file');
    return { 'read-large': time };
  },
});
