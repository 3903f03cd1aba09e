// The contract of `Store`. Every store runs it, in Node or in a page, so it needs nothing of the test runner.
import { newPack } from '../../src/storage/format/pack-format.js';
import type { CheckpointWrite, Commit, NewPack, Store, StoredPack } from '../../src/storage/store.js';
import { hash, noise } from './helpers.js';

/** The most that a store must take in one pack. */
const PACK_SIZE = 4 << 20;

/** Two connections to one new, empty store. `readsSync` says whether its packs must be readable synchronously here. */
type Case = (a: Store, b: Store, readsSync: boolean) => Promise<void>;

function same(actual: unknown, expected: unknown) {
  const show = (value: unknown) => JSON.stringify(value, (_, part) => (ArrayBuffer.isView(part) ? tag(part) : part));
  if (show(actual) !== show(expected)) throw new Error(`expected ${show(expected)}, not ${show(actual)}`);
}

const tag = (bytes: unknown) => `${(bytes as Uint8Array).length} bytes #${hash(bytes as Uint8Array)}`;
const record = (position: number) => noise(20, position);
const SIZES = [100, 100_000, PACK_SIZE];

const pack = (id: number, size: number, born = 1) => newPack([noise(size, id)], { id, born, front: 7 });

function commit(position: number, packs: NewPack[] = [], checkpoint?: CheckpointWrite): Commit {
  return { position, record: record(position), packs, checkpoint, reserve: 0 };
}

function checkpoint(fields: Partial<CheckpointWrite>): CheckpointWrite {
  return { previous: 0, from: 0, floor: 0, bytes: noise(30, 99), pages: [], freedPages: [], ...fields };
}

async function imageOf(store: Store) {
  return store.load(async ({ checkpoint, log, pages }) => ({
    checkpoint,
    log: await log,
    pages: await Promise.all([...pages].sort(([a], [b]) => a - b).map(async ([id, page]) => [id, await page])),
  }));
}

const dataOf = (stored: StoredPack | undefined) => stored?.read(0, stored.size);
const idsIn = async (store: Store) => (await store.listPacks()).map(({ id }) => id);

export const CONFORMANCE: Record<string, Case> = {
  async 'begins empty, with one identity for all connections'(a, b) {
    for (const store of [a, b]) same(await imageOf(store), { log: [], pages: [] });
    same([await a.readAfter(0), await a.listPacks(), await a.openPacks([5])], [{ log: [] }, [], [undefined]]);
    same([a.identity === b.identity, a.identity !== undefined], [true, true]);
  },

  async 'gives each position to one writer, and stores nothing of the other'(a, b) {
    const results = await Promise.all([a.append(commit(1, [pack(10, 50)])), b.append(commit(1, [pack(20, 50)]))]);
    same([...results].sort(), ['lost', 'stored']);
    same(await idsIn(a), [results[0] === 'stored' ? 10 : 20]);
  },

  async 'gives the log after a position, in order'(a, b) {
    for (let position = 1; position <= 12; position++) await a.append(commit(position));
    same(await b.readAfter(8), { log: [9, 10, 11, 12].map(record) });
    same(await b.readAfter(12), { log: [] });
  },

  async 'stores a checkpoint with its commit, and frees what that replaces'(a, b) {
    const page = (id: number): [number, Uint8Array] => [id, noise(40, id)];
    await a.append(commit(1, [], checkpoint({ from: 1, pages: [page(7), page(8)] })));
    await a.append(commit(2));
    const bytes = noise(30, 3);
    await a.append(
      commit(3, [], checkpoint({ previous: 1, from: 2, floor: 1, bytes, pages: [page(9)], freedPages: [7] })),
    );
    same(await imageOf(b), { checkpoint: bytes, log: [record(3)], pages: [page(8), page(9)] });
    same(await b.readAfter(0), { checkpoint: bytes, log: [2, 3].map(record) });
    same(await b.readAfter(3), { log: [] });
  },

  async 'never takes a position that was cut off the log for the next one'(a, b) {
    await a.append(commit(1));
    await a.append(commit(2, [], checkpoint({ from: 2, floor: 2 })));
    const image = await imageOf(a);
    same(await b.append(commit(1, [], checkpoint({ from: 1, bytes: noise(30, 1) }))), 'lost');
    same((await b.append(commit(2, [pack(10, 50)]))) === 'stored', false);
    same(await imageOf(b), image);
  },

  async 'lets no writer in between the reading and the writing of a locked append'(a, b) {
    await a.append(commit(1, [pack(10, 50)]));
    let rival: Promise<string> | undefined;
    const result = await b.appendLocked(0, async (tail, packs) => {
      rival = a.append(commit(2, [pack(30, 50)]));
      same([tail.log, await dataOf((await packs.openPacks([10]))[0])], [[record(1)], noise(50, 10)]);
      same(await packs.listPacks(), [{ id: 10, size: 50, born: 1 }]);
      return commit(2, [pack(20, 50)]);
    });
    same([result, await rival, await idsIn(a)], ['stored', 'lost', [10, 20]]);
    same(await b.appendLocked(2, () => undefined), 'lost');
  },

  async 'reads any range of a pack, with its layout'(a, b, readsSync) {
    const packs = SIZES.map((size, index) => pack(10 + index, size));
    await a.append(commit(1, packs));
    const [missing, ...opened] = await b.openPacks([9, ...packs.map(({ id }) => id)]);
    same(missing, undefined);
    for (const [index, { id, size, ranges, sums }] of packs.entries()) {
      for (const stored of [opened[index]!, ...(b.openPackSync ? [b.openPackSync(id)!] : [])]) {
        same([stored.size, stored.ranges, stored.sums, stored.front], [size, ranges, sums, 7]);
        for (const [start, end] of [[0, size] as const, [3, 50] as const, [size - 1, size] as const]) {
          same(await stored.read(start, end), noise(size, id).subarray(start, end));
          if (readsSync) same(stored.readSync!(start, end), noise(size, id).subarray(start, end));
        }
      }
    }
  },

  async 'keeps no view of memory that its caller uses again, and gives none away'(a, b) {
    const slab = noise(3 << 20, 1);
    await a.append(commit(1, [newPack([slab.subarray(0, 2 << 20)], { id: 10, born: 1, front: 0 })]));
    slab.fill(0);
    const [stored] = await b.openPacks([10]);
    if (!stored?.data) (await dataOf(stored))?.fill(0);
    same(await dataOf(stored), noise(3 << 20, 1).subarray(0, 2 << 20));
  },

  async 'lists packs in the order of their ids, all or the next few'(a, b) {
    await a.append(commit(1, [pack(2 ** 52, 30), pack(30, 10)]));
    await a.append(commit(2, [pack(200, 20, 2)]));
    same(await idsIn(b), [30, 200, 2 ** 52]);
    same(await b.listPacks({ after: 30, count: 1 }), [{ id: 200, size: 20, born: 2 }]);
  },

  async 'deletes and shrinks packs, and never gives an open one other bytes'(a, b) {
    await a.append(commit(1, [pack(10, 100_000), pack(11, 100_000)]));
    const before = await b.openPacks([10, 11]);
    const kept = noise(100_000, 11).subarray(500, 600);
    await a.rewritePacks([10, 99], [newPack([kept], { id: 11, born: 1, front: 7, ranges: [500, 100] })]);
    const [deleted, shrunk] = await b.openPacks([10, 11]);
    same([deleted, shrunk?.ranges, await dataOf(shrunk)], [undefined, [500, 100], kept]);
    same(await b.listPacks(), [{ id: 11, size: 100, born: 1 }]);
    for (const [index, stored] of before.entries()) {
      const expected = noise(100_000, 10 + index).subarray(0, 50);
      same(await stored!.read(0, 50).catch(() => expected), expected);
    }
  },

  async 'adds a pack outside a commit, once, and leaves it readable for those who have it open'(a, b) {
    const piece = pack(2 ** 53 - 1, 100_000, 0);
    await a.addPack(piece, 1 << 20);
    const [opened] = await b.openPacks([piece.id]);
    await Promise.all([a.addPack(piece, 0), b.addPack(piece, 0)]);
    same(await b.listPacks(), [{ id: piece.id, size: 100_000, born: 0 }]);
    same([await dataOf(opened), await b.readAfter(0)], [piece.parts[0], { log: [] }]);
  },

  async 'gives the same bytes through whatever short cuts it offers'(a, b) {
    const { parts, ...plain } = pack(10, PACK_SIZE);
    const prepared = a.prepare?.(plain, parts[0]!);
    await a.append(commit(1, [prepared ? { ...plain, parts: [], prepared } : { ...plain, parts }, pack(11, 100)]));
    const [large, small] = (await b.openPacks([10, 11])) as [StoredPack, StoredPack];
    same([await dataOf(large), await dataOf(b.setAside?.(small) ?? small)], [noise(PACK_SIZE, 10), noise(100, 11)]);
    if (!b.readJoined) return;
    const joined = await b.readJoined([small, record(1), large]);
    same([joined.subarray(100, 120), joined.subarray(120)], [record(1), noise(PACK_SIZE, 10)]);
  },

  async 'loses nothing when it gives up its reserve and gets room back'(a, b) {
    await a.append({ ...commit(1, [pack(10, 50)]), reserve: 1 << 20 });
    await a.releaseReserve(0);
    same(await a.releaseReserve(0), false);
    await a.reclaim().next();
    same([await b.append(commit(2)), await idsIn(b), (await a.availableBytes()) > 0], ['stored', [10], true]);
  },
};
