import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { runInNewContext } from 'node:vm';
import { crc32, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { FsError } from 'qvfs';
import {
  type DownloadProgress,
  importZip,
  type ImportZipOptions,
  type TransferProgress,
  type ZipSource,
} from 'qvfs/zip';
import { describe, expect, test } from 'vitest';
import { describeTree, type Entry, hex, link, makeZip, newFs, pack, pathsIn } from './archives.js';

const GOOD: Entry = { name: 'good.txt', data: 'good' };

async function unpack(source: ZipSource | Entry[], options: ImportZipOptions = {}) {
  const fs = await newFs();
  const warnings: string[] = [];
  const onWarning = (message: string) => warnings.push(message);
  const result = await importZip(fs, Array.isArray(source) ? makeZip(source) : source, '/out', {
    onWarning,
    ...options,
  });
  return { fs, result, warnings, paths: await pathsIn(fs, '/out') };
}

describe('sources', () => {
  const zip = makeZip([{ name: 'a/b.txt', data: 'hello' }]);
  const byteByByte = () => ReadableStream.from([...zip].map((byte) => Uint8Array.of(byte)));
  async function* reusing() {
    const buffer = new Uint8Array(1);
    for (const byte of zip) yield buffer.fill(byte);
  }
  test.each<[string, () => ZipSource]>([
    ['a view into a larger buffer', () => Buffer.concat([hex('0000'), zip, hex('00')]).subarray(2, -1)],
    ['an ArrayBuffer', () => Uint8Array.from(zip).buffer],
    ['a Blob', () => new Blob([zip])],
    ['a Response', () => new Response(zip)],
    ['a stream of single bytes', byteByByte],
    ['a DataView', () => new DataView(Uint8Array.from(zip).buffer)],
    ['shared memory', () => Object.assign(new Uint8Array(new SharedArrayBuffer(zip.length)), zip).buffer],
    ['a buffer of another realm', () => runInNewContext('Uint8Array.from(zip).buffer', { zip })],
    ['a stream of buffers', () => ReadableStream.from([Uint8Array.from(zip).buffer])],
    ['a stream of Node', () => Readable.from([zip.subarray(0, 9), zip.subarray(9)])],
    ['a generator that uses its buffer again', reusing],
  ])('%s', async (_, source) => {
    const { fs, result } = await unpack(source());
    expect(await fs.readText('/out/a/b.txt')).toBe('hello');
    expect(result).toEqual({ files: 1, folders: 1, links: 0, bytes: 5 });
  });

  test('a download reports its progress', async () => {
    const seen: unknown[] = [];
    const response = new Response(zip, { headers: { 'content-length': `${zip.length}` } });
    await unpack(response, { onDownloadProgress: (progress) => seen.push(progress) });
    expect(seen.at(-1)).toEqual({ loaded: zip.length, total: zip.length });
  });

  test('progress never passes the total, when the stated length is that of compressed bytes', async () => {
    const seen: DownloadProgress[] = [];
    const response = new Response(byteByByte(), { headers: { 'content-length': '10' } });
    await unpack(response, { onDownloadProgress: (progress) => seen.push(progress) });
    expect(seen.filter(({ loaded, total = Infinity }) => loaded > total)).toEqual([]);
    expect(seen.at(-1)).toEqual({ loaded: zip.length, total: undefined });
  });

  test('bytes are taken at the call', async () => {
    const [fs, bytes] = [await newFs(), Uint8Array.from(zip)];
    const importing = importZip(fs, bytes, '/out');
    bytes.fill(0);
    expect(await importing).toMatchObject({ files: 1 });
  });
});

describe('archives as people make them', () => {
  test('backslashes separate, whichever system the archive claims', async () => {
    const entries = [{ name: 'a\\' }, { name: 'a\\b.txt' }, { name: 'c\\d.txt', mode: 0o100644 }, { name: 'e\\' }];
    expect((await unpack(entries)).paths).toEqual(['a', 'a/b.txt', 'c', 'c/d.txt', 'e']);
  });

  test.each([
    ['shift_jis', '955c 2e747874', '表.txt'], // Its second byte is a backslash.
    ['cp932', '93fa 967b', '日本'],
    ['cp866', '8fe0a8a2a5e2', 'Привет'],
    ['CP437', '81626572', 'über'],
    ['cp850', '9d6c', 'Øl'],
    ['gbk', 'd6d0cec4', '中文'],
  ])('names in %s', async (encoding, bytes, name) => {
    const { paths, warnings } = await unpack([{ name: hex(bytes) }, { name: 'ü', flags: 0x800 }], { encoding });
    expect(paths).toEqual([name, 'ü'].sort());
    expect(warnings).toEqual([]);
  });

  test('a guess warns once, and keeps different names apart', async () => {
    const { paths, warnings } = await unpack([{ name: hex('81') }, { name: hex('82') }]);
    expect(paths).toEqual(['é', 'ü']);
    expect(warnings).toEqual([expect.stringMatching(/CP437.*'ü'.*encoding/)]);
  });

  test('unmarked UTF-8 is kept exactly, in both forms of ä', async () => {
    const { paths, warnings } = await unpack([{ name: 'a\u0308' }, { name: '\u00e4' }, { name: '\ufeffb' }]);
    expect(paths).toEqual(['a\u0308', '\u00e4', '\ufeffb']);
    expect(warnings).toEqual([]);
  });

  test('a Unicode path field counts only while it matches the name', async () => {
    const field = (of: string, name: string) => ({
      0x7075: Buffer.concat([hex('01'), pack([4, crc32(of)]), Buffer.from(name)]),
    });
    const entries = [
      { name: '__', extra: field('__', '日本') },
      { name: 'renamed', extra: field('old', 'stale') },
    ];
    expect((await unpack(entries)).paths).toEqual(['renamed', '日本']);
  });

  test("the Finder's metadata is left out unless asked for, and dotfiles stay", async () => {
    const entries = [{ name: 'p/.env' }, { name: '__MACOSX/' }, { name: '__MACOSX/p/._.env' }];
    expect((await unpack(entries)).paths).toEqual(['p', 'p/.env']);
    expect((await unpack(entries, { keepMacMetadata: true })).paths).toContain('__MACOSX/p/._.env');
  });

  test('a root entry, dots, doubled slashes and folders that come late or without a slash', async () => {
    const entries = [
      { name: '/' },
      { name: './a//b' },
      { name: 'a/', mode: 0o40700 },
      { name: 'dos', dosAttributes: 0x10 },
      { name: 'locked/', mode: 0o100600 },
      { name: 'read-only', dosAttributes: 1 },
      { name: 'setuid', mode: 0o104755 },
    ];
    const rows = await describeTree((await unpack(entries)).fs, '/out');
    expect(rows.map(({ path, type, mode }) => `${path} ${type} ${Number(mode).toString(8)}`)).toEqual([
      'a directory 700',
      'a/b file 644',
      'dos directory 755',
      'locked directory 755',
      'read-only file 444',
      'setuid file 755',
    ]);
  });

  test('a time without a zone is local', async () => {
    const { fs } = await unpack([GOOD]);
    expect(fs.stat('/out/good.txt').mtimeMs).toBe(new Date(2020, 2, 4, 5, 6, 8).getTime());
  });

  test.each([
    ['a comment', makeZip([GOOD], 'x'.repeat(0xffff))],
    ['a comment that looks like an end record', makeZip([GOOD], makeZip([]))],
    ['a self-extractor in front', Buffer.concat([Buffer.from('#!/bin/sh\nexit\n'), makeZip([GOOD])])],
    ['padding behind', Buffer.concat([makeZip([GOOD]), Buffer.alloc(512)])],
  ])('%s', async (_, zip) => {
    expect(await (await unpack(zip)).fs.readText('/out/good.txt')).toBe('good');
  });

  test('an empty archive makes an empty folder', async () => {
    expect((await unpack([])).paths).toEqual([]);
  });

  test('a filter leaves out folders with all below them, even what could not be read', async () => {
    const entries = [GOOD, { name: 'skip/deep/secret', flags: 1 }];
    expect((await unpack(entries, { filter: (path) => path !== 'skip' })).paths).toEqual(['good.txt']);
  });
});

describe('a refusal names the cause and changes nothing', () => {
  const after = (...entries: Entry[]) => makeZip([{ name: 'old.txt', data: 'new' }, ...entries]);
  const nested = makeZip([{ name: 'inner.zip', data: makeZip([GOOD]), method: 0 }, GOOD]);
  const split = makeZip([GOOD]);
  split.writeUInt16LE(2, split.length - 18);
  const endless = () => new ReadableStream({ pull: (controller) => controller.enqueue(new Uint8Array(1000)) });
  const broken = new ReadableStream({ pull: (controller) => controller.error(new Error('reset')) });
  const trailingJunk = Buffer.concat([hex('0300'), Buffer.alloc(2 << 20)]);

  test.each<[string, ZipSource, string, RegExp, ImportZipOptions?]>([
    ['..', after({ name: 'a/../../x' }), 'EPERM', /'a\/..\/..\/x' leads outside/],
    ['..\\', after({ name: '..\\x' }), 'EPERM', /outside/],
    ['.. after a leading slash', after({ name: '/../x' }), 'EPERM', /outside/],
    ['.. before a terminator', after({ name: '..\0' }), 'EPERM', /outside/],
    ['a link upwards', after(link('a/l', '../../x')), 'EPERM', /link 'a\/l'.*outside/],
    ['an absolute link', after(link('l', '/tmp')), 'EPERM', /outside/],
    ['a link out through another', after(link('b', 'a/..'), link('a', '.')), 'EPERM', /link 'b'/],
    ['a link out through an old one', after(link('l', 'exit/x')), 'EPERM', /link 'l'/],
    ['a file through a link', after(link('l', '.'), { name: 'l/x' }), 'EBADMSG', /'l' both/],
    ['a file through an old link', after({ name: 'exit/x' }), 'ENOTDIR', /'exit'.*symbolic link/],
    ['a folder over a file', makeZip([{ name: 'old.txt/x' }]), 'ENOTDIR', /'old.txt'/],
    ['a file over a folder', after({ name: 'folder' }), 'EISDIR', /'folder'/],
    ['overwriting when told not to', after(), 'EEXIST', /'old.txt'/, { overwrite: false }],
    ['names that would merge', after({ name: hex('81') }, { name: 'ü' }), 'EBADMSG', /both become 'ü'/],
    ['NUL', after({ name: 'a\0b' }), 'EINVAL', /NUL/],
    ['no name', after({ name: '', data: 'x' }), 'EBADMSG', /without a name/],
    ['a long name', after({ name: 'x'.repeat(256) }), 'ENAMETOOLONG', /too long/],
    ['a deep name', after({ name: 'x/'.repeat(30_000) }), 'ENAMETOOLONG', /too long/],
    ['a huge link', after(link('l', 'x'.repeat(5000))), 'ENAMETOOLONG', /link 'l'/],
    ['the wrong encoding', after({ name: hex('81') }), 'EINVAL', /not valid shift_jis/, { encoding: 'shift_jis' }],
    ['an unknown encoding', after(), 'EINVAL', /'klingon'/, { encoding: 'klingon' }],
    ['encryption', after({ ...GOOD, flags: 1 }), 'ENOTSUP', /'good.txt' is encrypted/],
    ['another method', after({ ...GOOD, method: 98 }), 'ENOTSUP', /PPMd/],
    ['the last part of a split archive', split.subarray(10), 'ENOTSUP', /split/],
    ['a wrong CRC', after({ ...GOOD, crc: 1 }), 'EBADMSG', /'good.txt'.*CRC/],
    ['a wrong CRC when stored', after({ ...GOOD, method: 0, crc: 1 }), 'EBADMSG', /CRC/],
    ['an understated size', after({ name: 'z', data: Buffer.alloc(1 << 22), size: 9 }), 'EBADMSG', /larger/],
    [
      'an understated large size',
      after({ name: 'z', data: Buffer.alloc(1 << 22), size: 1 << 21 }),
      'EBADMSG',
      /larger/,
    ],
    ['an overstated size', after({ ...GOOD, size: 9 }), 'EBADMSG', /smaller/],
    ['a bad stream', after({ ...GOOD, packed: hex('07') }), 'EBADMSG', /decompressed/],
    ['junk after a stream', after({ name: 'z', packed: trailingJunk }), 'EBADMSG', /decompressed/],
    ['shared contents', after({ ...GOOD, offset: 0 }), 'EBADMSG', /overlap/],
    ['gigabytes', after({ ...GOOD, size: 3e9 }), 'EFBIG', /maxBytes/],
    ['many entries', after(GOOD), 'EFBIG', /maxEntries/, { maxEntries: 1 }],
    ['many implied folders', after({ name: 'a/b/c/d' }), 'EFBIG', /maxEntries/, { maxEntries: 3 }],
    ['an endless stream', endless(), 'EFBIG', /maxBytes/, { maxBytes: 50_000 }],
    ['a failing stream', broken, 'EIO', /receive the archive \(reset/],
    ['a cut-off archive', after(GOOD).subarray(0, -10), 'EBADMSG', /cut off/],
    ['one cut off after an inner zip', nested.subarray(0, nested.indexOf('PK\x05\x06') + 30), 'EBADMSG', /cut off/],
    ['a page', Buffer.from('\n<!doctype html>'), 'EBADMSG', /HTML/],
    ['gzip', gzipSync('x'), 'EBADMSG', /gzip/],
    ['nothing', new Uint8Array(), 'EBADMSG', /empty file/],
    ['a 404', new Response('no', { status: 404 }), 'ENOENT', /404/],
    ['a stream of text', ReadableStream.from(['PK']) as never, 'EINVAL', /must give bytes/],
    ['a string', 'a.zip' as never, 'EINVAL', /must be bytes/],
    ['an earlier abort', after(), 'ECANCELED', /canceled/, { signal: AbortSignal.abort() }],
  ])('%s', async (_, source, code, message, options) => {
    const fs = await newFs();
    fs.mkdir('/out/folder', { recursive: true });
    fs.symlink('/tmp', '/out/exit');
    await fs.writeFile('/out/old.txt', 'old');
    const before = await describeTree(fs, '/');
    const error = await importZip(fs, source, '/out', { onWarning: () => {}, ...options }).catch((reason) => reason);
    expect(error).toBeInstanceOf(FsError);
    expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
    expect(await describeTree(fs, '/')).toEqual(before);
  });

  test.each<[string, Entry[], ImportZipOptions, RegExp, ImportZipOptions]>([
    ['merging names', [{ name: hex('81') }, { name: 'ü' }], {}, /encoding: 'cp437'/, { encoding: 'cp437' }],
    ['a deep name', [{ name: 'x/'.repeat(3000) }], {}, /filter/, { filter: (path) => path !== 'x' }],
    ['an outside link', [link('l', '/tmp')], {}, /outsideLinks: 'skip'/, { outsideLinks: 'skip' }],
    ['many bytes', [], { maxBytes: 3 }, /raise maxBytes/, { maxBytes: 4 }],
    ['many entries', [], { maxEntries: 0 }, /raise maxEntries/, { maxEntries: 1 }],
  ])('the advice for %s works', async (_, entries, options, advice, advised) => {
    await expect(unpack([GOOD, ...entries], options)).rejects.toThrow(advice);
    expect((await unpack([GOOD, ...entries], advised)).paths).toContain('good.txt');
  });

  test("a sandbox's quota", async () => {
    const fs = await newFs();
    const zip = makeZip([GOOD, { name: 'big', data: Buffer.alloc(200) }]);
    await expect(importZip(fs.sandbox('/tmp', { maxBytes: 100 }), zip, '/')).rejects.toMatchObject({ code: 'ENOSPC' });
    expect(fs.list('/tmp')).toEqual([]);
  });

  test('whatever bytes are damaged, the outcome is an FsError or intact contents', async () => {
    const text = 'some text to deflate '.repeat(20);
    const zip = makeZip([{ name: 'd/' }, { name: 'd/a', data: text }, { name: 'b', data: text, method: 0 }]);
    const edits = fc.array(fc.tuple(fc.nat(zip.length - 1), fc.nat(255)), { minLength: 1, maxLength: 4 });
    const fs = await newFs();
    const property = fc.asyncProperty(edits, async (changes) => {
      const damaged = Uint8Array.from(zip);
      for (const [at, byte] of changes) damaged[at] = byte;
      const error = await importZip(fs, damaged, '/out', { onWarning: () => {} }).then(
        () => undefined,
        (reason) => reason,
      );
      if (error) expect([error instanceof FsError, fs.exists('/out')]).toEqual([true, false]);
      else if (fs.exists('/out/d/a')) expect(await fs.readText('/out/d/a')).toBe(text);
      fs.remove('/out', { recursive: true, force: true });
    });
    await fc.assert(property, { seed: 6, numRuns: 600 });
  });
});

describe('links', () => {
  test('those that stay inside are made, dangling and looping ones too', async () => {
    const { fs } = await unpack([GOOD, link('a/up', '../good.txt'), link('loop', 'loop'), link('gone', 'x/y')]);
    expect(await fs.readText('/out/a/up')).toBe('good');
    expect([fs.readlink('/out/loop'), fs.readlink('/out/gone')]).toEqual(['loop', 'x/y']);
  });

  test('those that lead outside can be skipped or kept', async () => {
    const entries = [GOOD, link('l', '/tmp')];
    const skipping = await unpack(entries, { outsideLinks: 'skip' });
    expect([skipping.paths, skipping.warnings]).toEqual([['good.txt'], [expect.stringContaining("'l'")]]);
    expect((await unpack(entries, { outsideLinks: 'keep' })).fs.readlink('/out/l')).toBe('/tmp');
  });
});

test('it merges into a folder, replacing read-only files, and links instead of their targets', async () => {
  const fs = await newFs();
  fs.writeFileSync('/home/outside', 'safe');
  fs.writeFileSync('/tmp/kept', 'kept');
  fs.writeFileSync('/tmp/locked', 'old', { mode: 0o444 });
  fs.symlink('/home/outside', '/tmp/link');
  await importZip(fs, makeZip(['locked', 'link'].map((name) => ({ name, data: 'new' }))), '/tmp');
  const paths = ['/home/outside', '/tmp/kept', '/tmp/locked', '/tmp/link'];
  expect(await Promise.all(paths.map((path) => fs.readText(path)))).toEqual(['safe', 'kept', 'new', 'new']);
});

describe('progress and abort', () => {
  const zip = makeZip([{ name: 'big', data: randomBytes(3 << 20) }, GOOD]);

  test('progress rises to the total, and nothing shows meanwhile', async () => {
    const fs = await newFs();
    const seen: (TransferProgress & { shown: boolean })[] = [];
    await importZip(fs, zip, '/out', {
      onProgress: (progress) => seen.push({ ...progress, shown: fs.exists('/out') }),
    });
    const total = (3 << 20) + 4;
    expect(seen.length).toBeGreaterThan(5);
    expect(seen.map(({ loaded }) => loaded)).toEqual(seen.map(({ loaded }) => loaded).sort((a, b) => a - b));
    expect(seen.filter(({ shown }) => shown)).toEqual([]);
    expect(seen.at(-1)).toMatchObject({ loaded: total, total, path: 'good.txt' });
  });

  test('writes nearby meanwhile do not make it start again, and a write to one of its names does', async () => {
    for (const [path, expectedStarts] of [
      ['/tmp/other', 1],
      ['/tmp/out/other', 1],
      ['/tmp/out/good.txt', 2],
    ] as const) {
      const fs = await newFs();
      fs.mkdir('/tmp/out');
      let starts = 0;
      const onProgress = (progress: TransferProgress) => {
        if (progress.path === '') starts++;
        if (starts === 1) fs.writeFileSync(path, 'meanwhile');
      };
      await importZip(fs, zip, '/tmp/out', { onProgress });
      expect([path, starts, fs.exists(path), await fs.readText('/tmp/out/good.txt')]).toEqual([
        path,
        expectedStarts,
        true,
        'good',
      ]);
    }
  });

  test.each([0.5, 1])('an abort at %d of the way leaves nothing', async (part) => {
    const fs = await newFs();
    const controller = new AbortController();
    const onProgress = ({ loaded, total }: TransferProgress) => loaded >= total * part && controller.abort('why');
    const importing = importZip(fs, zip, '/out', { onProgress, signal: controller.signal });
    await expect(importing).rejects.toMatchObject({ code: 'ECANCELED', cause: 'why' });
    expect([fs.exists('/out'), await fs.check()]).toEqual([false, []]);
  });

  test('an abort ends a download that has stalled', async () => {
    const controller = new AbortController();
    let canceled = false;
    const stalled = new ReadableStream(
      { pull: () => queueMicrotask(() => controller.abort()), cancel: () => void (canceled = true) },
      { highWaterMark: 0 },
    );
    const importing = importZip(await newFs(), stalled, '/out', { signal: controller.signal });
    await expect(importing).rejects.toMatchObject({ code: 'ECANCELED' });
    expect(canceled).toBe(true);
  });
});
