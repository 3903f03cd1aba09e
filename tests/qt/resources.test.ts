import { mount } from 'qvfs';
import { writeRcc } from 'qvfs/rcc';
import { expect, test } from 'vitest';
import { flat, zlibFile } from '../resources/craft.js';
import { bundle } from '../resources/fixtures.js';
import { world } from './world.js';

async function withBundle() {
  const qt = await world({ z: '', ä: '' });
  expect(qt.QResource.registerResourceData(bundle('v3-zlib.qt6'))).toBe(true);
  return qt;
}

test('QDirListing walks resources, afresh for each loop, and its entries stay valid', async () => {
  const { QDir, QDirIterator, QDirListing } = await withBundle();
  QDir.addSearchPath('app', ':/');
  const listing = new QDirListing('app:', 'i*.txt *.csv', QDirListing.FilesOnly | QDirListing.Recursive);
  const paths = [...listing, ...listing].map((entry) => entry.fileInfo().filePath());
  expect(paths.sort()).toEqual([':/data/rows.csv', ':/data/rows.csv', ':/sub/inner.txt', ':/sub/inner.txt']);
  for (const flags of [QDir.Files, QDirIterator.Subdirectories])
    expect(() => new QDirListing('.', flags)).toThrow(/own flags/);
});

test('QDirIterator walks resources, through a search prefix too', async () => {
  const { QDir, QDirIterator } = await withBundle();
  QDir.addSearchPath('app', ':/');
  for (const start of [':/', 'app:']) {
    const paths = [...new QDirIterator(start, ['i*.txt', '*.csv'], QDir.Files, QDirIterator.Subdirectories)];
    expect(paths.sort()).toEqual([':/data/rows.csv', ':/sub/inner.txt']);
  }
});

test('what QFile reads from a resource is a copy', async () => {
  const { QFile } = await withBundle();
  const file = new QFile(':/hello.txt');
  file.open(QFile.ReadOnly);
  (await file.peek(Infinity)).fill(0);
  expect(await file.readText()).toBe('hello from a resource\n');
});

test('a compressed resource reads the same after its bytes were changed and its bundle was removed', async () => {
  const { QFile, QResource } = await world({});
  const bytes = flat([zlibFile('packed', 'packed text')]);
  QResource.registerResourceData(bytes);
  const file = new QFile(':/packed');
  file.open(QFile.ReadOnly);
  expect(QResource.unregisterResourceData(bytes)).toBe(true);
  for (let round = 0; round < 3; round++) {
    const contents = await file.readAll();
    expect(new TextDecoder().decode(contents)).toBe('packed text');
    contents.fill(0);
    file.reset();
  }
});

test('QSaveFile refuses a resource, and QTemporaryFile copies one', async () => {
  const { QSaveFile, QTemporaryFile, fs } = await withBundle();
  expect([new QSaveFile(':/hello.txt').open(), new QSaveFile(':/new').open()]).toEqual([false, false]);
  expect([':/gone', ':/sub', 'z'].map((name) => QTemporaryFile.createNativeFile(name))).toEqual([null, null, null]);
  const copy = QTemporaryFile.createNativeFile(':/hello.txt')!;
  expect([copy.pos(), await fs.readText(copy.fileName())]).toEqual([0, 'hello from a resource\n']);
});

test.each([
  ['de_DE', ['ä', 'z']],
  ['sv_SE', ['z', 'ä']],
  ['C', ['z', 'ä']],
])('LocaleAware follows the default locale %s', async (locale, order) => {
  const { QDir, QLocale } = await withBundle();
  QLocale.setDefault(locale);
  expect(new QDir().entryList(QDir.Files, QDir.LocaleAware)).toEqual(order);
});

test('copyResource copies into any file system, and leaves nothing where it does not fit', async () => {
  const { copyResource, fs: own } = await withBundle();
  const { fs } = await world();
  await copyResource(':/sub', 'assets/sub', { fs });
  expect([fs.exists('/assets/sub/inner.txt'), own.exists('/home/user/assets')]).toEqual([true, false]);
  await fs.transaction((tx) => copyResource(':/hello.txt', '/hello', { fs: tx }));
  expect(await fs.readText('/hello')).toBe('hello from a resource\n');
  const small = fs.sandbox('/tmp', { maxBytes: 30 });
  await expect(copyResource(':/', '/', { fs: small })).rejects.toMatchObject({ code: 'ENOSPC' });
  expect(fs.list('/tmp')).toEqual([]);
});

test('copyResource with skipExisting leaves whatever has the name, and copies the rest', async () => {
  const { copyResource, QResource, fs } = await world({ 'out/edited': 'mine', 'out/file': 'mine', 'real/old': 'mine' });
  const paths = ['edited', 'new', 'folder', 'dangling', 'file/a', 'linked/old', 'linked/new', 'more/new'];
  QResource.registerResourceData(writeRcc(paths.map((path) => ({ path: `/${path}`, data: 'theirs' }))));
  const home = fs.sandbox('/home/user');
  home.mkdir('/out/folder');
  home.symlink('nowhere', '/out/dangling');
  home.symlink('../real', '/out/linked');
  await copyResource(':/', 'out', { skipExisting: true, overwrite: false });
  await copyResource(':/new', 'out/edited', { skipExisting: true });
  const read = (...names: string[]) => Promise.all(names.map((name) => home.readText(name)));
  expect(await read('/out/edited', '/out/file', '/real/old')).toEqual(['mine', 'mine', 'mine']);
  expect(await read('/out/new', '/real/new', '/out/more/new')).toEqual(['theirs', 'theirs', 'theirs']);
  expect([home.list('/out/folder'), home.exists('/out/dangling')]).toEqual([[], false]);
});

test('copyResource with skipExisting works in a transaction and in a seed, and is whole or absent', async () => {
  const { copyResource, fs } = await withBundle();
  const copyInto = (fs) => copyResource(':/', '/tmp', { fs, skipExisting: true });
  await expect(copyInto(fs.sandbox('/tmp', { maxBytes: 30 }))).rejects.toMatchObject({ code: 'ENOSPC' });
  expect(fs.list('/tmp')).toEqual([]);
  await fs.transaction(copyInto);
  await using seeded = await mount('seeded', { storage: 'memory', seed: copyInto });
  expect([fs, seeded].map((each) => each.exists('/tmp/sub/inner.txt'))).toEqual([true, true]);
});
