// What a decoder sets up must be in proportion to the bytes that ask for it, or a small archive could cost minutes.

import { importZip } from 'qvfs/zip';
import { expect, onTestFinished, test, vi } from 'vitest';
import { type Entry, hex, makeZip, newFs } from './archives.js';
import { blocksWithLongCodes } from './deflate64.js';

const COUNT = 100;

/** How many entries the decoders' tables get in all. */
async function tableEntriesFor(entries: Entry[]): Promise<number> {
  const [fs, zip] = [await newFs(), makeZip(entries)];
  let total = 0;
  const counting = new Proxy(Uint16Array, {
    construct(Class, args) {
      const table = Reflect.construct(Class, args);
      total += table.length;
      return table;
    },
  });
  vi.stubGlobal('Uint16Array', counting);
  onTestFinished(() => void vi.unstubAllGlobals());
  await importZip(fs, zip, '/out');
  return total;
}

test('LZMA entries of one byte, whose header asks for 4,096 literal contexts', async () => {
  const entry = { data: Buffer.of(0), method: 14, packed: hex('09140500 e0 00000100 00000000000000') };
  const total = await tableEntriesFor(Array.from({ length: COUNT }, (_, index) => ({ ...entry, name: `${index}` })));
  expect(total / COUNT).toSatisfy((each: number) => each > 0 && each < 4096);
});

test.each([
  ['Deflate', 8],
  ['Deflate64', 9],
])('%s blocks of two bytes, with codes of 15 bits', async (_, method) => {
  const total = await tableEntriesFor([{ name: 'a', method, ...blocksWithLongCodes(COUNT) }]);
  expect(total / COUNT).toSatisfy((each: number) => each > 0 && each < 4096);
});
