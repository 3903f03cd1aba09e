import { expect, test } from 'vitest';
import { Arena } from '../../src/core/contents/arena.js';
import type { FileSystem } from '../../src/index.js';
import { hash, noise } from '../storage/helpers.js';
import { open, twoTabs } from '../storage/stores.js';

const SIZE = 8 << 10;
const FILES = 100;

/** Writes enough to fill several slabs, and so to take up any that are spare. */
function flood(fs: FileSystem, seed: number) {
  for (let file = 0; file < FILES; file++) fs.writeFileSync(`/tmp/${seed}-${file}`, noise(SIZE, seed * FILES + file));
  return fs.flush();
}

test('memory is used again once every write in it is stored, and not before', () => {
  const arena = new Arena();
  const fill = () => Array.from({ length: FILES }, () => arena.copy(noise(SIZE, 0))[0]!);
  fill();
  const [waiting, ...stored] = fill();
  for (const extent of stored) extent.hold!(-1);
  const buffers = new Set(fill().map(({ bytes }) => bytes!.buffer));
  expect(buffers.has(stored[FILES / 2]!.bytes!.buffer)).toBe(true);
  expect(buffers.has(waiting!.bytes!.buffer)).toBe(false);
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
