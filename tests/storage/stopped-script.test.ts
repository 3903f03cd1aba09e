import { runInNewContext } from 'node:vm';
import { expect, test, vi } from 'vitest';
import { FileSystem } from '../../src/index.js';
import { viewOfVolume } from '../../src/mount.js';
import { MemoryStore } from '../../src/storage/memory-store.js';
import { openVolume, type Volume } from '../../src/storage/volume.js';
import { Executor } from '../../src/storage/will/executor.js';
import { Testator } from '../../src/storage/will/testator.js';
import { dump, EAGER, outcome } from './helpers.js';
import { FakeStorage, gated, open } from './stores.js';

function stall(): never {
  for (;;);
}

/** Like a browser's, this way of stopping a script runs no `catch` or `finally`. */
function stopScript(script: () => unknown) {
  expect(() => runInNewContext('script()', { script }, { timeout: 300 })).toThrow('timed out');
}

function stopAtSecondRow({ editor }: Volume, script: () => unknown) {
  let rows = 0;
  const observer = () => ++rows === 2 && stall();
  editor.observers.add(observer);
  stopScript(script);
  editor.observers.delete(observer);
}

function withWills(store: MemoryStore, volume: Volume) {
  const storage = new FakeStorage() as unknown as Storage;
  const testator = new Testator(volume, storage);
  volume.onQueueChanged = () => testator.queueChanged();
  async function visitAgain() {
    const next = await openVolume({ name: 'test', store });
    const view = viewOfVolume(next);
    await new Executor(next, storage, view).executeAll();
    return dump(FileSystem.over(view));
  }
  return { testator, visitAgain };
}

async function mountFilled(store = new MemoryStore(), connection = gated(store, (_, perform) => perform())) {
  const volume = await openVolume({ name: 'test', store: connection, tuning: EAGER });
  const fs = FileSystem.over(viewOfVolume(volume));
  await fs.writeFile('/home/a', 'a'.repeat(100));
  await fs.writeFile('/home/b', 'b'.repeat(100));
  await fs.compact();
  return { store, volume, fs, before: await dump(fs) };
}

const CHANGES: [string, (fs: FileSystem) => unknown][] = [
  ['a rename', (fs) => fs.rename('/home/a', '/tmp/a')],
  ['a recursive removal', (fs) => fs.remove('/home', { recursive: true })],
  ['an atomic call', (fs) => fs.atomic(() => ['/home/a', '/home/b'].forEach((path) => fs.remove(path)))],
];

test.each(CHANGES)('half of %s is never stored, also with a checkpoint due', async (_, change) => {
  const { store, volume, fs, before } = await mountFilled();
  for (let index = 0; index < 50; index++) fs.mkdir(`/tmp/${index}`);
  stopAtSecondRow(volume, () => change(fs));
  expect(await outcome(fs.flush())).toBe('ESTALE');
  const next = await open(store);
  expect([await dump(next), await next.check()]).toEqual([before, []]);
});

test('a later write is not acknowledged, and the loss of a synchronous one is reported', async () => {
  const { volume, fs } = await mountFilled();
  const reasons: string[] = [];
  fs.addEventListener('error', ({ error }) => reasons.push(error.reason));
  stopAtSecondRow(volume, () => fs.rename('/home/a', '/tmp/a'));
  fs.writeFileSync('/synchronous', 'x');
  expect(await outcome(fs.writeFile('/awaited', 'x'))).toBe('ESTALE');
  expect(reasons).toEqual([expect.stringMatching(/stopped.*reload/)]);
  expect(await outcome(fs.close())).toBe('ESTALE');
});

test('a sweep that is under way keeps the contents that half a change has removed', async () => {
  const store = new MemoryStore();
  let onRead = () => {};
  const connection = gated(store, async (method, perform) => {
    const result = await perform();
    if (method === 'listPacks') queueMicrotask(onRead);
    return result;
  });
  const { volume, fs, before } = await mountFilled(store, connection);
  // A commit in flight answers the sweep's wish to catch up, with no further look at the tree.
  onRead = () => {
    onRead = () => {};
    void fs
      .writeFile('/home/b', 'b'.repeat(100))
      .then(() => stopAtSecondRow(volume, () => fs.rename('/home/a', '/tmp/a')));
  };
  expect(await outcome(fs.compact())).toBe('ESTALE');
  const next = await open(store);
  expect([await dump(next), await next.check()]).toEqual([before, []]);
});

test('the whole changes before and after it are there on the next visit', async () => {
  const { store, volume, fs, before } = await mountFilled();
  const { testator, visitAgain } = withWills(store, volume);
  fs.writeFileSync('/log', 'before, ', { append: true });
  stopAtSecondRow(volume, () => fs.rename('/home/a', '/tmp/a'));
  await outcome(fs.flush());
  testator.leave();
  fs.writeFileSync('/log', 'after', { append: true });
  await outcome(fs.flush());
  expect(await visitAgain()).toEqual({ ...before, '/log': 'file 644 before, after' });
});

test('changes that were undone to make way for another tab are there on the next visit', async () => {
  const store = new MemoryStore();
  let isStopped = false;
  const connection = gated(store, (_, perform) => (isStopped ? new Promise(() => {}) : perform()));
  const { volume, fs, before } = await mountFilled(store, connection);
  const { testator, visitAgain } = withWills(store, volume);
  // It is the journal that replays, so that is what is stopped.
  isStopped = true;
  fs.writeFileSync('/log', 'first, ', { append: true });
  fs.writeFileSync('/log', 'second, ', { append: true });
  stopScript(() => volume.journal.queue.rebase(stall));
  testator.leave();
  fs.writeFileSync('/log', 'third', { append: true });
  expect(await visitAgain()).toEqual({ ...before, '/log': 'file 644 first, second, third' });
});

test('rows that a read was decoding are not left out of the next checkpoint', async () => {
  const { store, fs: first } = await mountFilled();
  for (let index = 0; index < 40; index++) first.writeFileSync(`/tmp/${index}`, String(index));
  await first.close();
  const before = await dump(await open(store));
  const fs = await open(store, { tuning: EAGER });
  fs.stat('/tmp');
  const set = vi.spyOn(Map.prototype, 'set');
  stopScript(() => {
    set.mockImplementationOnce(stall);
    fs.stat('/tmp/25');
  });
  set.mockRestore();
  await fs.writeFile('/tmp/25 and a half', 'new');
  await fs.compact();
  await fs.close();
  const next = await open(store);
  expect([await dump(next), await next.check()]).toEqual([{ ...before, '/tmp/25 and a half': 'file 644 new' }, []]);
});
