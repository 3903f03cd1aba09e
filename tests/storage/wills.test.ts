import { runInNewContext } from 'node:vm';
import { expect, test, vi } from 'vitest';
import { PACK_SIZE } from '../../src/core/contents/chunk.js';
import { FileSystem, type FsError } from '../../src/index.js';
import { viewOfVolume } from '../../src/mount.js';
import { openVolume } from '../../src/storage/volume.js';
import { Executor } from '../../src/storage/will/executor.js';
import { dump, hash, noise } from './helpers.js';
import { origin } from './origin.js';
import { FakeStorage, gated } from './stores.js';

test('every kind of change that a leaving page made is there on the next visit, with its times', async () => {
  const { visit, storage } = origin();
  const { fs, leave } = await visit();
  await fs.writeFile('/old', 'old');
  const handle = fs.open('/old', 'r+');
  fs.mkdir('/a/b', { recursive: true });
  leave();
  fs.writeFileSync('/a/b/noise', noise(1 << 20, 1));
  fs.rename('/old', '/a/moved');
  handle.write('N', 0);
  fs.symlink('moved', '/a/link');
  fs.copy('/a', '/copy', { recursive: true });
  fs.chmod('/copy/moved', 0o600);
  fs.truncate('/copy/moved', 2);
  fs.sandbox('/a', { quota: 2 << 20 }).remove('/link');
  void fs.writeFile('/promised', '\ud83d\ude00\n');
  const [expected, stat] = [await dump(fs), fs.stat('/promised')];

  const next = (await visit()).fs;
  expect(await dump(next)).toEqual(expected);
  expect(next.stat('/promised')).toMatchObject({ id: stat.id, mtimeMs: stat.mtimeMs });
  expect([Object.keys(storage), await next.check()]).toEqual([[], []]);
});

test.each(['before', 'after'])('a listener that is stopped %s writing a will leaves no hole', async (when) => {
  const { visit, storage } = origin();
  const { fs, leave } = await visit();
  const setItem = storage.setItem.bind(storage);
  vi.spyOn(FakeStorage.prototype, 'setItem').mockImplementationOnce((key, value) => {
    if (when === 'after') setItem(key, value);
    for (;;);
  });
  leave();
  // Like a browser's, this way of stopping a script runs no `catch` or `finally`.
  const listener = () => fs.writeFileSync('/log', 'first, ', { append: true });
  expect(() => runInNewContext('listener()', { listener }, { timeout: 300 })).toThrow('timed out');
  fs.writeFileSync('/log', 'second', { append: true });
  expect(await (await visit()).fs.readText('/log')).toBe('first, second');
});

test('a commit that was in flight is not made twice, also by two pages at once', async () => {
  const { visit } = origin();
  const { fs, leave } = await visit();
  fs.writeFileSync('/log', 'in flight, ', { append: true });
  await null;
  leave();
  fs.writeFileSync('/log', 'last', { append: true });
  for (const next of await Promise.all([visit(), visit()])) {
    await next.fs.refresh();
    expect([await next.fs.readText('/log'), next.fs.exists('/lost+found')]).toEqual(['in flight, last', false]);
  }
});

test('a file that was saved since is not replaced, and the bytes go to lost+found', async () => {
  const { visit } = origin();
  const [first, other] = [await visit(), await visit()];
  first.leave();
  first.fs.writeFileSync('/note', 'older');
  await other.fs.writeFile('/note', 'newer');
  const { fs } = await visit();
  expect([await fs.readText('/note'), await fs.readText('/lost+found/note')]).toEqual(['newer', 'older']);
});

test.each([
  ['too large', Infinity, 6 << 20],
  ['more than localStorage takes', 50_000, 200_000],
])('what follows a change that is %s is only rescued, so the rest is a prefix', async (_, capacity, size) => {
  const { visit } = origin(capacity);
  const { fs, leave } = await visit();
  leave();
  fs.writeFileSync('/1', noise(20_000, 1));
  fs.writeFileSync('/2', noise(size, 2));
  fs.writeFileSync('/3', 'third');
  const next = (await visit()).fs;
  expect(hash(await next.readFile('/1'))).toBe(hash(noise(20_000, 1)));
  expect([next.exists('/2'), next.exists('/3'), await next.readText('/lost+found/3')]).toEqual([false, false, 'third']);
});

test('a save behind a write of nearly a pack, which was not stored either, is kept in its place', async () => {
  const { visit } = origin();
  const { fs, leave } = await visit();
  leave();
  fs.writeFileSync('/large', noise(PACK_SIZE - 1, 1));
  fs.writeFileSync('/note', noise(1_000_000, 2));
  const next = (await visit()).fs;
  expect(hash(await next.readFile('/large'))).toBe(hash(noise(PACK_SIZE - 1, 1)));
  expect(hash(await next.readFile('/note'))).toBe(hash(noise(1_000_000, 2)));
});

test('a will that is cut short is dropped', async () => {
  const { visit, storage } = origin();
  const { fs, leave } = await visit();
  leave();
  fs.writeFileSync('/note', 'some text');
  for (const key of Object.keys(storage)) storage.setItem(key, storage.getItem(key)!.slice(0, -1));
  expect([(await visit()).fs.exists('/note'), Object.keys(storage)]).toEqual([false, []]);
});

test('an app can ask whether anything is unstored', async () => {
  const { fs } = await origin().visit();
  const answers = [fs.hasUnstoredChanges];
  fs.sandbox('/tmp').mkdir('/new');
  answers.push(fs.hasUnstoredChanges);
  await fs.flush();
  expect([...answers, fs.hasUnstoredChanges]).toEqual([false, true, false]);
});

test('a will whose commit fails is not taken for stored because its last change had nothing left to do', async () => {
  const { visit, store, storage } = origin();
  const [first, other] = [await visit(), await visit()];
  await first.fs.writeFile('/gone', '');
  first.leave();
  first.fs.writeFileSync('/note', 'kept');
  first.fs.remove('/gone');
  await other.fs.refresh();
  await other.fs.atomic(() => other.fs.remove('/gone'));

  let failures = 1;
  const connection = gated(store, async (method, perform) => {
    if (method !== 'append' || !failures--) return perform();
    throw new Error('injected');
  });
  const volume = await openVolume({ name: 'test', store: connection });
  const fs = FileSystem.over(viewOfVolume(volume));
  // Its next commit begins before any group has left the queue.
  fs.addEventListener('error', () => fs.writeFileSync('/report', 'a commit failed'));
  await new Executor(volume, storage, FileSystem.viewOf(fs)).executeAll();
  await fs.refresh();
  expect(fs.exists('/report')).toBe(true);
  expect(await (await visit()).fs.readText('/note')).toBe('kept');
});

/** A tab with `/site/pages` preloaded stores the will of another, and reads `path` at every turn meanwhile. */
async function readWhileInheriting(change: (fs: FileSystem) => void, path: string) {
  const { visit } = origin();
  const leaving = await visit();
  leaving.fs.mkdir('/site/pages', { recursive: true });
  leaving.fs.mkdir('/drafts/pages', { recursive: true });
  leaving.fs.symlink('/drafts/pages/a', '/link');
  await leaving.fs.writeFile('/drafts/pages/a', 'draft');
  const { fs, executor, volume } = await visit();
  await fs.preload('/site/pages');
  leaving.leave();
  change(leaving.fs);

  const answers = new Set<string>();
  const read = () => {
    try {
      answers.add(new TextDecoder().decode(fs.readFileSync(path)));
    } catch (error) {
      answers.add((error as FsError).code);
    }
  };
  const { onQueueChanged } = volume;
  volume.onQueueChanged = () => (onQueueChanged?.(), read());
  const preload = vi.spyOn(volume.contents, 'preload');
  await executor.executeAll();
  read();
  answers.delete('ENOENT');
  return {
    answers: [...answers],
    preloaded: preload.mock.calls.length,
    holds: volume.contents.preloads.holds.all.size,
  };
}

test.each<[string, (fs: FileSystem) => void]>([
  ['a copy', (fs) => fs.copy('/drafts/pages/a', '/site/pages/a')],
  ['a copy through a link', (fs) => fs.copy('/link', '/site/pages/a')],
  ['a move', (fs) => fs.rename('/drafts/pages/a', '/site/pages/a')],
  ['a move in two steps', (fs) => (fs.rename('/drafts', '/staged'), fs.rename('/staged/pages/a', '/site/pages/a'))],
  ['a move through a new link', (fs) => (fs.symlink('/site/pages', '/to'), fs.rename('/drafts/pages/a', '/to/a'))],
  ['a folder that replaces one above', (fs) => (fs.rename('/site', '/old'), fs.rename('/drafts', '/site'))],
  [
    'a copy in a sandbox',
    (fs) => (fs.rename('/drafts', '/site/d'), fs.sandbox('/site').copy('/d/pages/a', '/pages/a')),
  ],
])('what a will brings into a preloaded folder can be read as soon as it shows: %s', async (_, change) => {
  expect(await readWhileInheriting(change, '/site/pages/a')).toMatchObject({ answers: ['draft'], holds: 1 });
});

test('what a will moves elsewhere is not loaded', async () => {
  const outcome = await readWhileInheriting((fs) => fs.rename('/drafts', '/site/drafts'), '/site/drafts/pages/a');
  expect(outcome).toEqual({ answers: ['EAGAIN'], preloaded: 0, holds: 1 });
});
