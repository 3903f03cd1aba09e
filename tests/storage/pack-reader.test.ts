import { afterEach, describe, expect, test, vi } from 'vitest';
import { newPack } from '../../src/storage/format/pack-format.js';
import { BlobPack } from '../../src/storage/indexeddb/blob-pack.js';
import { MemoryStore } from '../../src/storage/memory-store.js';
import type { StoredPack } from '../../src/storage/store.js';
import { TUNING } from '../../src/storage/tuning.js';
import { hash, noise, outcome, seededRandom } from './helpers.js';
import { gated, open } from './stores.js';

const [PACKS, FILES_PER_PACK] = [12, 100];
const sizeOf = (file: number) => (file % 10 ? 3000 : 100_000);
const ALL = Array.from({ length: PACKS * FILES_PER_PACK }, (_, file) => file);
const TOTAL = ALL.reduce((sum, file) => sum + sizeOf(file), 0);

/** Each list of files becomes a commit, with a pack for its small files and one for the others. */
async function storeOf(packs: number[][]) {
  const store = new MemoryStore();
  const writer = await open(store);
  for (const files of packs) {
    await Promise.all(files.map((file) => writer.writeFile(`/${file}`, noise(sizeOf(file), file))));
  }
  await writer.close();
  return store;
}

const filesOfPack = (pack: number, count: number) => Array.from({ length: count }, (_, index) => pack * count + index);
const project = await storeOf(Array.from({ length: PACKS }, (_, pack) => filesOfPack(pack, FILES_PER_PACK)));

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

/** Mounts afresh with packs as Blobs, reads the files one by one, and counts the reads of Blobs and requests for packs. */
async function costOfReading(files: number[], cacheBytes: number, store = project) {
  const cost = { reads: 0, bytes: 0, requests: 0, packs: 0 };
  const { arrayBuffer } = Blob.prototype;
  vi.spyOn(Blob.prototype, 'arrayBuffer').mockImplementation(function (this: Blob) {
    cost.reads++;
    cost.bytes += this.size;
    return arrayBuffer.call(this);
  });
  const asBlobs = (packs: unknown) =>
    (packs as StoredPack[]).map((pack) => new BlobPack(pack, new Blob([pack.data as BlobPart])));
  const blobs = gated(store, (method, perform, [ids]) => {
    if (method !== 'openPacks') return perform();
    cost.requests++;
    cost.packs += (ids as number[]).length;
    return perform().then(asBlobs);
  });
  const fs = await open(blobs, { readOnly: true, cacheBytes });
  for (const file of files) expect(hash(await fs.readFile(`/${file}`))).toBe(hash(noise(sizeOf(file), file)));
  vi.restoreAllMocks();
  return cost;
}

function shuffled(files: number[]) {
  const { next } = seededRandom(1);
  return files
    .map((file) => [next(), file] as const)
    .sort(([a], [b]) => a - b)
    .map(([, file]) => file);
}

test('one small read takes only its own blocks', async () => {
  const { reads, bytes } = await costOfReading([501], 64 << 20);
  expect([reads, bytes <= 32 << 10]).toEqual([1, true]);
});

test('files read in order take few reads and each byte once, although they do not fit the cache', async () => {
  const { reads, bytes } = await costOfReading(ALL, TOTAL / 2);
  expect(reads).toBeLessThan(project.packs.size + PACKS);
  expect(bytes).toBeLessThan(TOTAL * 1.1);
});

test('scattered reads keep the small files in the cache, and do not load packs again and again', async () => {
  const { reads, bytes } = await costOfReading(shuffled(ALL), TOTAL / 3);
  expect(reads).toBeLessThan(ALL.length / 5);
  expect(bytes).toBeLessThan(TOTAL * 1.5);
});

test('once reads keep coming back to packs, the small files of the next are loaded at the first miss', async () => {
  const filesAt = (index: number) => Array.from({ length: PACKS }, (_, pack) => pack * FILES_PER_PACK + index);
  const [first, second] = [filesAt(1), filesAt(55)];
  // Four returns make the habit. The packs take turns, as two reads in a row of each would be a walk.
  const files = [...first.slice(0, 5), ...second.slice(0, 4), ...first.slice(5), ...second.slice(5)];
  expect((await costOfReading(files, 64 << 20)).reads).toBeLessThanOrEqual(PACKS + 4);
});

test('that holds for packs full of small files too, but only while the cache has room', async () => {
  const packs = Array.from({ length: 8 }, (_, pack) => filesOfPack(pack, 800).filter((file) => file % 10));
  const store = await storeOf(packs);
  const scattered = [0, 100, 200, 300, 400, 500].flatMap((index) => packs.map((files) => files[index]!));
  expect((await costOfReading(scattered, 64 << 20, store)).reads).toBeLessThanOrEqual(2 * packs.length + 4);
  expect((await costOfReading(scattered, 5 << 20, store)).bytes).toBeLessThan(6 << 20);
});

test('with no cache, every read is one slice', async () => {
  expect((await costOfReading(ALL.slice(0, 50), 0)).reads).toBe(50);
});

describe('files that were saved singly, in no order', async () => {
  // Their names are of one length, so that they sort as their numbers do.
  const files = ALL.slice(100, 500);
  const store = new MemoryStore();
  const writer = await open(store, { tuning: { ...TUNING, minLoosePacks: Infinity } });
  for (const file of shuffled(files)) await writer.writeFile(`/${file}`, noise(sizeOf(file), file));
  await writer.close();

  test('are fetched many to a request, and each once, when they are read in the order of their names', async () => {
    const { requests, packs, reads } = await costOfReading(files, 64 << 20, store);
    expect(requests).toBeLessThan(files.length / 20);
    expect([packs, reads]).toEqual([files.length, files.length]);
  });

  test('are fetched only a little way ahead, also with a cache of no limit', async () => {
    expect((await costOfReading(files.slice(0, 10), Infinity, store)).packs).toBeLessThan(files.length / 4);
  });

  test('are not fetched ahead of reads in another order, or without room in the cache', async () => {
    const some = files.slice(0, 50);
    expect((await costOfReading([...some].reverse(), 64 << 20, store)).packs).toBe(some.length);
    expect((await costOfReading(some, 0, store)).packs).toBe(some.length);
  });

  test('are read although the pack of a later one is lost', async () => {
    const damaged = Object.assign(new MemoryStore(), store, { packs: new Map(store.packs) });
    const lost = hash(noise(sizeOf(111), 111));
    for (const [id, { data }] of store.packs) if (hash(data) === lost) damaged.packs.delete(id);
    const fs = await open(damaged, { readOnly: true });
    const outcomes = [];
    for (const file of files.slice(0, 20)) outcomes.push(await outcome(() => fs.readFile(`/${file}`)));
    expect(outcomes).toEqual(files.slice(0, 20).map((file) => (file === 111 ? 'EIO' : 'ok')));
  });
});

test('a synchronous read of a whole pack leaves no ballast on its Blob, which lives as long as the mount', () => {
  const bytes = noise(100_000, 1);
  vi.stubGlobal(
    'FileReaderSync',
    class {
      readAsArrayBuffer = () => bytes.slice().buffer;
    },
  );
  const data = new Blob([bytes.slice()]);
  const pack = new BlobPack(newPack([bytes], { id: 1, born: 1, front: 0 }), data);
  expect(hash(pack.readSync(0, bytes.length))).toBe(hash(bytes));
  expect(data).not.toHaveProperty('ballast');
});
