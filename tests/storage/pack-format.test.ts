import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checksum } from '../../src/storage/format/checksum.js';
import { BLOCK, newPack, toRecord } from '../../src/storage/format/pack-format.js';
import { hash, noise } from './helpers.js';

test('a pack is the same however its contents were cut up', () => {
  const source = noise(3 << 20, 1);
  const piece = fc.record({ length: fc.nat(150_000), gap: fc.constantFrom(0, 0, 1) });
  const property = fc.property(fc.array(piece, { minLength: 1, maxLength: 20, size: 'max' }), (cuts) => {
    let at = 0;
    const pieces = cuts.map(({ length, gap }) => source.subarray((at += gap), (at += length)));
    const expected = Buffer.concat(pieces);
    const record = toRecord(newPack(pieces, { id: 1, born: 1 }));
    expect([hash(record.data), record.data.buffer.byteLength]).toEqual([hash(expected), expected.length]);
    expect(record.sums).toHaveLength(Math.ceil(expected.length / BLOCK));
    const sumOf = (_: number, block: number) => checksum(expected.subarray(block * BLOCK, (block + 1) * BLOCK));
    expect(record.sums).toEqual(record.sums.map(sumOf));
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});
