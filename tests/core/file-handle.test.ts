import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MemoryStore } from '../../src/storage/memory-store.js';
import { EAGER, noise, outcome } from '../storage/helpers.js';
import { open } from '../storage/stores.js';
import { memory, text } from './helpers.js';

test('writes and truncations act as on a plain buffer, across commits and merging', async () => {
  const edit = fc.record({ at: fc.nat(300), size: fc.nat(80), cut: fc.nat(5), flush: fc.boolean() });
  const property = fc.asyncProperty(fc.array(edit, { maxLength: 40, size: 'max' }), async (edits) => {
    const store = new MemoryStore();
    const fs = await open(store, { tuning: EAGER });
    const handle = fs.open('/f', 'w+');
    const model = new Uint8Array(400);
    let length = 0;
    for (const [index, { at, size, cut, flush }] of edits.entries()) {
      if (!cut) {
        handle.truncate(at);
        model.fill(0, (length = at));
      } else if (size) {
        handle.write(noise(size, index), at);
        model.set(noise(size, index), at);
        length = Math.max(length, at + size);
      }
      if (flush) await handle.flush();
      expect(await handle.read(at, 50)).toEqual(model.slice(Math.min(at, length), Math.min(at + 50, length)));
    }
    await fs.close();
    expect(await (await open(store)).readFile('/f')).toEqual(model.slice(0, length));
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test('a handle follows its file, and outlives it', async () => {
  const fs = await memory();
  fs.mkdir('/a');
  const handle = fs.open('/a/f', 'w+');
  fs.rename('/a', '/b');
  fs.rename('/b/f', '/b/g');
  handle.write('one');
  expect([handle.path, await fs.readText('/b/g')]).toEqual(['/b/g', 'one']);
  fs.remove('/b/g');
  await fs.writeFile('/b/g', 'other');
  await fs.compact();
  handle.write('two');
  expect([handle.path, text(await handle.read()), await fs.readText('/b/g')]).toEqual([undefined, 'onetwo', 'other']);
});

test('a handle does only what it was opened for', async () => {
  const fs = await memory();
  const writer = fs.open('/f', 'w');
  expect(await outcome(writer.read())).toBe('EBADF');
  expect(await outcome(() => fs.open('/f').write('x'))).toBe('EBADF');
  writer.close();
  expect(await outcome(() => writer.write('x'))).toBe('EBADF');
});

test('a sparse file takes no space, and is read in ranges', async () => {
  const store = new MemoryStore();
  const fs = await open(store);
  const handle = fs.open('/sparse', 'w+');
  handle.write('end', 2 ** 39);
  await handle.flush();
  expect([...(await handle.read(2 ** 39 - 1, 2))]).toEqual([0, 101]);
  expect([...store.packs.values()].map(({ data }) => data.length)).toEqual([3]);
  expect(await outcome(fs.readFile('/sparse'))).toBe('EFBIG');
});
