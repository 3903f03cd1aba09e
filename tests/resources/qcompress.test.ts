import { expect, test } from 'vitest';
import { qCompress, QResource, qUncompress } from '../../src/index.js';
import { readRcc } from '../../src/rcc/read/read-rcc.js';
import { bundle, text } from './fixtures.js';

const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');
const words = 'hello'.repeat(20);
const packed = qCompress(words);

test('qCompress gives the bytes that Qt does', () => {
  const rows = readRcc(bundle('v3-zlib.qt6')).entries.find(({ path }) => path === '/data/rows.csv');
  expect(qCompress(rows.read())).toEqual(rows.data);
  expect(hex(qCompress(''))).toBe('00000000');
  expect(hex(qCompress('aaaa', 0))).toBe('000000047801010400fbff6161616103ce0185');
  expect(hex(qCompress('aaaa', 77))).toBe('00000004789c4b4c4c4c040003ce0185');
});

test('qUncompress takes the length as a hint, and ignores what follows the stream', () => {
  for (const bytes of [packed, packed.with(3, 1), packed.with(0, 255), Uint8Array.of(...packed, 120, 120)]) {
    expect(text(qUncompress(bytes))).toBe(words);
  }
  expect([qUncompress(qCompress('')).length, QResource.lastError()]).toEqual([0, null]);
});

test.each([
  ['cut off', packed.subarray(0, -1), undefined, 'EBADMSG'],
  ['only a length', packed.subarray(0, 4), undefined, 'EBADMSG'],
  ['damaged', packed.with(-1, 0), undefined, 'EBADMSG'],
  ['past the limit', packed.with(3, 1), { maxFileSize: 99 }, 'EFBIG'],
])('qUncompress gives no bytes for data that is %s', (_, bytes, limits, code) => {
  expect(qUncompress(bytes, limits)).toHaveLength(0);
  expect(QResource.lastError()).toMatchObject({ code, operation: 'qUncompress' });
});
