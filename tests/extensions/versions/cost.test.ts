import { expect, test, vi } from 'vitest';
import { versionsOf } from '../../../src/extensions/versions/index.js';
import { VersionTree } from '../../../src/extensions/versions/manifest/version-tree.js';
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
  expect(await versions.diff(id)).toEqual([{ type: 'changed', path: '/a', entryType: 'file' }]);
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

/** The folders of the live tree that some work lists. */
async function listedBy(work: () => Promise<unknown>) {
  const spies = [vi.spyOn(PagedTree.prototype, 'each'), vi.spyOn(PagedTree.prototype, 'eachInPart')];
  await work();
  const dirs = spies.flatMap(({ mock }) => mock.calls.map(([key]) => (typeof key === 'number' ? key : key.dir)));
  for (const spy of spies) spy.mockRestore();
  return [...new Set(dirs.filter((dir) => !isHidden(dir)))];
}

test('what is left out is not walked by a save, a diff or a restore', async () => {
  const { fs } = await metered();
  await writeAll(fs, { '/p/a': 'a', '/p/node_modules/x/y': '', '/p/src/node_modules/z': '' });
  const versions = versionsOf(fs, '/p', { exclude: 'node_modules' });
  const listed = await listedBy(async () => {
    const { id } = await versions.save('', { ifChanged: true });
    await writeAll(fs, { '/p/a': 'edited', '/p/node_modules/x/new': '' });
    await versionsOf(fs, '/p').diff(id);
    await versionsOf(fs, '/p').restore(id);
  });
  expect(listed).toEqual(['/p', '/p/src'].map((path) => fs.stat(path).id));
});

test('with an exclusion, a save walks only the folder that has moved, and a skipped one nothing', async () => {
  const { fs, storedBy } = await metered();
  await writeAll(fs, filesOf(500, 50));
  const versions = versionsOf(fs, '/p', { exclude: Array.from({ length: 500 }, (_, index) => `/generated-${index}`) });
  await versions.save();
  fs.rename('/p/src/3', '/p/moved');
  const save = () => versions.save('', { ifChanged: true });
  expect(await listedBy(() => versions.save())).toEqual([fs.stat('/p/moved').id]);
  await fs.writeFile('/p/src/0/0.ts', noise(500, 0));
  expect([await listedBy(save), await storedBy(save)]).toEqual([[], 0]);
  await fs.writeFile('/p/src/0/0.ts', 'edited');
  expect(await listedBy(async () => expect(await storedBy(save)).toBeLessThan(6000))).toEqual([]);
});

test('a quota that is nearly full counts versions without walking', async () => {
  const { fs } = await metered();
  await writeAll(fs, filesOf(500, 50));
  const box = fs.sandbox('/p', { maxBytes: 300_000 });
  const versions = versionsOf(box);
  await versions.save();
  const listed = await listedBy(async () => {
    for (const seed of [1, 2, 3]) {
      await box.writeFile('/src/0/0.ts', noise(500, seed));
      await versions.save();
      await versions.prune({ keep: 2 });
      await box.usage();
    }
  });
  expect(listed).toEqual([]);
});

test('the versions of one path cost one list of files, and what each version changes', async () => {
  const { fs, versions } = await metered();
  await writeAll(fs, filesOf(3200, 3200));
  for (let edit = 0; edit < 20; edit++) {
    await fs.writeFile(`/p/src/0/${edit * 100}.ts`, 'edited');
    await versions.save();
  }
  const [parse, listed] = [vi.spyOn(JSON, 'parse'), vi.spyOn(VersionTree.prototype, 'each')];
  const count = (await versions.list({ path: '/src' })).length;
  const [sheets, listings] = [parse.mock.calls.length, listed.mock.calls.length];
  vi.restoreAllMocks();
  // Each version has over 100 sheets.
  expect([count, sheets < 600, listings]).toEqual([20, true, 0]);
});
