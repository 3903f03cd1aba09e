// One plain example of each promise that holds where two features meet. The simulation mixes them at random.
import { describe, expect, test } from 'vitest';
import type { FileSystem } from '../../src/index.js';
import { viewOfVolume } from '../../src/mount.js';
import { MemoryStore } from '../../src/storage/memory-store.js';
import { seedOnce } from '../../src/storage/seeding.js';
import { openVolume } from '../../src/storage/volume.js';
import { memory, names, text } from '../core/helpers.js';
import { outcome } from './helpers.js';
import { open, twoTabs } from './stores.js';

test('a deferred group that no longer applies is absent, not half stored', async () => {
  const { a, b } = await twoTabs({ deferred: true });
  a.mkdir('/archive');
  a.writeFileSync('/note', 'only copy');
  await a.flush().then(() => b.refresh());
  b.rmdir('/archive');
  await b.flush();
  await a.atomic(() => {
    a.copy('/note', '/archive/note');
    a.remove('/note');
  });
  await a.flush();
  expect(await a.readText('/note')).toBe('only copy');
});

test.each(['/tmp', '/tmp/file'])("a transaction keeps another tab's change to the attributes of %s", async (path) => {
  const { a, b } = await twoTabs();
  await a.writeFile('/tmp/file', 'old').then(() => b.refresh());
  let attempts = 0;
  await a.transaction(async (tx) => {
    await tx.writeFile('/tmp/file', 'new');
    await tx.writeFile('/tmp/other', 'new');
    if (!attempts++) await b.atomic(() => b.setTimes(path, { atime: 1, birthtime: 2 }));
  });
  expect(a.stat(path)).toMatchObject({ atimeMs: 1, birthtimeMs: 2 });
});

test('a write that another tab overtakes does not share its revision', async () => {
  const { a, b } = await twoTabs();
  await a.writeFile('/f', '').then(() => b.refresh());
  await b.writeFile('/f', 'b', { append: true });
  a.writeFileSync('/f', 'a', { append: true });
  const overtaken = a.stat('/f').revision;
  await a.flush();
  expect(new Set([overtaken, b.stat('/f').revision, a.stat('/f').revision]).size).toBe(3);
});

test('a snapshot preloads its own files', async () => {
  const { a: fs, store } = await twoTabs();
  await fs.writeFile('/tmp/f', 'then');
  const cold = await open(store);
  const snapshot = cold.snapshot('/tmp');
  await cold.writeFile('/tmp/f', 'now');
  await snapshot.preload('/');
  expect(text(snapshot.readFileSync('/f'))).toBe('then');
});

test('a file or a total past the limit gives EFBIG, and the count stays exact', async () => {
  const fs = await memory();
  const codes = new Set<string>();
  for (let size = 2 ** 52; size >= 1; size /= 2) {
    fs.writeFileSync(`/${size}`, '');
    codes.add(await outcome(() => fs.truncate(`/${size}`, size)));
    codes.add(await outcome(() => fs.writeFileSync(`/${size}`, 'x', { append: true })));
    codes.add(await outcome(() => fs.copy(`/${size}`, `/${size} again`)));
  }
  for (const { name, type } of fs.list('/')) if (type === 'file') fs.remove(name);
  expect([[...codes].sort(), (await fs.usage()).used, await fs.check()]).toEqual([['EFBIG', 'ok'], 0, []]);
});

describe('a sandbox', () => {
  test('keeps rescued bytes inside itself, and reports a loss if its quota has no room for them', async () => {
    const { a, b } = await twoTabs();
    await a.atomic(() => a.mkdir('/tmp/in')).then(() => b.refresh());
    const box = a.sandbox('/tmp', { quota: 10 });
    await b.atomic(() => {
      b.rmdir('/tmp/in');
      b.writeFileSync('/tmp/theirs', '12345');
    });
    box.writeFileSync('/in/fits', '1234');
    box.writeFileSync('/in/over', '123456');
    expect(await outcome(box.flush())).toBe('ENOSPC');
    expect([names(box, '/lost+found'), a.exists('/lost+found')]).toEqual([['fits'], false]);
  });

  test('can be limited in entries of every kind', async () => {
    const box = (await memory()).sandbox('/tmp', { maxEntries: 2 });
    box.mkdir('/a');
    box.symlink('a', '/b');
    const more = [() => box.mkdir('/c'), () => box.symlink('a', '/c'), () => box.writeFileSync('/a/c', '')];
    expect(await Promise.all(more.map(outcome))).toEqual(['ENOSPC', 'ENOSPC', 'ENOSPC']);
    box.remove('/b');
    expect(await outcome(more[0]!)).toBe('ok');
  });

  test('closes all that was derived from it', async () => {
    const fs = await memory();
    await fs.writeFile('/tmp/f', 'x');
    const box = fs.sandbox('/tmp');
    const [inner, handle, stream] = [box.sandbox('/').snapshot(), box.open('/f'), box.createWriteStream('/g')];
    const told = new Promise((resolve) => inner.addEventListener('close', resolve));
    await box.close();
    await told;
    const answers = [inner.readFile('/f'), handle.read(), stream.getWriter().write('x')].map(outcome);
    expect(await Promise.all(answers)).toEqual(['EBADF', 'EBADF', 'EBADF']);
  });

  test('cannot keep its host from removing it, by a mode of 0 or a tree deeper than any path', async () => {
    const fs = await memory();
    const box = fs.sandbox('/tmp');
    box.mkdir('/deep');
    for (let depth = 0; depth < 20_000; depth++) {
      box.mkdir('/next');
      box.rename('/deep', '/next/deep');
      box.rename('/next', '/deep');
    }
    box.chmod('/deep/deep', 0);
    box.chmod('/', 0);
    await fs.atomic(() => fs.remove('/tmp', { recursive: true }));
    expect([fs.exists('/tmp'), await fs.check()]).toEqual([false, []]);
  });
});

describe('a seed', () => {
  async function visit(store: MemoryStore, seed: (fs: FileSystem) => unknown) {
    const volume = await openVolume({ name: 'test', store });
    await seedOnce(volume, viewOfVolume(volume), seed);
    return open(store);
  }
  const addFile = (fs: FileSystem) => fs.writeFile('/seeded', 'x', { append: true });

  test('that fails leaves nothing, and runs again until it has succeeded once', async () => {
    const store = new MemoryStore();
    await expect(visit(store, (fs) => addFile(fs).then(() => Promise.reject(new Error('offline'))))).rejects.toThrow();
    await (await open(store)).writeFile('/meanwhile', '');
    const fs = await visit(store, addFile);
    expect(await fs.readText('/seeded')).toBe('x');
    await fs.atomic(() => fs.remove('/seeded'));
    expect((await visit(store, addFile)).exists('/seeded')).toBe(false);
  });

  test('runs once for two tabs that start together', async () => {
    const store = new MemoryStore();
    await Promise.all([visit(store, addFile), visit(store, addFile)]);
    expect(await (await open(store)).readText('/seeded')).toBe('x');
  });

  test('leaves alone what an app stored before it had one', async () => {
    const store = new MemoryStore();
    await (await open(store)).writeFile('/mine', '');
    expect((await visit(store, addFile)).exists('/seeded')).toBe(false);
  });
});
