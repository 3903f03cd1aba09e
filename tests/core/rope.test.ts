import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HOLE } from '../../src/core/contents/extent.js';
import { compareRopes, extentsOf, overwriteRope, resizeRope, type Rope } from '../../src/core/contents/rope.js';
import { newFile } from '../../src/core/tree/entry.js';
import { entryAfter, toLoggedRow } from '../../src/storage/format/patch.js';

/** Where each byte lies. */
const places = (rope: Rope) =>
  extentsOf(rope).flatMap(({ source, offset, length }) =>
    Array.from({ length }, (_, index) => (source === HOLE ? 'zero' : `${source as number}:${offset + index}`)),
  );

const edit = fc.record({ position: fc.nat(120), length: fc.integer({ min: 1, max: 12 }), cuts: fc.nat(9) });

test('a rope holds what an array would, and a patch turns each version into the next', () => {
  const property = fc.property(fc.array(edit, { maxLength: 60, size: 'max' }), (edits) => {
    let rope: Rope;
    const model: string[] = [];
    for (const [index, { position, length, cuts }] of edits.entries()) {
      const before = rope;
      const written = { source: index + 2, offset: 0, length };
      while (model.length < position) model.push('zero');
      if (cuts) model.splice(position, length, ...places(written));
      else model.length = position;
      rope = cuts ? overwriteRope(rope, position, written) : resizeRope(rope, position);
      expect(places(rope)).toEqual(model);
      const [old, entry] = [newFile(9, 0, 0, before), newFile(9, 0, 0, rope)];
      expect(places(entryAfter(toLoggedRow({ dir: 2, name: 'f', before: old, entry }), old)!.contents)).toEqual(model);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test('comparing two versions visits only what was edited', () => {
  let rope: Rope;
  for (let page = 0; page < 10_000; page++)
    rope = overwriteRope(rope, page * 10, { source: page + 2, offset: 0, length: 10 });
  const visited: number[] = [];
  compareRopes(rope, overwriteRope(rope, 54_321, { source: 1e6, offset: 0, length: 3 }), (position) =>
    visited.push(position),
  );
  expect(visited).toEqual([54_321]);
});
