import fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { FsError } from '../../src/common/fs-error.js';
import { readRcc, writeRcc, type RccFile, type RccInput, type WriteRccOptions } from '../../src/rcc/index.js';
import { filesIn } from '../tools/cli/support.js';

const TEXT = 'compressible '.repeat(200);
const filesOf = (bundle: Uint8Array) => readRcc(bundle).entries.filter((entry) => entry.type === 'file');

function write(inputs: RccInput[], options?: WriteRccOptions) {
  const warnings: string[] = [];
  const bundle = writeRcc(inputs, { ...options, onWarning: (message) => warnings.push(message) });
  return { bundle, warnings };
}

beforeEach(() => void vi.stubEnv('SOURCE_DATE_EPOCH', ''));
afterEach(() => void vi.unstubAllEnvs());

test('any tree reads back equal, and its order does not show in the bytes', () => {
  const name = fc.constantFrom('aq', 'ba', 'cQ', '😀', '\ud800', '__proto__', 'a b');
  const file = fc.record({
    path: fc.tuple(fc.array(name, { maxLength: 3 }), name).map(([dirs, last]) => `/${[...dirs, last].join('/')}.x`),
    data: fc.uint8Array(),
    locale: fc.constantFrom('C', 'de', 'fr_CA'),
    lastModified: fc.date({ noInvalidDate: true }).filter((date) => date.getTime() !== 0),
    threshold: fc.constantFrom(-1000, 70),
  });
  const key = ({ path, locale }: Pick<RccFile, 'path' | 'locale'>) => `${path} ${locale}`;
  const property = fc.property(fc.uniqueArray(file, { selector: key }), (files) => {
    const bundle = writeRcc(files);
    const { entries } = readRcc(bundle, { localeNumbering: 'qt6' });
    const got = entries.flatMap((entry) =>
      entry.type === 'file' ? [[key(entry), [entry.read(), entry.lastModified]]] : [],
    );
    expect(Object.fromEntries(got)).toEqual(
      Object.fromEntries(files.map((it) => [key(it), [it.data, it.lastModified]])),
    );
    expect(writeRcc(files.toReversed())).toEqual(bundle);
  });
  fc.assert(property, { seed: 5, numRuns: 100 });
});

test('takes any spelling of a path and any kind of bytes', () => {
  const bytes = new TextEncoder().encode('abcd');
  const bundle = writeRcc([
    { path: ':/a', data: bytes.subarray(1, 3) },
    { path: './x//../b', data: bytes.buffer },
    { path: ['c', 'd'], read: () => new DataView(bytes.buffer, 3) },
  ]);
  expect(filesIn(bundle)).toEqual({ '/a': 'bc', '/b': 'abcd', '/c/d': 'd' });
});

test('what readRcc lists can be written again', () => {
  const bundle = writeRcc([
    { path: 'a/b', data: TEXT, lastModified: 5 },
    { path: 'c', type: 'directory' },
  ]);
  expect(writeRcc(readRcc(bundle).entries)).toEqual(bundle);
});

test('equal payloads are stored once, and only equal ones', () => {
  // These two have the same FNV-1a digest.
  const [a, b, c] = filesOf(
    writeRcc(['declinate', 'macallums', 'declinate'].map((data, n) => ({ path: `${n}`, data }))),
  );
  expect(a!.data.byteOffset).toBe(c!.data.byteOffset);
  expect(new TextDecoder().decode(b!.read())).toBe('macallums');
});

test.each(['qt5', 'qt6'] as const)('a bundle for %s is read back with its own numbering', (localeNumbering) => {
  const onWarning = vi.fn();
  const bundle = writeRcc([{ path: 'a', data: '', locale: 'de' }], { localeNumbering });
  expect(readRcc(bundle, { onWarning })).toMatchObject({ localeNumbering, entries: [{ locale: 'de' }] });
  expect(onWarning).not.toHaveBeenCalled();
});

test('the option beats SOURCE_DATE_EPOCH, which beats the files', () => {
  const timeWith = (options?: WriteRccOptions) =>
    filesOf(write([{ path: 'a', data: '', lastModified: 1 }], options).bundle)[0]!.lastModified?.getTime();
  vi.stubEnv('SOURCE_DATE_EPOCH', '2');
  expect([timeWith(), timeWith({ lastModified: 3 })]).toEqual([2000, 3]);
  vi.stubEnv('SOURCE_DATE_EPOCH', 'yesterday');
  expect(timeWith()).toBe(1);
  expect(write([]).warnings).toEqual([expect.stringMatching(/ignoring SOURCE_DATE_EPOCH=yesterday/)]);
});

test('without an encoder zstd falls back to zlib, with one warning', () => {
  const files = ['a', 'b'].map((path) => ({ path, data: TEXT }));
  const { bundle, warnings } = write(files, { compression: 'zstd', level: 19, zstd: () => undefined });
  expect(filesOf(bundle).map((file) => file.compression)).toEqual(['zlib', 'zlib']);
  expect(warnings).toEqual([expect.stringMatching(/zlib instead of zstd/)]);
  expect(write(files, { compression: 'best', zstd: false }).warnings).toEqual([]);
});

test('an encoder gets the levels that rcc uses', () => {
  const levelFor = (options: WriteRccOptions) => {
    const zstd = vi.fn();
    write([{ path: 'a', data: TEXT }], { ...options, zstd });
    return zstd.mock.calls[0]?.[1];
  };
  expect(levelFor({ compression: 'zstd' })).toBe(14);
  expect(levelFor({ compression: 'zstd', level: 7 })).toBe(7);
  expect(levelFor({ compression: 'best', level: 7 })).toBe(19);
  expect(levelFor({ compression: 'best', formatVersion: 2 })).toBeUndefined();
});

test.each([
  [[{ path: 'a' }, { path: 'a/b' }], /'a\/b': left out/],
  [[{ path: 'a', locale: 'german' }], /does not know the language 'german'/],
  [[{ path: ['.', 'a'] }], /no path will reach it/],
  [[{ path: 'a/'.repeat(300) + 'b' }], /only with raised limits/],
])('warning %#', (inputs, message) => {
  expect(write(inputs.map((input) => ({ ...input, data: '' }))).warnings).toEqual([expect.stringMatching(message)]);
});

test.each([
  [[{ path: 'a' }], {}, /data must be a string or bytes/],
  [[{ path: 'a', data: new Blob([]) }], {}, /await a Blob/],
  [[{ path: '../a', data: '' }], {}, /above the root/],
  [[{ path: 'a/', data: '' }], {}, /needs a name/],
  [[{ path: 'a\0', data: '' }], {}, /NUL/],
  [[{ path: 'a'.repeat(65536), data: '' }], {}, /longer than 65535/],
  [[{ path: 'a', data: '', lastModified: NaN }], {}, /not a valid date/],
  [[{ path: 'a', data: '', level: 10, origin: 'a.qrc:2' }], { compression: 'zlib' }, /a\.qrc:2: .*level '10'/],
  [{ a: 'text' }, {}, /list of files/],
  [[], { formatVersion: 4 }, /1, 2 or 3/],
  [[], { compression: 'lzma' }, /unknown compression algorithm/],
])('refusal %#', (inputs, options, message) => {
  const attempt = () => writeRcc(inputs as never, options as never);
  expect(attempt).toThrow(FsError);
  expect(attempt).toThrow(message);
});
