import { expect, test } from 'vitest';
import type { FileSystem } from '../../src/index.js';
import { MemoryStore } from '../../src/storage/memory-store.js';
import { noise, outcome } from '../storage/helpers.js';
import { open, packBytes, twoTabs } from '../storage/stores.js';
import { memory, names } from './helpers.js';

const increment = async (tx: FileSystem) => tx.writeFile('/n', String(Number(await tx.readText('/n')) + 1));

test('changes are unseen until they commit, and then are one record', async () => {
  const store = new MemoryStore();
  const fs = await open(store);
  const records = store.log.size;
  let inner!: FileSystem;
  const result = await fs.transaction(async (tx) => {
    inner = tx;
    tx.mkdir('/a');
    await tx.writeFile('/a/f', 'x');
    tx.open('/a/g', 'w').write('y');
    await tx.flush();
    expect([await tx.readText('/a/g'), fs.exists('/a')]).toEqual(['y', false]);
    return 42;
  });
  expect([result, names(fs, '/a'), store.log.size - records]).toEqual([42, ['f', 'g'], 1]);
  expect(await outcome(() => inner.mkdir('/late'))).toBe('EBADF');
});

test('a throw undoes everything, contents stored early included', async () => {
  const store = new MemoryStore();
  const fs = await open(store);
  const error = new Error('no');
  const work = fs.transaction(async (tx) => {
    for (let index = 0; index < 10; index++) await tx.writeFile(`/tmp/${index}`, noise(1 << 20, index));
    expect(packBytes(store)).toBeGreaterThan(4 << 20);
    throw error;
  });
  await expect(work).rejects.toBe(error);
  await fs.compact();
  expect([names(fs, '/tmp'), packBytes(store), await fs.check()]).toEqual([[], 0, []]);
});

test('contents stored early survive a compaction before the commit', async () => {
  const { a, b } = await twoTabs();
  await a.transaction(async (tx) => {
    await tx.writeFile('/big', new Blob([noise(9 << 20, 1)]));
    await Promise.all([a.compact(), b.compact()]);
  });
  await b.refresh();
  expect(Buffer.from(await b.readFile('/big')).equals(noise(9 << 20, 1))).toBe(true);
  expect(await a.check()).toEqual([]);
});

test('transactions started together all count', async () => {
  const fs = await memory();
  await fs.writeFile('/n', '0');
  await Promise.all(Array.from({ length: 200 }, () => fs.transaction(increment)));
  expect(await fs.readText('/n')).toBe('200');
});

test.each([
  ['a file it read', (fs: FileSystem) => fs.writeFile('/n', '1'), 2],
  ['a name it found missing', (fs: FileSystem) => fs.writeFile('/absent', ''), 2],
  ['a folder it listed', (fs: FileSystem) => fs.writeFile('/tmp/new', ''), 2],
  ['something it never read', (fs: FileSystem) => fs.writeFile('/home/other', ''), 1],
])('when another tab changes %s', async (_, change, expectedRuns) => {
  const { a, b } = await twoTabs();
  await a.writeFile('/n', '0');
  let runs = 0;
  await a.transaction(async (tx) => {
    await tx.writeFile('/home/out', `${await tx.readText('/n')} ${tx.exists('/absent')} ${tx.list('/tmp').length}`);
    if (!runs++) await change(b);
  });
  expect(runs).toBe(expectedRuns);
  expect(await a.check()).toEqual([]);
});

test('a stale tab neither answers from, nor fails on, outdated reads', async () => {
  const { a, b } = await twoTabs();
  await a.writeFile('/n', '1');
  expect(await b.transaction((tx) => tx.readText('/n'))).toBe('1');
  await a.writeFile('/n', '2');
  expect(await b.transaction((tx) => tx.readText('/n'))).toBe('2');
});

test('the attempts are bounded', async () => {
  const fs = await memory();
  await fs.writeFile('/n', '0');
  let runs = 0;
  const doomed = async (tx: FileSystem) => {
    await increment(tx);
    await fs.writeFile('/n', String(++runs * 100));
  };
  expect(await outcome(fs.transaction(doomed, { attempts: 3 }))).toBe('EAGAIN');
  expect([runs, await fs.readText('/n')]).toEqual([3, '300']);
});

test('a nested transaction can fail alone', async () => {
  const fs = await memory();
  await fs.transaction(async (tx) => {
    await tx.transaction((inner) => inner.mkdir('/tmp/kept'));
    await outcome(tx.transaction((inner) => [inner.mkdir('/tmp/undone'), inner.mkdir('/tmp')]));
    expect(names(fs, '/tmp')).toEqual([]);
  });
  expect(names(fs, '/tmp')).toEqual(['kept']);
});
