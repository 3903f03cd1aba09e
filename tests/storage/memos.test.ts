import { expect, test } from 'vitest';
import { type FileSystem, readMemo, writeMemo } from '../../src/index.js';
import { dump, outcome } from './helpers.js';
import { open, packBytes, twoTabs } from './stores.js';

const textOf = async (fs: FileSystem, key: string) => {
  const bytes = await readMemo(fs, key);
  return bytes && new TextDecoder().decode(bytes);
};

test('a memo is stored, outlives compaction, and shows nowhere', async () => {
  const { store, a, b } = await twoTabs();
  const before = await dump(a);
  await writeMemo(a, 'state', 'one');
  await writeMemo(b, 'state', 'two');
  await b.compact();
  const later = await open(store);
  expect([await textOf(later, 'state'), await textOf(later, 'other')]).toEqual(['two', undefined]);
  expect([await dump(later), (await later.usage()).used, await later.check()]).toEqual([before, 0, []]);
  await writeMemo(later, 'state', '');
  await later.compact();
  expect([await textOf(later, 'state'), packBytes(store)]).toEqual([undefined, 0]);
});

test('a sandbox has memos of its own, and a read-only one cannot write them', async () => {
  const { a } = await twoTabs();
  await writeMemo(a, 'state', 'outer');
  await writeMemo(a.sandbox('/tmp'), 'state', 'inner');
  expect([await textOf(a, 'state'), await textOf(a.sandbox('/tmp'), 'state')]).toEqual(['outer', 'inner']);
  expect(await outcome(writeMemo(a.sandbox('/tmp', { readOnly: true }), 'state', 'x'))).toBe('EROFS');
});

test('memos take part in transactions', async () => {
  const { a, b } = await twoTabs();
  const count = (fs: FileSystem) =>
    fs.transaction(async (tx) => writeMemo(tx, 'count', `${(await textOf(tx, 'count')) ?? ''}|`));
  await Promise.all([count(a), count(b), count(a)]);
  await a.refresh();
  expect(await textOf(a, 'count')).toBe('|||');
});
