// These count work, not time: the rows that are looked at, the calls to storage, and the bytes that go in and out.
import { setImmediate } from 'node:timers/promises';
import { afterEach, describe, expect, test, vi } from 'vitest';
import type { FileSystem } from '../../src/index.js';
import { MemoryStore } from '../../src/storage/memory-store.js';
import type { Commit, NewPack, StoredPack, Tail } from '../../src/storage/store.js';
import { PagedTree } from '../../src/storage/table/paged-tree.js';
import { noise, outcome, seededRandom } from './helpers.js';
import { gated, open, packBytes } from './stores.js';

const KiB = 1 << 10;
const MiB = 1 << 20;

const sum = (numbers: number[]) => numbers.reduce((total, number) => total + number, 0);
const sizeOfCommit = ({ record, packs, checkpoint }: Commit) =>
  record.length +
  sum(packs.map(({ size }) => size)) +
  (checkpoint ? checkpoint.bytes.length + sum(checkpoint.pages.map(([, bytes]) => bytes.length)) : 0);

/** A connection that counts its traffic. */
function metered(store: MemoryStore) {
  const meter = { calls: 0, loads: 0, stored: 0, fetched: 0 };
  const connection = gated(store, async (method, perform, args) => {
    const result = await perform();
    meter.calls++;
    if (method === 'load') meter.loads++;
    if (method === 'append') meter.stored += sizeOfCommit(args[0] as Commit);
    if (method === 'rewritePacks') meter.stored += sum((args[1] as NewPack[]).map(({ size }) => size));
    if (method === 'readAfter')
      meter.fetched += sum(((result as Tail).log as Uint8Array[]).map(({ length }) => length));
    if (method === 'openPacks') meter.fetched += sum((result as StoredPack[]).map((p) => p?.size ?? 0));
    return result;
  });
  return { meter, connection };
}

/** The rows of stored trees that `work` gets, sets, lists or scans. */
async function rowsTouchedBy(work: () => Promise<unknown>) {
  const { get, put, each, scan } = PagedTree.prototype;
  let rows = 0;
  Object.assign(PagedTree.prototype, {
    get(this: PagedTree, ...args: Parameters<typeof get>) {
      rows++;
      return get.apply(this, args);
    },
    put(this: PagedTree, ...args: Parameters<typeof put>) {
      rows++;
      return put.apply(this, args);
    },
    each(this: PagedTree, ...[dir, visit, hasEnough]: Parameters<typeof each>) {
      each.call(this, dir, (entry, name) => void (rows++, visit(entry, name)), hasEnough);
    },
    *scan(this: PagedTree) {
      for (const leaf of scan.call(this)) yield ((rows += leaf.length), leaf);
    },
  });
  await work().finally(() => Object.assign(PagedTree.prototype, { get, put, each, scan }));
  return rows;
}

afterEach(() => void vi.useRealTimers());

describe('the same changes cost the same in a tree ten times the size', () => {
  type Mechanism = (fs: FileSystem, other: FileSystem, folders: number) => unknown;
  const everyFolder = (folders: number, use: (path: string) => unknown) =>
    Array.from({ length: folders }, (_, folder) => use(`/p/${folder}`));

  /** Each is set up before the changes. One that returns a file system has them made through it. */
  const MECHANISMS: Record<string, Mechanism> = {
    nothing: () => {},
    'a quota': (fs) => fs.sandbox('/', { quota: 1e9, maxEntries: 1e9 }),
    'a recursive watcher': (fs) => void fs.watch('/', () => {}, { recursive: true }),
    'a watcher on every folder': (fs, _, folders) => void everyFolder(folders, (path) => fs.watch(path, () => {})),
    'a handle in every folder': (fs, _, folders) => void everyFolder(folders, (path) => fs.open(`${path}/0`)),
    'a snapshot': (fs) => void fs.snapshot('/'),
    'a preload': async (fs) => void (await fs.preload('/')),
    'all of them in another tab': async (_, other) => {
      other.watch('/', () => {}, { recursive: true });
      other.snapshot('/');
      await other.sandbox('/p', { quota: 1e9 }).usage();
      await other.preload('/');
    },
  };

  async function change(fs: FileSystem, other: FileSystem) {
    for (let round = 0; round < 5; round++) {
      await fs.writeFile('/p/1/1', `round ${round}`);
      await fs.atomic(() => {
        fs.mkdir('/p/new/deep', { recursive: true });
        fs.copy('/p/1/1', '/p/new/deep/copy');
        fs.rename('/p/new', '/p/2/moved');
      });
      await fs.transaction(async (tx) => tx.writeFile('/p/3/3', await tx.readText('/p/1/1')));
      await other.writeFile('/p/4/4', `round ${round}`);
      const handle = fs.open('/p/1/2', 'a');
      handle.write('more');
      handle.close();
      fs.remove('/p/2/moved', { recursive: true });
      await fs.snapshot('/p').close();
      await Promise.all([fs.flush(), fs.usage()]);
      await other.refresh();
    }
  }

  async function costWith(mechanisms: string[], folders: number) {
    const { meter, connection } = metered(new MemoryStore());
    const builder = await open(connection);
    everyFolder(folders, (path) => {
      for (let file = 0; file < 10; file++) builder.writeFileSync(`${path}/${file}`, path, { parents: true });
    });
    await builder.close();
    const other = await open(connection);
    let fs = await open(connection);
    for (const name of mechanisms) fs = ((await MECHANISMS[name]!(fs, other, folders)) as FileSystem) ?? fs;
    // A quota counts its folder once.
    await fs.writeFile('/p/first', 'x');
    await other.refresh();
    Object.assign(meter, { calls: 0, loads: 0, stored: 0, fetched: 0 });
    return { rows: await rowsTouchedBy(() => change(fs, other)), ...meter };
  }

  const names = Object.keys(MECHANISMS);
  const pairs = names.flatMap((first, index) => names.slice(index + 1).map((second) => [first, second]));
  test.each(pairs)('with %s and %s', async (...mechanisms) => {
    vi.useFakeTimers({ toFake: ['setTimeout'] });
    const [small, large] = [await costWith(mechanisms, 20), await costWith(mechanisms, 200)];
    expect(small.rows).toBeGreaterThan(100);
    expect(large.loads).toBe(0);
    for (const what of ['rows', 'calls', 'stored', 'fetched'] as const) {
      expect(large[what], what).toBeLessThan(small[what] * 1.2);
    }
  });
});

describe('a folder ten times the size costs no more', () => {
  async function rowsTouchedWith(files: number, work: (fs: FileSystem, other: FileSystem) => Promise<unknown>) {
    const store = new MemoryStore();
    const fs = await open(store);
    for (let file = 0; file < files; file++) fs.writeFileSync(`/p/big/${file}`, 'x', { parents: true });
    await fs.flush();
    const other = await open(store);
    for (const tab of [fs, other]) {
      tab.watch('/', () => {}, { recursive: true });
      tab.snapshot('/');
      await tab.preload('/p');
    }
    const sandbox = fs.sandbox('/p', { quota: 1e9 });
    await sandbox.usage();
    return rowsTouchedBy(() => work(sandbox, other));
  }

  test.each<[string, (fs: FileSystem, other: FileSystem) => Promise<unknown>]>([
    [
      'to move, under a preload, a watcher, a snapshot and a quota',
      async (fs, other) => {
        fs.mkdir('/new');
        fs.rename('/big', '/new/moved');
        await fs.flush();
        await other.refresh();
        expect([fs.readFileSync('/new/moved/7').length, other.readFileSync('/p/new/moved/7').length]).toEqual([1, 1]);
      },
    ],
    ['to find not empty', async (fs) => expect(await outcome(() => fs.rmdir('/big'))).toBe('ENOTEMPTY')],
  ])('%s', async (_, work) => {
    vi.useFakeTimers({ toFake: ['setTimeout'] });
    const [small, large] = [await rowsTouchedWith(2000, work), await rowsTouchedWith(20_000, work)];
    // A folder is looked into a leaf at a time, and a leaf has up to 1,024 rows.
    expect(Math.max(small, large)).toBeLessThan(1100);
  });
});

test.each([8, 80])(
  'a flushed 4 KiB overwrite in %i MiB stores under 16 kB, and another tab takes in less',
  async (size) => {
    const store = new MemoryStore();
    const [writer, follower] = [metered(store), metered(store)];
    const fs = await open(writer.connection);
    await fs.writeFile('/file', noise(size * MiB, 1));
    const other = await open(follower.connection);
    const handle = fs.open('/file', 'r+');
    const { below } = seededRandom(size);
    const writes = 6000;
    writer.meter.stored = 0;
    for (let count = 0; count < writes; count++) {
      handle.write(noise(4 * KiB, count), below(size * 256) * 4 * KiB);
      await handle.flush();
      await other.refresh();
      await setImmediate();
    }
    await fs.close();
    expect(writer.meter.stored / writes).toBeLessThan(16_000);
    expect(follower.meter.loads).toBe(1);
    expect(follower.meter.fetched / writes).toBeLessThan(500);
    expect(packBytes(store)).toBeLessThan(1.7 * size * MiB);
  },
);

test('a tab that stalled past the kept log loads everything once', async () => {
  const store = new MemoryStore();
  const { meter, connection } = metered(store);
  const [busy, idle] = [await open(store), await open(connection)];
  const edit = (round: number) =>
    busy.atomic(() => {
      for (let file = 0; file < 500; file++) busy.writeFileSync(`/tmp/${round % 20}-${file}`, String(round));
    });
  for (let round = 0; round < 100; round++) await edit(round);
  for (let round = 0; round < 100; round++) await Promise.all([edit(round), round % 3 || idle.refresh()]);
  expect(meter.loads).toBe(2);
});

test('small writes in one group take memory in proportion to their number', async () => {
  const fs = await open(new MemoryStore());
  const handle = fs.open('/file', 'w');
  const before = process.memoryUsage().heapUsed;
  await fs.atomic(() => {
    for (let count = 0; count < 15_000; count++) handle.write('x', count * 2);
    expect(process.memoryUsage().heapUsed - before).toBeLessThan(100 * MiB);
  });
  expect(fs.stat('/file').size).toBe(29_999);
});

test('dead space and tiny records are returned with no call to compact', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  const store = new MemoryStore();
  const fs = await open(store);
  for (let file = 0; file < 1000; file++) await fs.writeFile(`/tmp/${file}`, noise(100, file));
  await fs.writeFile('/large', noise(5 * MiB, 1));
  const snapshot = fs.snapshot('/');
  fs.remove('/large');
  await vi.advanceTimersByTimeAsync(5000);
  expect(packBytes(store)).toBeGreaterThan(5 * MiB);
  await snapshot.close();
  await vi.advanceTimersByTimeAsync(60_000);
  expect(packBytes(store)).toBeLessThan(200_000);
  expect(store.packs.size).toBeLessThan(10);
});
