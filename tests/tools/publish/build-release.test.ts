import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseIndex } from '../../../src/extensions/remote/format/parse-index.js';
import { piecePath } from '../../../src/extensions/remote/format/release.js';
import { writeIndex } from '../../../src/extensions/remote/format/write-index.js';
import { groupFiles } from '../../../src/tools/publish/boundaries.js';
import { buildRelease, checkSources } from '../../../src/tools/publish/build-release.js';
import type { Source } from '../../../src/tools/publish/sources.js';
import { noise, readRelease, sha256 } from './support.js';

const runs = (numRuns: number) => ({ seed: 1, numRuns: process.env.QVFS_LONG ? numRuns * 20 : numRuns });

function sourceOf(path: string, bytes: Uint8Array): Source {
  const open = () => (offset: number, length: number) => bytes.subarray(offset, offset + length);
  return { type: 'file', path, size: bytes.length, stamp: 0, open };
}

function build(files: Record<string, Uint8Array>) {
  const folders = Object.keys(files).flatMap((path) =>
    [...path.matchAll(/(?<=.)\//g)].map((at) => path.slice(0, at.index)),
  );
  const sources = [
    ...[...new Set(folders)].map((path): Source => ({ type: 'directory', path })),
    ...Object.entries(files).map(([path, bytes]) => sourceOf(path, bytes)),
  ];
  const stored = new Map<string, Buffer>();
  const release = buildRelease(sources, {
    onPiece: ({ hash }, bytes) => stored.set(piecePath(hash), Buffer.from(bytes)),
  });
  return { release, stored };
}

function newPieces(before: ReturnType<typeof build>, after: ReturnType<typeof build>): number {
  return [...after.stored.keys()].filter((path) => !before.stored.has(path)).length;
}

const folder = fc.array(fc.constantFrom('a', 'a b', 'a.b', 'ü', '__proto__'), { maxLength: 3 });
const pathOf = (names: string[], name: number) => `/${[...names, `${name}.dat`].join('/')}`;

test('any files read back whole, and one of up to 1 MB lies in one piece', () => {
  const size = fc.oneof(
    { weight: 8, arbitrary: fc.nat(60_000) },
    { weight: 1, arbitrary: fc.constantFrom(0, 1, 256_000, 256_001, 1_000_000, 1_000_001, 2_500_000) },
  );
  const file = fc.record({ folder, name: fc.nat(20), size, seed: fc.nat(2) });
  const property = fc.property(fc.array(file, { maxLength: 40, size: 'max' }), (list) => {
    const files = Object.fromEntries(list.map((it) => [pathOf(it.folder, it.name), noise(it.size, it.seed)]));
    const { release, stored } = build(files);
    const index = writeIndex(release);
    expect(parseIndex(index)).toEqual(release);
    const read = readRelease((path) => stored.get(path) ?? Buffer.from(index));
    for (const [path, bytes] of Object.entries(files)) expect(read.get(path)!.equals(bytes)).toBe(true);
    for (const entry of release.entries) {
      if (entry.type === 'file' && entry.size <= 1e6) expect(entry.spans).toHaveLength(Math.min(entry.size, 1));
    }
  });
  fc.assert(property, runs(25));
});

test.each([
  ['one folder', (n: number) => `/${n}.png`],
  ['many small folders', (n: number) => `/lessons/${n >> 2}/${n}.md`],
  ['a deep tree', (n: number) => `/${[...n.toString(5)].join('/')}.js`],
])('one changed, added or removed file changes a few of many groups, in %s', (_, nameOf) => {
  const sizes = new Uint16Array(new Uint8Array(noise(2000)).buffer);
  const files = Array.from(sizes, (size, n) => ({ path: nameOf(n), size: size >> 1 }));
  const keysOf = (list: typeof files) => groupFiles(list).map((group) => JSON.stringify(group));
  const before = new Set(keysOf(files));
  expect(before.size).toBeGreaterThan(80);
  expect(before.size).toBeLessThan(200);

  const counts: number[] = [];
  const change = [
    fc.constantFrom('change', 'add', 'remove'),
    fc.nat(999),
    fc.integer({ min: 1, max: 65_000 }),
  ] as const;
  const property = fc.property(...change, (kind, at, size) => {
    const others = files.filter((_, n) => n !== at || kind === 'add');
    const path = files[at]!.path + (kind === 'add' ? '.new' : '');
    const after = keysOf(kind === 'remove' ? others : [...others, { path, size }]);
    counts.push(after.filter((key) => !before.has(key)).length);
    expect(counts.at(-1)).toBeLessThanOrEqual(6);
  });
  fc.assert(property, runs(40));
  expect(counts.reduce((sum, count) => sum + count) / counts.length).toBeLessThan(1.5);
});

test('a folder that fits in a piece is in one, and the order of the files does not count', () => {
  const files = Array.from({ length: 600 }, (_, n) => ({ path: `/lessons/${n % 30}/${n}`, size: 9000 }));
  const groups = groupFiles(files);
  expect(groups.map((group) => group.length)).toEqual(Array(30).fill(20));
  expect(groups.every((group) => new Set(group.map(({ path }) => path.split('/')[2])).size === 1)).toBe(true);
  expect(groupFiles([...files].reverse())).toEqual(groups);
});

const SIZE = 8_000_000;
test.each([
  ['noise', () => noise(SIZE)],
  [
    'text',
    () => Buffer.from(Array.from({ length: SIZE / 32 }, (_, n) => `${n},sensor,${n % 97}`.padEnd(31)).join('\n')),
  ],
  ['zeros', () => Buffer.alloc(SIZE)],
  ['a repeated pattern', () => Buffer.alloc(SIZE, noise(4099))],
])('bytes that are inserted into or removed from a large file of %s change a few pieces', (_, make) => {
  const bytes = make();
  const before = build({ '/large': bytes });
  const property = fc.property(fc.nat(SIZE / 4), fc.nat(2), fc.constantFrom(0, 1, 5000), (at, removed, added) => {
    const edited = Buffer.concat([bytes.subarray(0, at), noise(added, at), bytes.subarray(at + removed)]);
    expect(newPieces(before, build({ '/large': edited }))).toBeLessThanOrEqual(4);
  });
  fc.assert(property, runs(3));
});

test('equal files in a piece, and equal pieces, are stored once', () => {
  const [tile, film] = [noise(1000), noise(2_000_000)];
  const tiles = Array.from({ length: 2000 }, (_, n) => [`/sea/${n}.png`, tile]);
  const { release } = build({ ...Object.fromEntries(tiles), '/a.mp4': film, '/b.mp4': film });
  expect(release.pieces.reduce((sum, { size }) => sum + size, 0)).toBe(tile.length + film.length);
});

test('a file is read a piece at a time, and each piece is handed on before the next is read', () => {
  const bytes = noise(5_000_000);
  let [held, mostHeld] = [0, 0];
  const open = () => (offset: number, length: number) => {
    mostHeld = Math.max(mostHeld, (held += length));
    return bytes.subarray(offset, offset + length);
  };
  buildRelease([{ type: 'file', path: '/a', size: bytes.length, stamp: 0, open }], { onPiece: () => (held = 0) });
  expect(mostHeld).toBe(1_000_000);
});

test('the boundaries stay where earlier versions put them, or every user would download everything again', () => {
  const small = Array.from({ length: 100 }, (_, n) => [`/${n % 3}/${n}`, noise(20_000, n)]);
  const { release } = build({ ...Object.fromEntries(small), '/large': noise(3_000_000) });
  expect(sha256(writeIndex(release)).digest('hex')).toMatchInlineSnapshot(`"205aff5467c216498f8a9253a850211e37e1d5c193b88df688e435f8687414d4"`);
});

test('what no index can list is refused before it is read', () => {
  const file = sourceOf('/a', new Uint8Array());
  expect(() => checkSources('in', Array(500_001).fill(file))).toThrow('in: a release holds at most 500,000 files');
  expect(() => checkSources('in', [{ ...file, size: 251e9 } as Source])).toThrow('at most 250 GB');
  expect(() => checkSources('in', [{ ...file, path: `/${'é'.repeat(128)}` }])).toThrow('more than 255 bytes');
});
