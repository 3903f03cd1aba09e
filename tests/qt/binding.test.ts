import * as qvfs from 'qvfs';
import { bindQt, mount, QDir, QFile, QFileInfo } from 'qvfs';
import { expect, test } from 'vitest';
import { world } from './world.js';

test('path algebra needs no file system, and everything else says to mount one', () => {
  expect(new QDir('a/../b').absoluteFilePath('c')).toBe('/home/user/b/c');
  expect(new QFileInfo('x/a.tar.gz').completeSuffix()).toBe('tar.gz');
  expect(['/a', 'b'].map(QDir.isAbsolutePath)).toEqual([true, false]);
  expect(QFile.exists(':/a')).toBe(false);
  expect(new QDir(':/').mkdir('a')).toBe(false);
  for (const call of [
    () => new QDir().mkdir('a'),
    () => new QDir().entryList(),
    () => new QFileInfo('a').exists(),
    () => new QFile('a').open(QFile.WriteOnly),
    () => new qvfs.QTemporaryDir(),
  ]) {
    expect(call).toThrow(/await mount\(\) first/);
  }
});

test('the imported classes use the first file system that is still open', async () => {
  const first = await mount('first', { storage: 'memory' });
  const second = await mount('second', { storage: 'memory' });
  QDir.home().mkdir('one');
  QDir.setCurrent('one');
  expect([first.exists('/home/user/one'), second.exists('/home/user/one')]).toEqual([true, false]);
  await first.close();
  expect(QDir.currentPath()).toBe('/home/user');
  new QDir().mkdir('two');
  expect(second.exists('/home/user/two')).toBe(true);
  await second.close();
});

test('each binding has its own current directory and search paths', async () => {
  const a = await world({ 'art/x': '' });
  const b = bindQt(a.fs);
  a.QDir.addSearchPath('art', '/home/user/art');
  a.QDir.setCurrent('/tmp');
  expect([a.QDir.currentPath(), a.QFile.exists('art:x')]).toEqual(['/tmp', true]);
  expect([b.QDir.currentPath(), b.QFile.exists('art:x')]).toEqual(['/home/user', false]);
  expect(QDir.searchPaths('art')).toEqual([]);
});

test('a binding has every exported Qt class and function, but for those that an app carries only on request', async () => {
  const { fs } = await world();
  const names = Object.keys(qvfs).filter((name) => /^(Q|q[A-Z])/.test(name));
  const { QCoreApplication, QStandardPaths } = qvfs;
  const missingFrom = (binding: object) => names.filter((name) => !(name in binding)).sort();
  // These two follow their device, or need no files.
  const unbound = ['QStringConverter', 'QTextStream'];
  expect(missingFrom(bindQt(fs))).toEqual(['QCoreApplication', 'QStandardPaths', ...unbound]);
  expect(missingFrom(bindQt(fs, { QCoreApplication, QStandardPaths }))).toEqual(unbound);
});

test('objects stay with their file system through copies, subclasses and detached statics', async () => {
  await world();
  const bound = await world({ 'd/f': 'abc', g: '' });
  const dir = new bound.QDir('d');
  expect(dir).toBeInstanceOf(QDir);
  expect(new QDir()).toBeInstanceOf(bound.QDir);
  expect(bound.QDir.name).toBe('QDir');
  expect(new QDir(dir).entryInfoList(QDir.Files)[0]?.dir().exists('f')).toBe(true);
  expect(new QFileInfo(dir, 'f').size()).toBe(3);
  expect(new QFileInfo(new bound.QFile('d/f')).size()).toBe(3);
  class Notes extends bound.QDir {}
  expect(new Notes('d').exists()).toBe(true);
  expect(dir).not.toBeInstanceOf(Notes);
  expect(['g'].map(bound.QFile.remove)).toEqual([true]);
});

test('a sandbox without a home folder starts at its root, and a transaction can be bound', async () => {
  const { fs } = await world({ 'box/f': '' });
  expect(new (bindQt(fs.sandbox('/home/user/box')).QDir)().entryList(QDir.Files)).toEqual(['f']);
  await fs.transaction((tx) => {
    bindQt(tx).QFile.rename('box/f', 'box/g');
    expect(fs.exists('/home/user/box/g')).toBe(false);
  });
  expect(fs.exists('/home/user/box/g')).toBe(true);
});

test('an error says how a relative path was resolved, and when it was written for fs', async () => {
  const qt = await world({ here: '' });
  const { fs, QDir, QFile } = qt;
  fs.mkdir('notes/old', { recursive: true });
  await fs.writeFile('notes/a.md', '');
  const lock = new qt.QLockFile('notes/lock');
  for (const call of [
    () => new QFile('notes/a.md').open(QFile.ReadOnly),
    () => new QFile('notes/new.md').open(QFile.WriteOnly),
    () => new qt.QSaveFile('notes/a.md').open(),
    () => new qt.QTemporaryFile('notes/XXXXXX').open(),
    () => new qt.QTemporaryDir('notes/XXXXXX').isValid(),
    () => QFile.remove('notes/a.md'),
    () => QFile.copy('here', 'notes/b.md'),
    () => QFile.rename('here', 'notes/b.md'),
    () => new QDir().rename('here', 'notes/b.md'),
    () => new QDir('notes').mkdir('new'),
    () => new QDir().cd('notes/old'),
    () => QDir.setCurrent('notes'),
    () => !new qt.QFileInfo('notes/a.md').lastError(),
    () => new qt.QFileSystemWatcher().addPath('notes'),
    () => lock.tryLock(),
  ]) {
    expect(await call(), String(call)).toBe(false);
    expect(QDir.lastError()?.message, String(call)).toMatch(
      /^ENOENT.* start at QDir.currentPath\(\) \(\/home\/user\), and fs's at \/, where '\/notes[^']*' exists/,
    );
  }
  QDir.setCurrent('/tmp');
  expect(new QFile('nowhere/a.md').open(QFile.ReadOnly)).toBe(false);
  expect(QDir.lastError()?.message).toMatch(/\(\/tmp\), and fs's at \/, open '\/tmp\/nowhere\/a.md'$/);
  for (const path of ['/home/user/notes/a.md', ':/notes', '']) {
    expect(new QFile(path).open(QFile.ReadOnly)).toBe(false);
    expect(QDir.lastError()?.message).toMatch(/^ENOENT: no such file or directory, /);
  }
});

test('bad input is named', async () => {
  const { QFileInfo, QDir } = await world();
  expect(() => bindQt(Promise.resolve() as never)).toThrow(/await mount/);
  expect(() => new QFileInfo(3 as never)).toThrow(/must be a string/);
  expect(() => new QDir().remove(undefined as never)).toThrow(/must be a string/);
});
