import { sqliteStorage } from 'qvfs/sqlite';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ExternalStorage } from '../../../src/engine.js';
import { Database } from '../../../src/extensions/sqlite/database.js';
import { newPack } from '../../../src/storage/format/pack-format.js';
import { CONFORMANCE } from '../../storage/conformance.js';
import { hash, noise } from '../../storage/helpers.js';
import { MIB, mountAt, newPath } from './helpers.js';

async function storeAt(path: string, durability: 'strict' | 'relaxed' = 'relaxed') {
  const driver = ExternalStorage.driverOf(sqliteStorage(path))!;
  const { store, peers } = await driver.open('app', { durability, isWritable: true, timeout: Infinity });
  onTestFinished(() => (peers?.close(), store.close()));
  return store;
}

test.each(Object.entries(CONFORMANCE))('the store on SQLite %s', async (_name, run) => {
  const path = newPath();
  await expect(run(await storeAt(path), await storeAt(path), true)).resolves.toBeUndefined();
  const alone = await storeAt(newPath());
  await expect(run(alone, alone, true)).resolves.toBeUndefined();
});

test('a locked append whose build fails lets go of the lock', async () => {
  const path = newPath();
  const [a, b] = [await storeAt(path), await storeAt(path)];
  await expect(a.appendLocked(0, () => Promise.reject(new Error('no commit')))).rejects.toThrow('no commit');
  expect(await b.append({ position: 1, record: noise(9, 1), packs: [], checkpoint: undefined, reserve: 0 })).toBe(
    'stored',
  );
});

test('a late sweep neither brings a pack back nor gives one of the same size other bytes', async () => {
  const store = await storeAt(newPath());
  const part = (id: number, offset: number, size: number) =>
    newPack([noise(100, id).subarray(offset, offset + size)], { id, born: 1, front: 0, ranges: [offset, size] });
  const packs = [part(10, 0, 100), part(11, 0, 100)];
  await store.append({ position: 1, record: noise(9, 1), packs, checkpoint: undefined, reserve: 0 });
  await store.rewritePacks([10], [part(11, 0, 50)]);
  await store.rewritePacks([], [part(10, 0, 50), part(11, 20, 50)]);
  expect((await store.openPacks([10, 11])).map((pack) => pack?.ranges)).toEqual([undefined, [0, 50]]);
});

test.each([
  ['relaxed', 1],
  ['deferred', 1],
  ['strict', 2],
] as const)('durability %s is synchronous = %i', async (durability, level) => {
  const spy = vi.spyOn(Database, 'open');
  onTestFinished(() => spy.mockRestore());
  await mountAt(newPath(), { durability });
  const database: Database = await spy.mock.results[0]!.value;
  expect(database.all('SELECT * FROM pragma_synchronous, pragma_journal_mode')).toEqual([
    { synchronous: level, journal_mode: 'wal' },
  ]);
});

test('mounting reads no contents, and a synchronous read only the pieces that it needs', async () => {
  const path = newPath();
  const contents = noise(12 * MIB, 1);
  await (await mountAt(path)).writeFile('/large', contents);
  const spy = vi.spyOn(Database.prototype, 'all');
  onTestFinished(() => spy.mockRestore());
  const bytesRead = () =>
    spy.mock.results.flatMap(({ value }) => value).reduce((sum, row) => sum + (row.bytes?.length ?? 0), 0);
  const fs = await mountAt(path);
  expect(bytesRead()).toBeLessThan(2000);
  spy.mockClear();
  const position = 5 * MIB + 1000;
  const read = fs.open('/large').readSync(position, 100);
  expect([hash(read), bytesRead()]).toEqual([hash(contents.subarray(position, position + 100)), 64 << 10]);
});
