import { expect, test } from 'vitest';
import { Arena } from '../../src/core/contents/arena.js';
import type { Chunk } from '../../src/core/contents/chunk.js';
import type { Extent } from '../../src/core/contents/extent.js';
import type { FileSystem } from '../../src/index.js';
import { hash, noise } from '../storage/helpers.js';
import { open, twoTabs } from '../storage/stores.js';

const SIZE = 32 << 10;
const FILES = 100;

/** Writes enough to fill several slabs, and so to take up any that are spare. */
function flood(fs: FileSystem, seed: number) {
  for (let file = 0; file < FILES; file++) fs.writeFileSync(`/tmp/${seed}-${file}`, noise(SIZE, seed * FILES + file));
  return fs.flush();
}

test('memory is used again once every write in it is stored, and not before', () => {
  const arena = new Arena();
  const fill = () => Array.from({ length: 3 * FILES }, () => (arena.copy(noise(SIZE, 0)) as Extent).source as Chunk);
  fill();
  const [waiting, ...stored] = fill();
  const [inUse, free] = [waiting!.bytes!.buffer, stored[1.5 * FILES]!.bytes!.buffer];
  for (const chunk of stored) chunk.markStored(2, 0);
  const buffers = new Set(fill().map(({ bytes }) => bytes!.buffer));
  expect([buffers.has(free), buffers.has(inUse)]).toEqual([true, false]);
});

const bytes = noise(3000, 1);

test.each<[string, (fs: FileSystem) => void]>([
  ['never stored', (fs) => fs.writeFileSync('/f', bytes)],
  [
    'cut from a stored write',
    (fs) => {
      fs.writeFileSync('/f', new Uint8Array([...bytes, 1, 2, 3]));
      fs.copy('/f', '/whole');
      fs.truncate('/f', bytes.length);
    },
  ],
  [
    // The commit loses to the other tab's, and its second attempt stores the two writes apart.
    'joined from two stored writes',
    (fs) => {
      fs.writeFileSync('/f', bytes.subarray(0, 1000));
      fs.copy('/f', '/first');
      fs.writeFileSync('/f', bytes.subarray(1000), { append: true });
      fs.copy('/f', '/both');
    },
  ],
])('a snapshot keeps contents that were %s, whatever is written later', async (_, write) => {
  const { a, b, store } = await twoTabs();
  await flood(a, 1);
  await b.writeFile('/other', '');
  write(a);
  const snapshot = a.snapshot();
  a.remove('/f');
  for (const seed of [2, 3, 4]) await flood(a, seed);
  expect(hash(await snapshot.readFile('/f'))).toBe(hash(bytes));

  const reopened = await open(store);
  for (let seed = FILES; seed < 5 * FILES; seed++) {
    const path = `/tmp/${Math.floor(seed / FILES)}-${seed % FILES}`;
    expect(hash(await reopened.readFile(path)), path).toBe(hash(noise(SIZE, seed)));
  }
});
