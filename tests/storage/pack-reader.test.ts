import { expect, test } from 'vitest';
import { MemoryStore } from '../../src/storage/memory-store.js';
import { noise } from './helpers.js';
import { gated, open } from './stores.js';

const PACKS = 6;

/** Mounts afresh a small file in each of several large packs, and counts the packs that are read. */
async function coldFiles(otherBytes = 0) {
  const store = new MemoryStore();
  const writer = await open(store);
  for (let index = 0; index < PACKS; index++) {
    await Promise.all([
      writer.writeFile(`/${index}`, `file ${index}`),
      writer.writeFile(`/big-${index}`, noise(3e5, 1)),
    ]);
  }
  writer.truncate('/big-0', 3e5 + otherBytes);
  await writer.close();
  const fetched: number[] = [];
  const fs = await open(
    gated(store, (method, perform, [ids]) => {
      if (method === 'readPacks') fetched.push(...(ids as number[]));
      return perform();
    }),
  );
  return async (...files: number[]) => {
    for (const file of files) expect(await fs.readText(`/${file}`)).toBe(`file ${file}`);
    await new Promise((resolve) => setTimeout(resolve));
    return fetched.length;
  };
}

test('a few small reads fetch their own packs only, and more fetch all the packs once', async () => {
  const packsAfterReading = await coldFiles();
  expect(await packsAfterReading(0, 1, 2)).toBe(3);
  expect(await packsAfterReading(3)).toBe(PACKS);
  expect(await packsAfterReading(4, 5)).toBe(PACKS);
});

test('nothing is read ahead if the files would not fit in the cache', async () => {
  const packsAfterReading = await coldFiles(40 << 20);
  expect(await packsAfterReading(0, 1, 2, 3, 4)).toBe(5);
});
