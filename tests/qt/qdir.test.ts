import fc from 'fast-check';
import { bindQt, QDir } from 'qvfs';
import { describe, expect, test } from 'vitest';
import { world } from './world.js';

describe('QDir', () => {
  test('lastError says why, on the object and on the class', async () => {
    const { QDir, QFile, fs } = await world({ 'd/f': '' });
    const dir = new QDir();
    expect([dir.rmdir('d'), dir.lastError()?.code]).toEqual([false, 'ENOTEMPTY']);
    expect([dir.cd('d/f'), dir.lastError()?.code]).toEqual([false, 'ENOTDIR']);
    expect([QDir.setCurrent('gone'), QDir.lastError()?.code]).toEqual([false, 'ENOENT']);
    expect([QFile.copy('d/f', 'd'), QFile.lastError()?.code]).toEqual([false, 'EEXIST']);
    expect([dir.mkdir('new'), dir.lastError()]).toEqual([true, null]);
    const frozen = bindQt(fs.snapshot()).QDir.home();
    expect([frozen.mkdir('x'), frozen.lastError()?.code]).toEqual([false, 'EROFS']);
  });

  test('is iterable, and takes name filters as a string', async () => {
    const { QDir } = await world({ 'a.c': '', 'b.h': '', 'c.txt': '' });
    expect([...new QDir('.', '*.c *.h')]).toEqual(['a.c', 'b.h']);
    expect(new QDir().entryList('*.txt;*.h', QDir.Filter.Files, QDir.SortFlag.Reversed)).toEqual(['c.txt', 'b.h']);
    expect(QDir.nameFiltersFromString('*.c; a b')).toEqual(['*.c', 'a b']);
  });

  test('LocaleAware sorts as people do', async () => {
    const { QDir } = await world({ z: '', ä: '', B: '', a: '' });
    expect(new QDir().entryList(QDir.Files, QDir.Name)).toEqual(['B', 'a', 'z', 'ä']);
    expect(new QDir().entryList(QDir.Files, QDir.LocaleAware)).toEqual(['a', 'ä', 'B', 'z']);
  });

  test('search prefixes that name each other end, and any name is just a name', async () => {
    const { QDir, QFileInfo } = await world({ 'real/f': '', ['__proto__']: '' });
    QDir.setSearchPaths('aa', ['bb:', 'real']);
    QDir.setSearchPaths('bb', ['aa:']);
    expect(new QFileInfo('bb:f').filePath()).toBe('real/f');
    expect(QFileInfo.exists('aa:gone')).toBe(false);
    expect(QDir.searchPaths('constructor')).toEqual([]);
    expect(new QDir().entryList(QDir.Files)).toEqual(['__proto__']);
  });

  test('the current directory follows a moved parent, and returns when its folder does', async () => {
    const { QDir, fs } = await world({ 'a/b/f': '' });
    QDir.setCurrent('a/b');
    fs.rename('/home/user/a', '/tmp/a');
    expect(QDir.currentPath()).toBe('/tmp/a/b');
    fs.remove('/tmp/a', { recursive: true });
    expect([QDir.currentPath(), new QDir().removeRecursively(), fs.exists('/tmp')]).toEqual(['', true, true]);
    expect(new QDir('home').absolutePath()).toBe('home');
    fs.mkdir('/tmp/a/b', { recursive: true });
    expect(QDir.currentPath()).toBe('/tmp/a/b');
  });
});

describe('wildcards', () => {
  test('end on patterns that make backtracking explode', () => {
    const name = 'a'.repeat(20_000);
    expect(QDir.match(`${'*a'.repeat(40)}*b`, name)).toBe(false);
    expect(QDir.match(`${'*[a]?'.repeat(40)}*a`, name)).toBe(true);
    expect(QDir.match('['.repeat(100_000), name)).toBe(false);
    expect(QDir.match('?'.repeat(100_000), name)).toBe(false);
    expect(QDir.match('*'.repeat(100_000), name)).toBe(true);
  });

  test('agree with a plain regular expression', () => {
    const from = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units), maxLength: 7 });
    const property = fc.property(from('a', 'b', '/', '*', '*', '?', '[ab]'), from('a', 'B', '/'), (pattern, name) => {
      const expression = new RegExp(`^${pattern.replaceAll('*', '[^/]*').replaceAll('?', '[^/]')}$`, 'i');
      return QDir.match([pattern], name) === expression.test(name);
    });
    fc.assert(property, { seed: 1, numRuns: 5000 });
  });
});

describe('QFileInfo', () => {
  test('has the deprecated members, an owner, and the reason why a path leads nowhere', async () => {
    const { QFileInfo, fs } = await world({ f: '' });
    fs.symlink('f', '/home/user/link');
    fs.symlink('loop', '/home/user/loop');
    fs.setTimes('/home/user/f', { birthtime: 5 });
    const info = new QFileInfo('link');
    expect([info.created(), info.readLink(), info.owner(), info.group()]).toEqual([
      new Date(5),
      '/home/user/f',
      'user',
      'user',
    ]);
    expect(info.lastError()).toBeNull();
    expect(new QFileInfo('loop').lastError()?.code).toBe('ELOOP');
  });
});

describe('QDirIterator', () => {
  test('tells its own flags from filters of the same value', async () => {
    const { QDir, QDirIterator } = await world({ 't/f': '', 't/d/g.md': '' });
    const { Subdirectories, FollowSymlinks } = QDirIterator;
    expect([...new QDirIterator('t', QDir.Files)]).toEqual(['t/f']);
    expect([...new QDirIterator('t', Subdirectories | FollowSymlinks)]).toContain('t/d/g.md');
    expect([...new QDirIterator('t', QDir.Files, Subdirectories)].sort()).toEqual(['t/d/g.md', 't/f']);
    expect([...new QDirIterator('t', ['*.md'], QDir.NoFilter, 2)]).toEqual(['t/d/g.md']);
    expect([...new QDirIterator('t', '*.md *.c', QDir.Files, Subdirectories)]).toEqual(['t/d/g.md']);
    expect([...new QDirIterator(new QDir('t', '*.md'), Subdirectories)]).toEqual(['t/d/g.md']);
  });

  test('survives the removal of what it has yet to visit', async () => {
    const { QDir, QDirIterator, fs } = await world({ 't/a/f': '', 't/b/f': '', 't/c/f': '' });
    const iterator = new QDirIterator('t', QDir.Files, QDirIterator.Subdirectories);
    fs.remove('/home/user/t', { recursive: true });
    expect([...iterator]).toHaveLength(1);
    expect(iterator.next()).toBe('');
  });
});
