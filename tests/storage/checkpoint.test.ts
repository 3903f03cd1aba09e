import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MemoryStore } from '../../src/storage/memory-store.js';
import type { Commit } from '../../src/storage/store.js';
import { names } from '../core/helpers.js';
import { dump, EAGER } from './helpers.js';
import { gated, open } from './stores.js';

test('after every commit, in the middle of a round too, the store opens as the tree is', async () => {
  const burst = fc.record({ folder: fc.nat(3), first: fc.nat(60), count: fc.nat(50), remove: fc.boolean() });
  const property = fc.asyncProperty(fc.array(burst, { maxLength: 25, size: 'max' }), async (bursts) => {
    const store = new MemoryStore();
    const fs = await open(store, { tuning: EAGER });
    for (const { folder, first, count, remove } of bursts) {
      fs.mkdir(`/${folder}`, { recursive: true });
      for (let index = first; index < first + count; index++) {
        if (remove) fs.remove(`/${folder}/${index}`, { force: true });
        else fs.symlink(`${count}`, `/${folder}/new`);
        if (!remove) fs.rename(`/${folder}/new`, `/${folder}/${index}`);
      }
      await fs.flush();
      expect(await dump(await open(store, { readOnly: true }))).toEqual(await dump(fs));
    }
    await fs.close();
    expect(await (await open(store)).check()).toEqual([]);
  });
  await fc.assert(property, { seed: 1, numRuns: 30 });
});

test('a folder of many pages lists whole, and its pages go when it does', async () => {
  const store = new MemoryStore();
  const fs = await open(store);
  const expected = Array.from({ length: 20_000 }, (_, index) => `file ${index}`);
  for (const name of expected) fs.writeFileSync(`/tmp/${name}`, '');
  await fs.close();
  expect(store.pages.size).toBeGreaterThan(20);
  const reopened = await open(store);
  expect(names(reopened, '/tmp')).toEqual(expected.sort());
  reopened.remove('/tmp', { recursive: true });
  await reopened.close();
  expect(store.pages.size).toBe(1);
});

test('mounting reads no contents, and a change costs its own size', async () => {
  const store = new MemoryStore();
  const first = await open(store);
  for (let index = 0; index < 5000; index++) first.writeFileSync(`/tmp/${index}`, 'contents');
  await first.close();
  const calls: string[] = [];
  const sizes: number[] = [];
  const fs = await open(
    gated(store, (method, perform, [commit]) => {
      calls.push(method);
      if (method === 'append') sizes.push((commit as Commit).record.length);
      return perform();
    }),
  );
  await fs.writeFile('/tmp/7', 'new');
  await fs.atomic(() => fs.rename('/tmp', '/moved'));
  await fs.atomic(() => fs.copy('/moved/8', '/copy'));
  expect(calls).toEqual(['load', 'append', 'append', 'append']);
  expect(Math.max(...sizes)).toBeLessThan(400);
});
