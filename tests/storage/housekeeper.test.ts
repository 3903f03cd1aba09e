import { afterEach, expect, test, vi } from 'vitest';
import { FsError } from '../../src/common/fs-error.js';
import { MemoryStore } from '../../src/storage/memory-store.js';
import { TUNING } from '../../src/storage/tuning.js';
import { text } from '../core/helpers.js';
import { EAGER, hash, noise, outcome } from './helpers.js';
import { gated, open, packBytes, twoTabs } from './stores.js';

afterEach(() => void vi.useRealTimers());

test('a sparse pack shrinks, and a stale tab still reads what is left in it', async () => {
  const { a, b, store } = await twoTabs();
  await Promise.all(Array.from({ length: 100 }, (_, index) => a.writeFile(`/tmp/${index}`, noise(1000, index))));
  await b.refresh();
  for (let index = 0; index < 100; index++) if (index % 10) a.remove(`/tmp/${index}`);
  await a.compact();
  expect(packBytes(store)).toBe(10_000);
  expect(await b.readFile('/tmp/70')).toEqual(noise(1000, 70));
  expect(await outcome(b.readFile('/tmp/71'))).toBe('ENOENT');
});

test('a copy keeps its contents when the original goes', async () => {
  const store = new MemoryStore();
  const fs = await open(store);
  await fs.writeFile('/a', 'shared');
  fs.copy('/a', '/b');
  fs.remove('/a');
  await fs.compact();
  expect([await (await open(store)).readText('/b'), packBytes(store)]).toEqual(['shared', 6]);
});

test('an open handle holds its contents until it closes', async () => {
  const store = new MemoryStore();
  await (await open(store)).writeFile('/f', noise(2 << 20, 1));
  const fs = await open(store);
  const handle = fs.open('/f');
  fs.remove('/f');
  await fs.compact();
  expect(await handle.read(5, 10)).toEqual(noise(15, 1).slice(5));
  handle.close();
  await fs.close();
  expect(packBytes(store)).toBe(0);
});

test('where tabs cannot see each other, a handle on compacted contents says so', async () => {
  const { a, b } = await twoTabs();
  await a.writeFile('/f', 'old');
  await b.refresh();
  const handle = b.open('/f');
  a.remove('/f');
  await a.compact();
  expect(await outcome(handle.read())).toBe('ESTALE');
});

test('what a silent streamed write left is freed in time, and the write then fails rather than lose bytes', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  const { a, b, store } = await twoTabs();
  const writer = a.createWriteStream('/big').getWriter();
  await writer.write(noise(9 << 20, 1));
  await a.flush();
  await b.refresh();
  await b.compact();
  expect(packBytes(store)).toBe(8 << 20);
  vi.setSystemTime(Date.now() + 11 * 60_000);
  await b.compact();
  expect(packBytes(store)).toBe(0);
  expect([await outcome(writer.close()), a.exists('/big'), await a.check()]).toEqual(['EIO', false, []]);
});

test('the cost of an append does not grow with the appends before it', async () => {
  const store = new MemoryStore();
  const fs = await open(store);
  const handle = fs.open('/log', 'a+');
  const lines = Array.from({ length: 2000 }, (_, index) => `line ${index}\n`);
  for (const line of lines) {
    handle.write(line);
    await handle.flush();
  }
  const { revision } = handle.stat();
  expect(Math.max(...[...store.log.values()].map(({ length }) => length))).toBeLessThan(2000);
  await fs.compact();
  expect([text(await handle.read()), handle.stat().revision]).toEqual([lines.join(''), revision]);
  expect(store.packs.size).toBeLessThan(TUNING.minLoosePacks);
});

test('files that were saved singly into small Blobs are merged once there are many, and only once', async () => {
  const store = new MemoryStore();
  const fs = await open(store, { syncReads: true, tuning: { ...TUNING, maxSmallBlobs: 60 } });
  const save = (index: number) => fs.writeFile(`/tmp/${index}`, noise(100_000, index));
  for (let index = 0; index < 59; index++) await save(index);
  await fs.compact();
  expect(store.packs.size).toBe(59);

  for (let index = 59; index < 119; index++) await save(index);
  await expect.poll(() => store.packs.size, { timeout: 30_000 }).toBe(4);
  const merged = [...store.packs.keys()];
  await fs.compact();
  expect([[...store.packs.keys()], packBytes(store)]).toEqual([merged, 119 * 100_000]);
  for (let index = 0; index < 119; index++)
    expect(hash(fs.readFileSync(`/tmp/${index}`))).toBe(hash(noise(100_000, index)));
  await fs.close();
});

test('tidying up gives way to a tab that is reading, but not for ever', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  const store = new MemoryStore();
  const fs = await open(store, { cacheBytes: 0 });
  await fs.writeFile('/kept', 'kept');
  await fs.writeFile('/dead', noise(2 << 20, 1));
  // Pinned until the rounds that follow the commit have passed.
  const handle = fs.open('/dead');
  fs.remove('/dead');
  await fs.flush();
  await fs.compact();
  handle.close();
  const readFor = async (seconds: number) => {
    for (let tick = 0; tick < seconds * 10; tick++) {
      await fs.readText('/kept');
      await vi.advanceTimersByTimeAsync(100);
    }
  };
  await readFor(5);
  expect(packBytes(store)).toBeGreaterThan(2 << 20);
  await readFor(15);
  expect(packBytes(store)).toBe(4);
});

test('on a full quota the other tabs are asked to let go of what a pass that is under way has deleted', async () => {
  const store = new MemoryStore();
  const ignore = () => undefined;
  const askForRoom = vi.fn(() => true);
  const silent = { greet: ignore, announce: ignore, askForNotes: ignore, close: ignore };
  const peers = { ...silent, askForRoom, post: async () => true, notes: async () => [] };
  let isFull = false;
  const connection = gated(store, async (method, perform) => {
    if (isFull && method.startsWith('append')) throw new FsError('ENOSPC', 'commit');
    const result = await perform();
    // The pass has deleted, and is still waiting for the answer when the write comes.
    if (method === 'rewritePacks') await new Promise(() => (isFull = true));
    return result;
  });
  const fs = await open(connection, { peers, tuning: EAGER });
  await fs.writeFile('/old', noise(1e6, 1));
  await fs.atomic(() => fs.remove('/old'));
  await vi.waitUntil(() => isFull);
  expect([await outcome(fs.writeFile('/new', noise(1e6, 2))), askForRoom.mock.calls.length]).toEqual(['ENOSPC', 1]);
});
