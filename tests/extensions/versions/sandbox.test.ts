import { expect, test } from 'vitest';
import { HOLE, inPack } from '../../../src/core/contents/extent.js';
import { extentsOf } from '../../../src/core/contents/rope.js';
import { annexesIn, labelOf } from '../../../src/core/tree/annexes.js';
import type { Entry } from '../../../src/core/tree/entry.js';
import { walk } from '../../../src/core/tree/tree.js';
import { viewOf } from '../../../src/core/view-of.js';
import { allVersionsOf, moveVersions, versionsOf } from '../../../src/extensions/versions/index.js';
import type { FileSystem, SandboxOptions } from '../../../src/index.js';
import { MemoryStore } from '../../../src/storage/memory-store.js';
import { EAGER, LONG_RUN, noise, outcome, seededRandom } from '../../storage/helpers.js';
import { open, packBytes } from '../../storage/stores.js';
import { writeAll } from './helpers.js';

async function setUp(options: SandboxOptions = { maxBytes: 100_000 }) {
  const store = new MemoryStore();
  const fs = await open(store, { tuning: EAGER });
  await writeAll(fs, { '/box/file': noise(60_000, 1) });
  const box = fs.sandbox('/box', options);
  return { store, fs, box, versions: versionsOf(box, '/') };
}

test("a sandbox's versions are its own, and the host finds them even when the folder has gone", async () => {
  const { fs, box, versions } = await setUp();
  const hosts = await versionsOf(fs, '/box').save('host');
  const own = await versions.save('own');
  expect(await versionsOf(fs.sandbox('/box'), '/..').list()).toEqual([own]);
  expect(await versionsOf(fs, '/box').list()).toEqual([hosts]);
  expect(await versionsOf(fs.sandbox('/tmp')).list()).toEqual([]);
  expect(await outcome(versions.open(hosts.id))).toBe('ENOENT');
  expect(await allVersionsOf(box)).toMatchObject([{ sandbox: '/', path: '/' }]);

  fs.remove('/box', { recursive: true });
  const all = await allVersionsOf(fs);
  expect(all).toMatchObject([
    { sandbox: '/', path: '/box' },
    { sandbox: '/box', path: '/' },
  ]);
  for (const each of all) await each.prune({ keep: 0 });
  expect(await allVersionsOf(fs)).toEqual([]);
});

test('a link leads a save to nothing outside the sandbox', async () => {
  const { fs, box } = await setUp();
  await writeAll(fs, { '/secret/key': 'secret' });
  box.symlink('/../secret', '/link');
  await expect(versionsOf(box, '/link').save()).rejects.toMatchObject({ code: 'ENOENT', path: '/link' });
  const versions = versionsOf(box);
  expect((await versions.open((await versions.save()).id)).exists('/link/key')).toBe(false);
});

test('bytes count against the quota once, whether files or versions or both have them', async () => {
  const { store, box, versions } = await setUp();
  const { id } = await versions.save();
  await versions.save();
  expect((await box.usage()).available).toBeGreaterThan(39_000);
  expect(await outcome(box.writeFile('/file', noise(60_000, 2)))).toBe('ENOSPC');
  expect(await outcome(box.transaction((tx) => tx.writeFile('/file', noise(60_000, 2))))).toBe('ENOSPC');
  expect(await outcome(box.writeFile('/file', noise(30_000, 2)))).toBe('ok');
  expect((await box.usage()).available).toBeLessThan(10_000);
  expect(await outcome(versions.restore(id))).toBe('ok');

  // In a page that does not use versions.
  const elsewhere = (await open(store)).sandbox('/box', { maxBytes: 100_000 });
  elsewhere.remove('/file');
  expect(await outcome(elsewhere.writeFile('/other', noise(20_000, 3)))).toBe('ENOSPC');
  await versions.prune({ keep: 0 });
  await elsewhere.refresh();
  expect(await outcome(elsewhere.writeFile('/other', noise(100_000, 3)))).toBe('ok');
});

test("the versions of an inner sandbox count, and the host's do not", async () => {
  const { fs, box } = await setUp();
  await versionsOf(fs, '/box').save();
  box.mkdir('/inner');
  box.remove('/file');
  await box.writeFile('/inner/file', noise(60_000, 2));
  await versionsOf(box.sandbox('/inner')).save();
  box.remove('/inner', { recursive: true });
  expect(await outcome(box.writeFile('/file', noise(60_000, 3)))).toBe('ENOSPC');
});

test('labels take bytes, each version is an entry, and a sandbox over its limits can still shrink', async () => {
  const { fs, versions } = await setUp({ maxBytes: 63_000, maxEntries: 3 });
  expect(await outcome(versions.save('x'.repeat(4000)))).toBe('ENOSPC');
  const [{ id }] = [await versions.save(), await versions.save()];
  expect([await outcome(versions.save()), await outcome(versions.restore(id))]).toEqual(['ENOSPC', 'ENOSPC']);
  const tight = fs.sandbox('/box', { maxBytes: 10, maxEntries: 1 });
  tight.truncate('/file', 100);
  await versionsOf(tight).remove(id);
  expect(await versions.list()).toHaveLength(1);
});

test('copies of a saved file do not pay for the bytes that only versions hold', async () => {
  const { box, versions } = await setUp();
  await writeAll(box, { '/file': noise(30_000, 1), '/small': noise(10_000, 2) });
  await versions.save();
  box.remove('/file');
  const available = async () => (await box.usage()).available;
  const before = await available();
  for (const copy of ['/1', '/2', '/3']) box.copy('/small', copy);
  expect([Math.ceil(before / 1000), before - (await available())]).toEqual([60, 30_000]);
  expect(await outcome(box.writeFile('/new', noise(before - 30_000 + 1, 3)))).toBe('ENOSPC');
  expect(await outcome(box.writeFile('/new', noise(before - 30_000, 3)))).toBe('ok');
});

test('a label counts in bytes of UTF-8', async () => {
  const { box, versions } = await setUp();
  await versions.save();
  const before = (await box.usage()).available;
  await versions.save('€'.repeat(100));
  expect(before - (await box.usage()).available).toBe(300);
});

test('a sandbox that versions have filled goes back without a backup, as far as its files alone fit', async () => {
  const { box, versions } = await setUp({ maxBytes: 100_000, maxEntries: 4 });
  const ids = [];
  box.remove('/file');
  for (const name of ['/a', '/b']) {
    box.writeFileSync(name, '');
    box.truncate(name, 70_000);
    ids.push((await versions.save()).id);
    box.remove(name);
  }
  await box.writeFile('/dense', noise(70_000, 1));
  await versions.save();
  expect(await outcome(versions.restore(ids[0]!))).toBe('ENOSPC');
  expect(await outcome(versions.restore(ids[0]!, { backup: false }))).toBe('ok');
  expect(await outcome(versions.restore(ids[1]!, { backup: false, paths: ['/b'] }))).toBe('ENOSPC');
  expect([await outcome(box.writeFile('/new', 'x')), box.list('/').length]).toEqual(['ENOSPC', 1]);
});

test('versions that follow a renamed sandbox count there, and no longer at the old place', async () => {
  const { fs, box, versions } = await setUp();
  const version = await versions.save();
  box.remove('/file');
  const { available } = await box.usage();
  fs.rename('/box', '/moved');
  fs.mkdir('/box');
  const moved = fs.sandbox('/moved', { maxBytes: 100_000 });
  expect((await moved.usage()).available).toBe(100_000);
  await moveVersions(fs, '/box', '/moved');
  expect([(await moved.usage()).available, (await box.usage()).available]).toEqual([available, 100_000]);
  expect(await versionsOf(moved).list()).toEqual([version]);
});

test('a mode of 0 that a sandbox restores does not stop its host', async () => {
  const { fs, versions } = await setUp();
  await writeAll(fs, { '/box/locked/file': '' });
  fs.chmod('/box/locked', 0);
  const { id } = await versions.save();
  fs.chmod('/box/locked', 0o755);
  await versions.restore(id);
  fs.remove('/box', { recursive: true });
  expect(fs.exists('/box')).toBe(false);
});

/** What `/box` and all versions take, with a set of every byte's place. Everything must be stored. */
function countByteByByte(fs: FileSystem) {
  const { editor } = viewOf(fs, 'count').backend;
  const places = new Set<string>();
  const placesOf = ({ contents }: Entry) =>
    extentsOf(contents)
      .filter(({ source }) => source !== HOLE)
      .map((extent) => inPack(extent)!)
      .flatMap(({ source, offset, length }) => Array.from({ length }, (_, at) => `${source} ${offset + at}`));
  let bytes = 0;
  for (const { dir, path } of annexesIn(editor)) {
    bytes += path.length;
    editor.each(dir, (entry) => {
      bytes += labelOf(entry).length;
      for (const place of placesOf(entry)) places.add(place);
    });
  }
  walk(editor, fs.stat('/box').id, (entry) => {
    bytes += entry.size;
    for (const place of placesOf(entry)) places.delete(place);
  });
  return bytes + places.size;
}

const SEEDS = Array.from({ length: LONG_RUN ? 100 : 2 }, (_, index) => index + 1);

test.each(SEEDS)('whatever a sandbox does, its count is exact, and little more is stored (seed %i)', async (seed) => {
  const maxBytes = 20_000;
  const { store, fs, box, versions } = await setUp({ maxBytes });
  const { below, pick } = seededRandom(seed);
  const path = () => pick(['/a', '/b', '/d/a', '/d/b']);
  const anyId = async () => pick(await versions.list())?.id ?? '';
  box.remove('/file');
  const other = (await open(store, { tuning: EAGER })).sandbox('/box', { maxBytes });
  const actions = [
    () => box.writeFile(path(), noise(below(5000), 1), { recursive: true, append: !below(3) }),
    () => box.writeFileSync(path(), noise(below(5000), 1), { recursive: true }),
    () => box.writeFile(path(), noise(below(maxBytes), 1)),
    () => box.truncate(path(), below(3000)),
    () => box.copy(path(), path()),
    () => (fs.exists('/box/d') && !fs.exists('/d') ? fs.rename('/box/d', '/d') : fs.remove('/d', { recursive: true })),
    () => box.remove(pick([path(), '/d']), { recursive: true }),
    () => versions.save(),
    () => versions.save(),
    async () => versions.restore(await anyId(), { backup: !below(2) }),
    () => Promise.all([other.writeFile('/b', noise(below(900), 1)), box.writeFile('/a', noise(below(900), 1))]),
    () => (box.writeFileSync('/a', noise(below(900), 1)), box.copy('/a', '/b'), versions.save()),
    () => (box.exists('/d') ? versionsOf(box.sandbox('/d')).save() : moveVersions(box, '/d', `/gone${below(1e9)}`)),
    async () => (await allVersionsOf(box)).at(-1)?.prune({ keep: below(2) }),
    async () => below(2) && versions.remove(await anyId()),
  ];
  const outcomes = new Set<string>();
  for (let turn = 0; turn < 300; turn++) {
    outcomes.add(await outcome(pick(actions)));
    await box.usage();
    await other.flush().catch(() => {});
    if (turn % 5) continue;
    await (turn % 25 ? fs.flush() : fs.compact());
    await fs.refresh();
    const fresh = await open(store, { readOnly: true });
    const expected = Math.max(maxBytes - countByteByByte(fresh), 0);
    for (const each of [box, fresh.sandbox('/box', { maxBytes })])
      expect((await each.usage()).available).toBe(expected);
  }
  expect([...outcomes].sort()).toEqual(['ENOENT', 'ENOSPC', 'ok']);
  fs.remove('/d', { recursive: true, force: true });
  await fs.compact();
  // A pack is left alone while three quarters of it are in use.
  expect(packBytes(store)).toBeLessThan(maxBytes / 0.75);
});
