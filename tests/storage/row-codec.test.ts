import fc from 'fast-check';
import { expect, test } from 'vitest';
import { newEntry } from '../../src/core/tree/entry.js';
import { totalLength } from '../../src/common/bytes.js';
import { ropeOf } from '../../src/core/contents/rope.js';
import { MAX_TIME } from '../../src/core/limits.js';
import { fromFrame, toFrame } from '../../src/storage/format/frame.js';
import { type Cells, decodeRows, encodeRows } from '../../src/storage/format/row-codec.js';

// Small values repeat, which is what the encoding leaves out; large ones test that differences stay exact.
const upTo = (max: number, min = 0) => fc.oneof(fc.nat(2), fc.constantFrom(min, max), fc.integer({ min, max }));
const id = upTo(2 ** 52 + 2 ** 32);
const time = upTo(MAX_TIME, -MAX_TIME);
const name = fc.string({ unit: fc.constantFrom('a', '0', '"', '\\', '\ud83d', '\ude00', 'ä') });
const extent = fc.record({ source: id, offset: upTo(2 ** 22), length: upTo(2 ** 40) });
const entry = fc
  .record({
    type: fc.constantFrom('file', 'directory', 'symlink'),
    common: fc.record({
      id,
      mode: upTo(0o7777),
      modeDepth: upTo(10_000),
      revision: id,
      atime: time,
      mtime: time,
      ctime: time,
      birthtime: time,
    }),
    extents: fc.array(extent, { maxLength: 3 }),
    target: name.filter(Boolean),
  })
  .map(({ type, common, extents, target }) => ({
    ...newEntry(type, 0, 0, 0, type === 'symlink' ? target : ''),
    ...common,
    ...(type === 'file' && { contents: ropeOf(extents), size: totalLength(extents) }),
    observed: true,
  }));

test('any rows come back exactly', () => {
  const row = fc.record({ dir: id, name, entry: fc.option(entry, { nil: undefined }) });
  const property = fc.property(fc.array(row), (rows) => {
    expect(decodeRows(fromFrame(toFrame(encodeRows(rows, new Map()))) as Cells)).toEqual(rows);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
