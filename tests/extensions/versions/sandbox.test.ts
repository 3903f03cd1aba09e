import { expect, test } from 'vitest';
import { allVersionsOf, versionsOf } from '../../../src/extensions/versions/index.js';
import type { SandboxOptions } from '../../../src/index.js';
import { MemoryStore } from '../../../src/storage/memory-store.js';
import { EAGER, noise, outcome, seededRandom } from '../../storage/helpers.js';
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

test('whatever a sandbox does, its count agrees with a fresh one, and what is stored stays near its quota', async () => {
  const maxBytes = 20_000;
  const { store, fs, box, versions } = await setUp({ maxBytes });
  const { below, pick } = seededRandom(1);
  const path = () => pick(['/a', '/b', '/d/a', '/d/b']);
  const anyId = async () => pick(await versions.list())?.id ?? '';
  box.remove('/file');
  const actions = [
    () => box.writeFile(path(), noise(below(5000), 1), { recursive: true, append: !below(3) }),
    () => box.writeFileSync(path(), noise(below(5000), 1), { recursive: true }),
    () => box.truncate(path(), below(3000)),
    () => box.copy(path(), path()),
    () => (fs.exists('/box/d') && !fs.exists('/d') ? fs.rename('/box/d', '/d') : fs.remove('/d', { recursive: true })),
    () => box.remove(pick([path(), '/d']), { recursive: true }),
    () => versions.save(),
    () => versions.save(),
    async () => versions.restore(await anyId(), { backup: !below(2) }),
    async () => below(2) && versions.remove(await anyId()),
  ];
  const outcomes = new Set<string>();
  for (let turn = 0; turn < 300; turn++) {
    outcomes.add(await outcome(pick(actions)));
    const { available } = await box.usage();
    await fs.flush();
    if (turn % 5) continue;
    expect(available).toBe(
      (await (await open(store, { readOnly: true })).sandbox('/box', { maxBytes }).usage()).available,
    );
  }
  expect([...outcomes].sort()).toEqual(['ENOENT', 'ENOSPC', 'ok']);
  fs.remove('/d', { recursive: true, force: true });
  await fs.compact();
  // A pack is left alone while three quarters of it are in use.
  expect(packBytes(store)).toBeLessThan(maxBytes / 0.75);
});
