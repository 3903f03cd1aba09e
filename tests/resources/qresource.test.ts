import { afterEach, expect, test, vi } from 'vitest';
import * as shared from '../../src/index.js';
import { flat, zlibFile } from './craft.js';
import { bundle, freshQt, text } from './fixtures.js';

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

test('resources need no file system, and each binding has its own', async () => {
  const bytes = bundle('v3-zlib.qt6');
  expect(shared.QResource.registerResourceData(bytes)).toBe(true);
  expect(new shared.QDir(':/sub').entryList()).toEqual(['inner.txt']);
  expect((await freshQt()).QFile.exists(':/hello.txt')).toBe(false);
  expect(shared.QResource.unregisterResourceData(bytes)).toBe(true);
});

test('data() is a view of the bundle, and uncompressedData() a copy', async () => {
  const { QResource } = await freshQt();
  const bytes = Buffer.from(bundle('v3-none.qt6').buffer);
  QResource.registerResourceData(bytes);
  const hello = new QResource(':/hello.txt');
  expect(hello.data().buffer).toBe(bytes.buffer);
  hello.uncompressedData().fill(0);
  expect(text(hello.data())).toMatch(/^hello/);
  expect(new QResource(':/').data()).toBeNull();
});

test('lastError() says why', async () => {
  const { QResource } = await freshQt();
  const bytes = bundle('edited/zlib-checksum');
  expect(QResource.registerResourceData(bytes, 'relative')).toBe(false);
  expect(QResource.lastError().message).toMatch(/EINVAL: mapRoot/);
  expect(QResource.registerResourceData(bytes, '', { localeNumbering: 'qt4' })).toBe(false);
  expect(QResource.lastError().message).toMatch(/EINVAL: localeNumbering/);
  expect(QResource.registerResourceData(bytes)).toBe(true);
  expect(QResource.lastError()).toBeNull();
  const damaged = new QResource(':/data/rows.csv');
  expect(damaged.uncompressedData()).toHaveLength(0);
  expect(damaged.lastError()).toMatchObject({ code: 'EBADMSG', path: ':/data/rows.csv' });
});

test('the deprecated search paths serve relative names, the latest first', async () => {
  const { QResource, QDir, QFile } = await freshQt();
  QResource.registerResourceData(bundle('overlay-a.qt6'), '/a');
  QResource.registerResourceData(bundle('overlay-b.qt6'), '/b');
  QResource.addSearchPath('/a');
  QResource.addSearchPath('relative');
  QDir.addResourceSearchPath('/b');
  expect(QResource.searchPaths()).toEqual(['/b', '/a']);
  const found = ['both.txt', ':only-a.txt', 'a/dir'].map((name) => new QResource(name).absoluteFilePath());
  expect(found).toEqual([':/b/both.txt', ':/a/only-a.txt', ':/a/dir']);
  expect([':both.txt', ':/both.txt'].map((path) => QFile.exists(path))).toEqual([true, false]);
});

test('kinds and compression', async () => {
  const { QResource } = await freshQt();
  QResource.registerResourceData(bundle('mixed.qt6'));
  const facts = (it) => [it.isFile(), it.isDir(), it.isCompressed(), it.children().length > 0];
  expect(facts(new QResource('zstd'))).toEqual([true, false, true, false]);
  expect(facts(new QResource(':/'))).toEqual([false, true, false, true]);
  expect(new QResource('zstd').compressionAlgorithm()).toBe(QResource.Compression.ZstdCompression);
  expect(QResource.ZlibCompression).toBe(1);
});

test('a name that holds a slash can be neither listed nor reached', async () => {
  const { QResource, QDir, QFile } = await freshQt();
  QResource.registerResourceData(flat([{ name: 'a/b' }, { name: '..' }, { name: '__proto__' }]), '/m');
  expect(new QDir(':/m').entryList()).toEqual(['__proto__']);
  expect([QFile.exists(':/m/a/b'), new QResource(':/m/..').isDir()]).toEqual([false, true]);
});

test("the locale starts as the browser's, and a QResource keeps the one it was made with", async () => {
  vi.stubGlobal('navigator', { language: 'de-CH' });
  const { QResource, QLocale } = shared.bindQt(await shared.mount('locale', { storage: 'memory' }));
  QResource.registerResourceData(bundle('locale-territory.qt5'), '', { localeNumbering: 'qt5' });
  const swiss = new QResource(':/greet.txt');
  QLocale.setDefault(new QLocale('fr'));
  expect([swiss.locale(), new QResource().locale(), QLocale.system().name()]).toEqual(['de_CH', 'fr_FR', 'de_CH']);
  expect(swiss.data()).toEqual(new QResource(':/greet.txt', 'de_CH').data());
  expect(swiss.data()).not.toEqual(new QResource(':/greet.txt').data());
  expect([new QLocale(), QLocale.system(), QLocale.c()].map((it) => it.bcp47Name())).toEqual(['fr', 'de-CH', 'en']);
  expect([new QLocale().equals('fr_FR'), new QLocale().equals('fr_CA')]).toEqual([true, false]);
});

test('a guessed numbering warns once and names the option', async () => {
  const { QResource } = await freshQt();
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => undefined);
  QResource.registerResourceData(bundle('locale-de-only.qt5'), '/stated', { localeNumbering: 'qt5' });
  expect(warn).not.toHaveBeenCalled();
  QResource.registerResourceData(bundle('locale-de-only.qt5'));
  QResource.registerResourceData(bundle('locale-de-only.qt5'));
  expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining('localeNumbering'));
  const valid = (path, locale) => new QResource(path, locale).isValid();
  expect([valid('stated/greet.txt', 'de'), valid('greet.txt', 'de'), valid('greet.txt', 'bs')]).toEqual([
    true,
    false,
    true,
  ]);
});

test('copyResource stores a folder as one change, with writable files', async () => {
  const { QResource, copyResource, fs } = await freshQt();
  QResource.registerResourceData(bundle('v3-zstd.qt6'), '/seed');
  const listener = vi.fn();
  fs.watch('/', listener, { recursive: true });
  await copyResource(':/seed', '/new/project');
  await vi.waitFor(() => expect(listener).toHaveBeenCalledOnce());
  expect(await fs.readFile('/new/project/data/rows.csv')).toEqual(
    new QResource('seed/data/rows.csv').uncompressedData(),
  );
  expect(fs.stat('/new/project/.dotfile').mode).toBe(0o644);
  await copyResource(':/seed/hello.txt', '/tmp/a/b.txt');
  expect(await fs.readText('/tmp/a/b.txt')).toMatch(/^hello/);
});

test('copyResource changes nothing if any part fails', async () => {
  const { QResource, copyResource, fs } = await freshQt();
  QResource.registerResourceData(flat([zlibFile('a', 'new'), zlibFile('b', 'new')]), '/good');
  QResource.registerResourceData(flat([zlibFile('b', 'new'), zlibFile('c', 'too long', 2)]), '/bad');
  await fs.writeFile('/tmp/b', 'mine');
  await expect(copyResource(':/bad', '/tmp')).rejects.toMatchObject({ code: 'EBADMSG', path: ':/bad/c' });
  await expect(copyResource(':/good', '/tmp', { overwrite: false })).rejects.toMatchObject({ code: 'EEXIST' });
  await expect(copyResource(':/none', '/tmp')).rejects.toMatchObject({ code: 'ENOENT' });
  await expect(copyResource(':/good', ':/bad')).rejects.toMatchObject({ code: 'EROFS' });
  await expect(copyResource('/home', '/tmp')).rejects.toMatchObject({ code: 'EINVAL' });
  expect([fs.list('/tmp').length, await fs.readText('/tmp/b')]).toEqual([1, 'mine']);
  await copyResource(':/good', '/tmp');
  expect(await fs.readText('/tmp/b')).toBe('new');
});
