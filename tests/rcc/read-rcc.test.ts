import { gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { nameHash } from '../../src/rcc/format.js';
import { readRcc } from '../../src/rcc/read/read-rcc.js';
import { craft, failureOf, flat, zlibFile } from '../resources/craft.js';
import { bundle, text } from '../resources/fixtures.js';

const encode = (source: string) => new TextEncoder().encode(source);
const pathsOf = (bytes, options?) => readRcc(bytes, options).entries.map(({ path }) => path);
const refusal = (code: string, words: RegExp) => ({ name: 'FsError', code, message: expect.stringMatching(words) });
const zstdFile = (hex: string) => ({
  name: 'z',
  flags: 4,
  payload: Buffer.from(`28b52ffd${hex.replaceAll(' ', '')}`, 'hex'),
});

test('lists each file with how it is stored', () => {
  const bytes = bundle('mixed.qt6');
  const { formatVersion, entries } = readRcc(bytes);
  const [none, zlib, zstd] = ['/none', '/zlib', '/zstd'].map((path) => entries.find((entry) => entry.path === path));
  expect(formatVersion).toBe(3);
  expect(zstd).toMatchObject({ type: 'file', compression: 'zstd', locale: 'C', size: 7570 });
  expect(zstd.lastModified).toEqual(new Date(4102444800999));
  expect([zlib.read(), zstd.read()]).toEqual([none.data, none.data]);
  expect(none.data.buffer).toBe(bytes.buffer);
  expect(none.read().buffer).not.toBe(bytes.buffer);
});

test('takes a view into a larger buffer, an ArrayBuffer, and gzip', () => {
  const bytes = bundle('v3-zlib.qt6');
  const view = Buffer.concat([Buffer.alloc(3), bytes, Buffer.alloc(3)]).subarray(3, -3);
  for (const form of [view, bytes.buffer, gzipSync(bytes)]) expect(pathsOf(form)).toEqual(pathsOf(bytes));
  for (const wrong of ['a.rcc', null, 5]) expect(failureOf(() => readRcc(wrong))).toMatchObject({ code: 'EINVAL' });
});

test('keeps a name exactly, be it a byte order mark or half a pair', () => {
  const names = ['\ufeffa', '\ud83d', '__proto__', 'a\\b'];
  expect(pathsOf(flat(names.map((name) => ({ name }))))).toEqual(names.map((name) => `/${name}`));
});

test('hashes names as Qt does', () => {
  expect(['hello.txt', '😀.txt', 'aq', 'ba'].map(nameHash)).toEqual([0x3328674, 0x1d34734, 0x681, 0x681]);
});

describe('a wrong file says what it is', () => {
  const qrc = '<?xml version="1.0"?>\r\n<RCC><qresource><file>a.html</file></qresource></RCC>';
  const gzipped = gzipSync(bundle('v3-none.qt6'));
  test.each([
    ['nothing', new Uint8Array(), /empty/],
    ['an HTML page', encode('\n<!DOCTYPE html>\n<html lang="en">'), /HTML/],
    ['a gzipped HTML page', gzipSync('<!-- x --><html>'), /HTML/],
    ['a .qrc', encode(qrc), /\.qrc.*qvfs rcc/],
    ['a .qrc in UTF-16', Buffer.from(`\ufeff${qrc}`, 'utf16le'), /\.qrc/],
    ['Python', encode('# -*- coding: utf-8 -*-\n\n# Resource object code\nqt_resource_data = b"<html>"'), /Python/],
    ['C++', encode('/*******\n** Resource object code\n*******/'), /C\+\+/],
    ['an LFS pointer', encode('version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n'), /Git LFS/],
    ['a zip', encode('PK\x03\x04'), /zip/],
    ['zeros', new Uint8Array(100), /does not start with 'qres'/],
    ['cut gzip', gzipped.subarray(0, 500), /gzip.*cut off/],
    ['gzip with a wrong checksum', gzipped.with(-5, gzipped.at(-5) ^ 1), /gzip.*damaged/],
  ])('%s', (_, bytes, words) => {
    expect(failureOf(() => readRcc(bytes))).toMatchObject(refusal('EBADMSG', words));
  });

  test.each(['edited/version-4', 'edited/unknown-flag'])('%s', (name) => {
    expect(failureOf(() => readRcc(bundle(name)))).toMatchObject(refusal('ENOTSUP', /newer/));
  });

  test('a bundle cut off at any byte', () => {
    const bytes = bundle('overlay-a.qt6');
    for (let length = 0; length < bytes.length; length++) {
      expect(failureOf(() => readRcc(bytes.subarray(0, length)))).toMatchObject(refusal('EBADMSG', /cut off/));
    }
  });
});

describe('a hostile bundle', () => {
  const folder = (name: string, first: number, count: number) => ({ name, children: [first, count] });
  test.each([
    ['a root inside itself', [folder('', 0, 1)], /cycle/],
    ['a longer cycle', [folder('', 1, 1), folder('a', 2, 1), folder('b', 1, 1)], /cycle/],
    ['a shared subtree', [folder('', 1, 2), folder('a', 3, 1), folder('b', 3, 1), { name: 'c' }], /share/],
    ['four billion children', [folder('', 1, 0xffffffff)], /cut off or damaged/],
    ['a file for a root', [{ name: '' }], /root/],
  ])('with %s is refused', (_, nodes, words) => {
    expect(failureOf(() => readRcc(craft(nodes)))).toMatchObject(refusal('EBADMSG', words));
  });

  test('cannot make a path that leaves its folder', () => {
    const onWarning = vi.fn();
    const bytes = flat(['..', '../x', '/etc', '.', '', 'a\0', 'ok'].map((name) => ({ name })));
    expect(pathsOf(bytes, { onWarning })).toEqual(['/ok']);
    expect(onWarning).toHaveBeenCalledExactlyOnceWith(expect.stringContaining('"/.." and 5 more'));
  });

  test('cannot multiply one long name', () => {
    const bytes = craft([folder('', 1, 1), folder('x'.repeat(60_000), 2, 5000), ...Array(5000).fill({ name: 'f' })]);
    expect(failureOf(() => readRcc(bytes))).toMatchObject(refusal('EFBIG', /maxPathsLength/));
  });

  test.each([
    ['maxBundleSize', 100, bundle('v3-zlib.qt6')],
    ['maxBundleSize', 9000, gzipSync(bundle('v3-none.qt6'))],
    ['maxNodes', 2, bundle('v3-zlib.qt6')],
    ['maxDepth', 5, bundle('deep.qt6')],
    ['maxTotalSize', 8000, bundle('v3-zstd.qt6')],
    ['maxNodes', NaN, bundle('v3-zlib.qt6')],
  ])('is refused past %s = %d', (name, limit, bytes) => {
    expect(failureOf(() => readRcc(bytes, { limits: { [name]: limit } }))).toMatchObject(
      refusal('EFBIG', RegExp(name)),
    );
    expect(pathsOf(bytes, { limits: { [name]: Infinity } })).not.toEqual([]);
  });

  test('meets the default limits, which can be raised', () => {
    const deep = craft([...Array.from({ length: 20_000 }, (_, at) => folder('d', at + 1, 1)), { name: 'f' }]);
    expect(failureOf(() => readRcc(deep))).toMatchObject(refusal('EFBIG', /maxDepth/));
    expect(readRcc(deep, { limits: { maxDepth: Infinity, maxPathsLength: Infinity } }).entries).toHaveLength(20_000);
    const many = flat(Array(9).fill(zlibFile('a', 'a', 2 ** 29)));
    expect(failureOf(() => readRcc(many))).toMatchObject(refusal('EFBIG', /maxTotalSize/));
  });

  test('spoils only the file that declares too much', () => {
    const [bomb, good] = readRcc(flat([zlibFile('bomb', 'a', 0xffffffff), zlibFile('good', 'fine')])).entries;
    expect(failureOf(bomb.read)).toMatchObject({ ...refusal('EFBIG', /maxFileSize/), path: '/bomb' });
    expect(text(good.read())).toBe('fine');
  });

  test('gets no more memory than its zlib data could fill', () => {
    const [file] = readRcc(flat([zlibFile('a', 'abc', 2 ** 29)])).entries;
    expect(file.read().buffer.byteLength).toBe(3);
  });

  test('with a sound zstd frame is read', () => {
    const emptyWithHugeWindow = zstdFile('80f8 00000000 010000');
    expect(readRcc(flat([emptyWithHugeWindow])).entries[0].read()).toHaveLength(0);
    expect(text(readRcc(flat([zstdFile('2003 190000 616263')])).entries[0].read())).toBe('abc');
  });

  test('cannot use the tables of the zstd frame before it', () => {
    const [sound, repeating] = readRcc(
      flat([zstdFile('2020 450000 0861 01 54 01001c 01'), { ...zstdFile('2020 2d0000 0861 01 fc 01'), name: 'y' }]),
    ).entries;
    expect(text(sound.read())).toBe('a'.repeat(32));
    expect(failureOf(repeating.read)).toMatchObject(refusal('EBADMSG', /damaged/));
  });

  test.each([
    ['declares more than it holds', '2004 190000 616263'],
    ['declares less than it holds', '2002 190000 616263'],
    ['declares no size', '0000 190000 616263'],
    ['is followed by another', '2003 190000 616263 28b52ffd 0068 190000 616263'],
    ['copies from before its start', '2004 450000 0861 01 54 010400 10'],
    ['repeats an offset that lies before its start', '2004 450000 0861 01 54 010100 02'],
    ['has Huffman weights without end', '2040 550000 028401 04 f003 ffff 00 00'],
    [
      'asks for billions of bytes in a few',
      `a000000200 ${(((200_009 << 3) | 5) >>> 0).toString(16).match(/../g).reverse().join('')} 00 ffffff 54 000034 ${'ff'.repeat(200_000)}01`,
    ],
  ])('with a zstd frame that %s fails on that file', (_, hex) => {
    const [file] = readRcc(flat([zstdFile(hex)])).entries;
    expect(failureOf(file.read)).toMatchObject(refusal('EBADMSG', /damaged/));
  });
});
