import { expect, test, vi } from 'vitest';
import { versionsOf } from '../../../src/extensions/versions/index.js';
import { FsError } from '../../../src/index.js';
import { MemoryStore } from '../../../src/storage/memory-store.js';
import type { Commit } from '../../../src/storage/store.js';
import { isHidden } from '../../../src/core/tree/tree.js';
import { PagedTree } from '../../../src/storage/table/paged-tree.js';
import { noise } from '../../storage/helpers.js';
import { gated, open, packBytes } from '../../storage/stores.js';
import { writeAll } from './helpers.js';

/** A mount that counts the bytes of its commits, without checkpoints, and notes the packs that it reads. */
async function metered(store = new MemoryStore()) {
  const meter = { stored: 0, packsRead: new Set<number>(), isFull: false, largestRecord: Infinity };
  const fs = await open(
    gated(store, (method, perform, [first]) => {
      if (method === 'openPacks') for (const id of first as number[]) meter.packsRead.add(id);
      if (method !== 'append') return perform();
      const { record, packs } = first as Commit;
      if ((meter.isFull && packs.length) || record.length > meter.largestRecord)
        return Promise.reject(new FsError('ENOSPC', 'commit'));
      meter.stored += packs.reduce((sum, { size }) => sum + size, record.length);
      return perform();
    }),
  );
  const storedBy = async (work: () => Promise<unknown>) => {
    await fs.flush();
    const before = meter.stored;
    await work();
    return meter.stored - before;
  };
  return { store, fs, meter, storedBy, versions: versionsOf(fs, '/p') };
}

const filesOf = (count: number, perFolder: number) =>
  Object.fromEntries(
    Array.from({ length: count }, (_, i) => [`/p/src/${Math.floor(i / perFolder)}/${i}.ts`, noise(500, i)]),
  );

test.each([
  [1000, 50],
  [10_000, 50],
  [10_000, 10_000],
])('with %i files, %i to a folder, a version stores only what has changed', async (count, perFolder) => {
  const { fs, storedBy, versions } = await metered();
  const files = filesOf(count, perFolder);
  await writeAll(fs, files);
  expect(await storedBy(() => versions.save())).toBeLessThan(count * 60);
  expect(await storedBy(() => versions.save())).toBeLessThan(300);
  for (const path of Object.keys(files).filter((_, index) => index % (count / 5) === 7)) {
    await fs.writeFile(path, 'edited');
    expect(await storedBy(() => versions.save())).toBeLessThan(6000);
  }
  fs.rename('/p/src', '/p/moved');
  expect(await storedBy(() => versions.save())).toBeLessThan(6000);
});

test('a small edit of a large file costs the same after hundreds of versions, and is all that they hold of it', async () => {
  const { fs, storedBy, versions } = await metered();
  await writeAll(fs, { '/p/large': noise(8_000_000, 1) });
  const handle = fs.open('/p/large', 'r+');
  const costs = [];
  for (let edit = 0; edit < 300; edit++) {
    handle.write(noise(100, edit), (edit * 611_953) % 7_000_000);
    costs.push(await storedBy(() => versions.save()));
  }
  expect(Math.max(...costs)).toBeLessThan(6000);
  await versions.prune({ keep: 2 });
  const { used, shared } = await versions.usage();
  expect([used < 40_000, shared]).toEqual([true, 8_000_000]);
});

test('save, diff and restore read no contents of files that differ in size or not at all', async () => {
  const first = await metered();
  await writeAll(first.fs, { '/p/a': noise(70_000, 1), '/p/b': noise(70_000, 2), '/p/c': noise(70_000, 3) });
  const contents = [...first.store.packs.keys()];
  const { id } = await first.versions.save();
  const { fs, meter, versions } = await metered(first.store);
  fs.truncate('/p/a', 5);
  fs.rename('/p/b', '/b');
  fs.copy('/b', '/p/b');
  expect(await versions.diff(id)).toEqual([{ type: 'changed', path: '/a' }]);
  await versions.restore(id);
  expect(await versions.diff(id)).toEqual([]);
  expect(contents.filter((pack) => meter.packsRead.has(pack))).toEqual([]);
});

test.each([0, 1, 2])('removing version %i of 3 on a full disk frees what only it held', async (index) => {
  const { store, fs, meter, versions } = await metered();
  await writeAll(fs, { '/p/shared': noise(500_000, 9) });
  const ids = [];
  for (const seed of [0, 1, 2]) {
    await fs.writeFile('/p/own', noise(100_000, seed));
    ids.push((await versions.save()).id);
  }
  await fs.atomic(() => fs.remove('/p/own'));
  const [usage, before] = [await versions.usage(), packBytes(store)];
  expect([Math.floor(usage.used / 2000), usage.shared]).toEqual([150, 500_000]);
  meter.isFull = true;
  await versions.remove(ids[index]!);
  await fs.compact();
  const freed = before - packBytes(store);
  expect([Math.floor(freed / 2000), usage.used - (await versions.usage()).used]).toEqual([50, freed]);
  for (const [seed, id] of ids.entries()) {
    if (seed !== index)
      expect(Buffer.compare(await (await versions.open(id)).readFile('/own'), noise(100_000, seed))).toBe(0);
  }
});

test('a removal that leaves more holes than a full disk can record at once goes in instalments', async () => {
  const { fs, meter, versions } = await metered();
  const paths = Array.from({ length: 12_000 }, (_, index) => `/p/${index}`);
  await writeAll(fs, Object.fromEntries(paths.map((path) => [path, path.padEnd(100)])));
  const first = await versions.save();
  await fs.atomic(() => paths.forEach((path, index) => index % 2 && fs.remove(path)));
  const second = await versions.save();
  meter.largestRecord = 64 << 10;
  await versions.remove(first.id);
  expect((await versions.usage()).used).toBeLessThan(6000 * 50);
  expect([await versions.diff(second.id), await fs.check()]).toEqual([[], []]);
});

test('a save that follows another looks only at what has changed', async () => {
  const { fs, versions } = await metered();
  await writeAll(fs, filesOf(500, 50));
  await versions.save();
  await writeAll(fs, { '/p/src/3/150.ts': 'edited', '/p/new/file': 'new' });
  const listed = vi.spyOn(PagedTree.prototype, 'eachInPart');
  const { id } = await versionsOf(fs, '/p').save();
  expect(listed.mock.calls.map(([{ dir }]) => dir).filter((dir) => !isHidden(dir))).toEqual([fs.stat('/p/new').id]);
  listed.mockRestore();
  expect(await versions.diff(id)).toEqual([]);
});

test.each([{}, { maxBytes: 1e9 }])(
  'a save parses no more rows after many versions, in a sandbox with %j',
  async (limits) => {
    const sandbox = (await open(new MemoryStore())).sandbox('/tmp', limits);
    const versions = versionsOf(sandbox, '/');
    const editAndSave = async () => {
      await sandbox.writeFile('/file', 'edited');
      await versions.save();
    };
    const parsedAfter = async (saves: number) => {
      for (let count = 0; count < saves; count++) await editAndSave();
      const split = vi.spyOn(String.prototype, 'split');
      await editAndSave();
      const parsed = split.mock.contexts.filter((text) => /^(\d+,){4}\d+/.test(String(text))).length;
      split.mockRestore();
      return parsed;
    };
    const early = await parsedAfter(5);
    expect(early).toBeGreaterThan(0);
    expect(await parsedAfter(50)).toBe(early);
  },
);
