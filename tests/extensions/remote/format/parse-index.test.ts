import { posix } from 'node:path';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { FsError } from '../../../../src/common/fs-error.js';
import { parseIndex } from '../../../../src/extensions/remote/format/parse-index.js';
import { pieceUrl } from '../../../../src/extensions/remote/format/release.js';
import { writeIndex } from '../../../../src/extensions/remote/format/write-index.js';

const [HASH, CONTENT] = ['ab'.repeat(32), 'c'.repeat(22)];
const GOOD = {
  format: 'qvfs-release',
  version: 1,
  pieces: [[HASH, 10]],
  entries: [['/a'], ['/a/b', CONTENT, 0, 2, 8, 0, 0, 1], ['/empty', CONTENT]],
};
const RELEASE = {
  pieces: [{ hash: HASH, size: 10 }],
  entries: [
    { type: 'directory', path: '/a' },
    {
      type: 'file',
      path: '/a/b',
      content: CONTENT,
      size: 9,
      spans: [
        { piece: 0, offset: 2, length: 8 },
        { piece: 0, offset: 0, length: 1 },
      ],
    },
    { type: 'file', path: '/empty', content: CONTENT, size: 0, spans: [] },
  ],
} as const;

const parse = (text: string) => parseIndex(Buffer.from(text));
const parseWith = (fields: object) => parse(JSON.stringify({ ...GOOD, ...fields }));

test('reads what is written, also reformatted, with a byte order mark or with more fields', () => {
  expect(JSON.parse(Buffer.from(writeIndex(RELEASE)).toString())).toEqual(GOOD);
  expect(parseWith({ note: { a: 1 } })).toEqual(RELEASE);
  expect(parse(`\ufeff\n${JSON.stringify(GOOD, null, 2).replaceAll('\n', '\r\n')}`)).toEqual(RELEASE);
});

test.each([
  ['\n<!DOCTYPE html><title>App</title>', /^EBADMSG: the index is an HTML or XML page/],
  ['', /^EBADMSG: the index is empty/],
  ['Not found', /^EBADMSG: the index is not a JSON object/],
  ['{"error":"denied"}', /^EBADMSG: the index is JSON of another kind/],
  [JSON.stringify(GOOD).slice(0, -9), /^EBADMSG: the index is cut off/],
  ['{"format":"qvfs-release","version":2}', /^ENOTSUP: the index has format 2.*update qvfs/],
  ['{"format":"qvfs-release","version":"1"}', /^EBADMSG: the index has no valid version/],
])('%j is refused in plain words', (text, message) => {
  expect(() => parse(text)).toThrow(message);
});

test.each([
  ...['', '/', 'x', '/..', '/.', '/a/..', '/a/../..', '/a/../x', '//x', '/a/', '/a//x', '/x\0', '/\ud800', 7, null],
  ...['/a', '/a/b', '/a/b/x', '/missing/x', `/${'é'.repeat(128)}`],
])('the path %j is refused', (path) => {
  for (const row of [[path], [path, CONTENT]]) {
    expect(() => parseWith({ entries: [...GOOD.entries, row] })).toThrow(/^EBADMSG/);
  }
});

test('a path may have 4,095 bytes', () => {
  const nested = (depth: number) => Array.from({ length: depth }, (_, n) => [`/${'x'.repeat(194)}`.repeat(n + 1)]);
  expect(parseWith({ entries: nested(21) }).entries.at(-1)!.path).toHaveLength(4095);
  expect(() => parseWith({ entries: nested(22) })).toThrow('longer than 4095 bytes');
});

test.each([[[1, 0, 1]], [[-1, 0, 1]], [[0, -1, 1]], [[0, 5, 6]], [[0, 0, 0]], [[0, 0.5, 1]], [['0', 0, 1]], [[0, 0]]])(
  'the span %j is refused',
  (span) => expect(() => parseWith({ entries: [['/a', CONTENT, ...span]] })).toThrow('has bytes outside the pieces'),
);

test.each([
  [[['../../x', 1]], /no valid hash/],
  [[[`//other.test/${HASH}`, 1]], /no valid hash/],
  [[[`${HASH}\n`, 1]], /no valid hash/],
  [[[HASH, 0]], /no valid size/],
  [[[HASH, 1_000_001]], /^EFBIG: .*1,000,000 bytes in one piece/],
  [[...GOOD.pieces, ...GOOD.pieces], /twice/],
  [{}, /no valid list of pieces/],
])('the pieces %j are refused', (pieces, message) => {
  expect(() => parseWith({ pieces })).toThrow(message);
});

test('too many bytes or rows are refused before they are parsed', () => {
  const parseJson = vi.spyOn(JSON, 'parse');
  expect(() => parseIndex(new Uint8Array(64_000_001))).toThrow(/^EFBIG: .*64,000,000 bytes/);
  expect(() => parse(`{"a":[${'[],'.repeat(800_000)}0]}`)).toThrow(/^EFBIG: .*500,000 entries/);
  expect(parseJson).not.toHaveBeenCalled();
  parseJson.mockRestore();
  expect(parseWith({ note: '"[{:\\'.repeat(300_000) })).toEqual(RELEASE);
});

test('each count has its limit', () => {
  expect(() => parseWith({ entries: Array(500_001).fill([]) })).toThrow(/^EFBIG: .*500,000 entries/);
  expect(() => parseWith({ pieces: Array(250_001).fill([]) })).toThrow(/^EFBIG: .*250,000 pieces/);
  const spans = Array.from({ length: 3_000_003 }, (_, n) => Number(n % 3 === 2));
  expect(() => parseWith({ entries: [['/a', CONTENT].concat(spans as never)] })).toThrow(/^EFBIG: .*1,000,000 spans/);
});

test('a damaged index gives an FsError, or a release that stays in its folder and its pieces', () => {
  const good = JSON.stringify(GOOD);
  const inserted = fc.constantFrom('', '/', '..', '/..', '9', '-', '.5', 'e400', ',0', ',null', ',[]', '[', '"');
  const property = fc.property(fc.nat(good.length), fc.nat(3), inserted, (at, removed, text) => {
    let release;
    try {
      release = parse(good.slice(0, at) + text + good.slice(at + removed));
    } catch (error) {
      return void expect(error).toBeInstanceOf(FsError);
    }
    for (const { path, spans = [] } of release.entries) {
      expect(posix.resolve('/top', `.${path}`)).toBe(`/top${path}`);
      for (const { piece, offset, length } of spans) {
        expect(offset >= 0 && offset + length <= release.pieces[piece].size).toBe(true);
      }
    }
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('a piece lies beside its index', () => {
  expect(pieceUrl('https://cdn.example/v/index.json?key=1#x', HASH)).toBe(
    `https://cdn.example/v/pieces/ab/${HASH}.bin`,
  );
});
