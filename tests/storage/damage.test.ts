import { expect, test } from 'vitest';
import { MemoryStore } from '../../src/storage/memory-store.js';
import { dump, EAGER, outcome } from './helpers.js';
import { open } from './stores.js';

async function filled() {
  const store = new MemoryStore();
  const fs = await open(store, { tuning: { ...EAGER, logRecords: 25, minLoosePacks: 100, maxLoosePacks: 100 } });
  for (let index = 0; index < 40; index++) {
    fs.mkdir(`/d${index % 4}`, { recursive: true });
    await fs.writeFile(`/d${index % 4}/f${index}`, `contents ${index}`);
  }
  return { store, whole: await dump(fs) };
}

const flip = (bytes: Uint8Array) => void (bytes[bytes.length >> 1]! ^= 4);
const nth = <Key, Value>(map: Map<Key, Value>, index: number) => [...map].at(index)!;

test.each<[string, (store: MemoryStore) => unknown]>([
  ['a flipped bit in a page', (store) => flip(nth(store.pages, 1)[1])],
  ['a flipped bit in the page with the root', (store) => flip(nth(store.pages, 0)[1])],
  ['a missing page', (store) => store.pages.delete(nth(store.pages, 2)[0])],
  ['a flipped bit in the checkpoint', (store) => flip(store.checkpoint!.bytes)],
  ['a missing checkpoint', (store) => (store.checkpoint = undefined)],
  ['a flipped bit in the log', (store) => flip(nth(store.log, -3)[1])],
  ['a gap in the log', (store) => store.log.delete(nth(store.log, -3)[0])],
  ['something else in the log', (store) => store.log.set(nth(store.log, -1)[0], 'junk' as never)],
])('%s is reported, and the rest can be recovered', async (_, damage) => {
  const { store, whole } = await filled();
  damage(store);
  const records = store.log.size;
  await expect(open(store)).rejects.toThrow(/EIO.*damaged.*recover: true/);
  const fs = await open(store, { recover: true });
  const files = Object.values(await dump(fs)).filter((line) => line.startsWith('file'));
  expect(Object.values(whole)).toEqual(expect.arrayContaining(files));
  expect(files.length).toBeGreaterThanOrEqual(40 - EAGER.pageRows);
  expect(await fs.check()).not.toEqual([]);
  expect(await outcome(fs.writeFile('/x', ''))).toBe('EROFS');
  await fs.close();
  expect(store.log.size).toBe(records);
});

test.each<[string, (store: MemoryStore) => unknown]>([
  ['missing', (store) => store.packs.delete(nth(store.packs, 5)[0])],
  ['changed', (store) => flip(nth(store.packs, 5)[1].data)],
  ['cut short', (store) => Object.assign(nth(store.packs, 5)[1], { data: new Uint8Array(2) })],
])('a pack that is %s fails only its file, which can be replaced', async (_, damage) => {
  const { store, whole } = await filled();
  damage(store);
  const fs = await open(store);
  await expect(fs.readFile('/d1/f5')).rejects.toMatchObject({ code: 'EIO', path: '/d1/f5' });
  await fs.compact();
  expect(await fs.check()).toEqual([{ path: '/d1/f5', message: 'its contents are unreadable' }]);
  await fs.writeFile('/d1/f5', 'contents 5');
  expect([await dump(fs), await fs.check()]).toEqual([whole, []]);
});
