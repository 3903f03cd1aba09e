import { readFileSync } from 'node:fs';
import { constants, deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { importZip } from 'qvfs/zip';
import { expect, test } from 'vitest';
import { type Entry, makeZip, newFs } from './archives.js';
import { extremeEntry } from './deflate64.js';

const words = (count: number) => Array.from({ length: count }, (_, n) => ((n * n) % 999_983).toString(36)).join(' ');

async function unpack(zip: Uint8Array, name: Entry['name']): Promise<Buffer> {
  const fs = await newFs();
  await importZip(fs, zip, '/out');
  return Buffer.from(await fs.readFile(`/out/${name}`));
}

test("7-Zip's Deflate64, with matches from beyond Deflate's reach", async () => {
  // Made with `7zz a -mm=Deflate64 deflate64.zip far.txt`.
  const zip = readFileSync(new URL('../../fixtures/deflate64.zip', import.meta.url));
  const expected = Array.from({ length: 12 }, (_, n) => words(500) + `${n % 10}`.repeat(33_000 + 2500 * n)).join('');
  expect((await unpack(zip, 'far.txt')).equals(Buffer.from(expected))).toBe(true);
});

test('the longest and farthest matches', async () => {
  const entry = extremeEntry();
  expect((await unpack(makeZip([entry]), entry.name)).equals(entry.data)).toBe(true);
});

// Deflate without a match of 258 bytes is also Deflate64.
test.each([
  ['stored', { level: 0 }],
  ['fixed', { strategy: constants.Z_FIXED }],
  ['many small', { memLevel: 1 }],
  ['dynamic', {}],
])('%s blocks, over many pieces of input', async (_, options) => {
  const data = Buffer.from(words(80_000));
  const zip = makeZip([{ name: 'a', data, method: 9, packed: deflateRawSync(data, options) }]);
  expect((await unpack(zip, 'a')).equals(data)).toBe(true);
});

test('a stream that is cut off or damaged gives EBADMSG or the right contents', async () => {
  const data = words(300);
  const whole = deflateRawSync(data);
  const fs = await newFs();
  const damage = fc.tuple(fc.nat(whole.length - 1), fc.integer({ min: 1, max: 255 }), fc.boolean());
  const property = fc.asyncProperty(damage, async ([at, flip, isCut]) => {
    const packed = isCut ? whole.subarray(0, at) : whole.map((byte, index) => (index === at ? byte ^ flip : byte));
    const outcome = await importZip(fs, makeZip([{ name: 'a', data, method: 9, packed }]), '/out').then(
      () => fs.readText('/out/a'),
      (error) => error.code,
    );
    expect(['EBADMSG', data]).toContain(outcome);
  });
  await fc.assert(property, { seed: 6, numRuns: 200 });
});
