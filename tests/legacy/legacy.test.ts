import { bindQt, QDir as ModernDir } from 'qvfs';
import { Directory, FileInformation, QDir, QFile, QFileInfo } from 'qvfs/legacy';
import { describe, expect, test } from 'vitest';
import { world } from '../qt/world.js';

const FILES = { 'd/a.tar.gz': 'abc', 'd/é.txt': '', 'd/sub/x': '' };

describe('the Qt 3 names', () => {
  test('of paths', async () => {
    await world(FILES);
    const dir = new QDir('d');
    expect([dir.absPath(), dir.absFilePath('x'), dir.absFilePath('/x')]).toEqual([
      '/home/user/d',
      '/home/user/d/x',
      '/x',
    ]);
    expect([QDir.cleanDirPath('a/../b'), QDir.convertSeparators('a/b')]).toEqual(['b', 'a/b']);
    expect([QDir.currentDirPath(), QDir.homeDirPath(), QDir.rootDirPath()]).toEqual(['/home/user', '/home/user', '/']);
    expect([QDir.home().absPath(), QDir.drives()[0]?.absFilePath()]).toEqual(['/home/user', '/']);
    dir.convertToAbs();
    expect(dir.path()).toBe('/home/user/d');
    expect('absPath' in new ModernDir()).toBe(false);
  });

  test('take absolute names as inside the folder when acceptAbsPath is off', async () => {
    const { fs } = await world(FILES);
    const dir = new QDir('d');
    expect([dir.filePath('/x', false), dir.absFilePath('/x', false)]).toEqual(['d/x', '/home/user/d/x']);
    expect([dir.exists('/tmp'), dir.exists('/tmp', false)]).toEqual([true, false]);
    expect([dir.mkdir('/tmp', false), dir.rename('/tmp', '/t', false), dir.rmdir('/t', false)]).toEqual([
      true,
      true,
      true,
    ]);
    expect([dir.cd('//sub', false), dir.remove('/x', false), dir.mkdir('m', 0x7000)]).toEqual([true, true, true]);
    expect([fs.exists('/tmp'), fs.stat('/home/user/d/sub/m').mode]).toEqual([true, 0o700]);
  });

  test('of listings', async () => {
    await world(FILES);
    const dir = new QDir('d');
    dir.setNameFilter('*.txt *.md');
    expect([dir.nameFilter(), dir.entryList()]).toEqual(['*.txt *.md', ['é.txt']]);
    expect(dir.encodedEntryList()).toEqual([new TextEncoder().encode('é.txt')]);
    dir.setMatchAllDirs(true);
    expect([[...new QDir(dir)], dir.count(), dir.at(2)]).toEqual([['.', '..', 'sub', 'é.txt'], 4, 'sub']);
    expect(dir.entryList('*.gz', QDir.Files, QDir.DefaultSort)).toEqual(['a.tar.gz']);
    expect(dir.entryInfoList(QDir.Files).map((info) => info.extension())).toEqual(['txt']);
  });

  test('of QFileInfo', async () => {
    await world(FILES);
    const info = new QFileInfo('d/a.tar.gz');
    expect([info.baseName(), info.baseName(true), info.extension(), info.extension(false)]).toEqual([
      'a',
      'a.tar',
      'tar.gz',
      'gz',
    ]);
    expect([info.dirPath(), info.dirPath(true), info.dir(true).path()]).toEqual(['d', '/home/user/d', '/home/user/d']);
    expect([info.permission(QFileInfo.WriteUser | QFileInfo.ReadGroup), info.permission(QFileInfo.WriteOther)]).toEqual(
      [true, false],
    );
    expect([info.convertToAbs(), info.filePath()]).toEqual([true, info.absFilePath()]);
  });

  test('work on another file system when made from its objects', async () => {
    await world();
    const other = await world(FILES);
    expect([new QDir('d').exists(), new QDir(new other.QDir('d')).exists()]).toEqual([false, true]);
    expect(new Directory(new other.QDir('d')).exists).toBe(true);
  });
});

describe('the names of Qt 4 and Qt Jambi', () => {
  test('Recursive makes and removes parents, and never a file', async () => {
    const { fs } = await world(FILES);
    const dir = new QDir('d');
    expect([dir.mkdir('p/q/r', QDir.NonRecursive), dir.mkdir('p/q/r', QDir.Recursive)]).toEqual([false, true]);
    expect([dir.mkdir('/n', QDir.Recursion.NonRecursive, false), fs.stat('/home/user/d/n').mode]).toEqual([
      true,
      0o755,
    ]);
    expect([dir.rmdir('p/q/r', QDir.NonRecursive), dir.exists('p/q')]).toEqual([true, true]);
    expect([dir.rmdir('/p/q', QDir.Recursive, false), dir.exists('p')]).toEqual([true, false]);
    expect([dir.rmdir('sub', QDir.Recursive), dir.exists('sub/x')]).toEqual([false, true]);
  });

  test('flags come in groups, lists and several arguments', async () => {
    const { QFileInfo: ModernInfo } = await world(FILES);
    const { FilterSpec, SortSpec } = QDir;
    const dir = new QDir('d', '', SortSpec.Reversed, FilterSpec.All);
    expect(dir.entryList(FilterSpec.Files, SortSpec.DefaultSort)).toEqual(['é.txt', 'a.tar.gz']);
    dir.setFilter([QDir.Dirs, QDir.NoDotAndDotDot]);
    dir.setSorting(QDir.Size, QDir.Reversed);
    expect([dir.entryList(), dir.sorting()]).toEqual([['sub'], QDir.Size | QDir.Reversed]);

    const { ReadUser, WriteUser, ExeUser } = QFileInfo.PermissionSpec;
    const info = new QFileInfo('d/é.txt');
    expect([info.permission([ReadUser, WriteUser]), info.permission(ReadUser, ExeUser)]).toEqual([true, false]);
    expect(QFile.setPermissions('d/é.txt', [ReadUser, ExeUser])).toBe(true);
    const changed = new ModernInfo('d/é.txt');
    expect([changed.permission([ReadUser, ExeUser]), changed.permission([ReadUser, WriteUser])]).toEqual([true, false]);
  });

  test('a clone goes its own way, and a QFile has a name', async () => {
    await world(FILES);
    const [dir, info, file] = [new QDir('d', '*.gz *.md'), new QFileInfo('d'), new QFile('x')];
    const [otherDir, otherInfo] = [dir.clone(), info.clone()];
    dir.cd('sub');
    info.setFile('x');
    expect([otherDir.absPath(), otherDir.nameFilter(), otherInfo.absFilePath()]).toEqual([
      '/home/user/d',
      '*.gz *.md',
      '/home/user/d',
    ]);
    file.setName('d/a.tar.gz');
    expect([file.name(), file.open([QFile.ReadOnly, QFile.Text]), await file.readText()]).toEqual([
      'd/a.tar.gz',
      true,
      'abc',
    ]);
    expect([file.link('/tmp/link'), QFile.readLink('/tmp/link')]).toEqual([true, '/tmp/d/a.tar.gz']);
  });
});

test('bindQt binds the old classes, statics included', async () => {
  await world();
  const other = await world(FILES);
  const qt = bindQt(other.fs.sandbox('/home/user/d'), { Directory, FileInformation, QDir, QFile, QFileInfo });
  expect([qt.QDir.currentDirPath(), qt.QDir.root().exists('sub'), qt.QDir.current().absPath()]).toEqual([
    '/',
    true,
    '/',
  ]);
  expect([
    new qt.QFile('sub/x').exists(),
    new qt.QFileInfo('a.tar.gz').size(),
    new qt.FileInformation('sub').exists,
  ]).toEqual([true, 3, true]);
  const dir = new qt.Directory('sub');
  expect(dir.exists).toBe(true);
  dir.currentPath = '/sub';
  expect([qt.QDir.currentPath(), QDir.currentPath()]).toEqual(['/sub', '/home/user']);
  expect(() => bindQt(other.fs, { QDir: undefined as never })).toThrow(/bindQt\(fs, \{ QStandardPaths/);
});

describe("Avidemux's Directory", () => {
  test('lists with its own flags', async () => {
    await world(FILES);
    const dir = new Directory('d');
    dir.filter = Directory.AllEntries | Directory.Filter.NoDotAndDotDot;
    dir.sorting = Directory.Sort.DirectoriesFirst;
    expect([dir.filter, dir.count, dir.entryList()]).toEqual([0x1007, 3, ['sub', 'a.tar.gz', 'é.txt']]);
    expect(dir.entryList(Directory.Directories | Directory.NoDotAndDotDot)).toEqual(['sub']);
    expect(dir.entryList(['*.txt'], Directory.NoFilter)).toEqual(['é.txt']);
    expect(dir.entryInfoList(['*.gz']).map((info) => [info.fileName, info.size, info.isDirectory])).toEqual([
      ['a.tar.gz', 3, false],
    ]);
  });

  test('moves about and makes changes', async () => {
    await world(FILES);
    const dir = new Directory();
    expect([dir.makePath('p/q'), dir.changeDirectory('p/q'), dir.directoryName]).toEqual([true, true, 'q']);
    expect([dir.changeDirectoryUp(), dir.absolutePath, dir.entryExists('q')]).toEqual([true, '/home/user/p', true]);
    expect([dir.makeDirectory('q'), dir.lastError()?.code]).toEqual([false, 'EEXIST']);
    expect([dir.removePath('q'), dir.exists]).toEqual([true, false]);
    dir.currentPath = 'd';
    dir.path = 'sub';
    expect([dir.canonicalPath, dir.rename('x', 'y'), dir.remove('y')]).toEqual(['/home/user/d/sub', true, true]);
  });
});
