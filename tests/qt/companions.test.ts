import { bindQt } from 'qvfs';
import { describe, expect, test, vi } from 'vitest';
import { world } from './world.js';

describe('QTemporaryDir', () => {
  test.each([
    ['', /^\/tmp\/qt_temp-[a-zA-Z]{6}$/],
    ['aXXXXX', /^aXXXXX\.[a-zA-Z]{6}$/],
    ['XXXXXX-XXXXXXX.z', /^XXXXXX-(?!X{7})[a-zA-Z]{7}\.z$/],
  ])('fills in the template %j', async (template, shape) => {
    const { QTemporaryDir, QFileInfo } = await world();
    const dir = new QTemporaryDir(template);
    expect(dir.path()).toMatch(shape);
    expect(new QFileInfo(dir.path()).permissions()).toBe(0x7700);
    expect([dir.filePath('x'), dir.filePath('/x')]).toEqual([`${dir.path()}/x`, '']);
  });

  test('is removed on disposal unless kept, wherever the current directory is by then', async () => {
    const { QTemporaryDir, QDir, fs } = await world();
    const [gone, kept] = [new QTemporaryDir('a'), new QTemporaryDir('a')];
    new QDir().mkpath(gone.filePath('deep/er'));
    kept.setAutoRemove(false);
    QDir.setCurrent('/tmp');
    gone[Symbol.dispose]();
    kept[Symbol.dispose]();
    expect(fs.list('/home/user').map(({ name }) => name)).toEqual([kept.path()]);
  });

  test('says why it could not be made, and then removes nothing', async () => {
    const { QTemporaryDir, fs } = await world({ f: '' });
    const dir = new QTemporaryDir('gone/XXXXXX');
    expect([dir.isValid(), dir.path(), dir.remove(), fs.exists('/home/user/f')]).toEqual([false, '', false, true]);
    expect(dir.errorString()).toMatch(/ENOENT/);
  });
});

describe('QTemporaryFile', () => {
  test('is made by open, keeps its contents when opened again, and goes on disposal', async () => {
    const { QTemporaryFile, QDir, fs } = await world();
    const file = new QTemporaryFile('draft-XXXXXX.txt');
    expect([file.fileName(), file.open(), file.permissions()]).toEqual(['', true, 0x6600]);
    expect(file.fileName()).toMatch(/^draft-[a-zA-Z]{6}\.txt$/);
    file.write('abc');
    file.close();
    expect([file.open(), await file.readText()]).toEqual([true, 'abc']);
    QDir.setCurrent('/tmp');
    file[Symbol.dispose]();
    expect(fs.list('/home/user')).toEqual([]);
  });

  test('outlives disposal under a new name only without autoRemove', async () => {
    const { QTemporaryFile, fs } = await world();
    for (const name of ['kept', 'lost']) {
      const file = new QTemporaryFile();
      file.setAutoRemove(name === 'lost');
      expect([file.open(), file.rename(name)]).toEqual([true, true]);
      file[Symbol.dispose]();
    }
    expect([fs.list('/home/user'), fs.list('/tmp')]).toEqual([[{ name: 'kept', type: 'file' }], []]);
  });
});

describe('QFileSystemWatcher', () => {
  async function watching(...paths: string[]) {
    const found = await world({ 'd/f': 'old' });
    const watcher = new found.QFileSystemWatcher(paths);
    const seen: string[] = [];
    watcher.fileChanged.connect((path) => seen.push(`file ${path}`));
    watcher.directoryChanged.connect((path) => seen.push(`folder ${path}`));
    const news = async () => {
      await found.fs.flush();
      await new Promise((resolve) => setTimeout(resolve));
      return seen.splice(0).sort();
    };
    return { ...found, watcher, news };
  }

  test('reports paths as they were added, until they are gone', async () => {
    const { fs, watcher, news } = await watching('d/f', './d');
    expect([watcher.files(), watcher.directories()]).toEqual([['d/f'], ['./d']]);
    fs.mkdir('/home/user/d/new');
    expect(await news()).toEqual(['folder ./d']);
    fs.rename('/home/user/d/f', '/tmp/f');
    expect(await news()).toEqual(['file d/f', 'folder ./d']);
    fs.rename('/home/user/d', '/tmp/d');
    expect(await news()).toEqual(['folder ./d']);
    expect([watcher.files(), watcher.directories()]).toEqual([[], []]);
  });

  test('follows a folder above, and tells of what changed with the move', async () => {
    const { fs, watcher, news } = await watching('d/f');
    fs.rename('/home/user/d', '/tmp/d');
    expect(await news()).toEqual([]);
    fs.rename('/tmp', '/moved');
    fs.truncate('/moved/d/f');
    expect([await news(), watcher.files()]).toEqual([['file d/f'], ['d/f']]);
    fs.remove('/moved', { recursive: true });
    expect([await news(), watcher.files()]).toEqual([['file d/f'], []]);
  });

  test('keeps watching a file that QSaveFile replaces', async () => {
    const { QSaveFile, news } = await watching('d/f');
    for (let round = 0; round < 2; round++) {
      const file = new QSaveFile('d/f');
      file.open();
      await file.commit();
      expect(await news()).toEqual(['file d/f']);
    }
  });

  test('refuses what it cannot watch, and stops when told', async () => {
    const { fs, watcher, news } = await watching('d/f');
    expect(watcher.addPaths(['d/f', '', ':/a', 'd', 'gone'])).toEqual(['d/f', '', ':/a', 'gone']);
    expect(watcher.lastError()?.code).toBe('ENOENT');
    expect(watcher.removePaths(['d', 'gone'])).toEqual(['gone']);
    const slot = vi.fn();
    watcher.fileChanged.connect(slot)();
    fs.truncate('/home/user/d/f');
    expect(await news()).toEqual(['file d/f']);
    watcher[Symbol.dispose]();
    fs.truncate('/home/user/d/f', 1);
    expect(await news()).toEqual([]);
    expect(slot).not.toHaveBeenCalled();
  });
});

describe('QStorageInfo', () => {
  test('describes the bound file system, with sizes as of the last refresh', async () => {
    const { fs } = await world({ 'box/f': '123' });
    const box = fs.sandbox('/home/user/box', { maxBytes: 10 });
    const { QStorageInfo, QDir } = bindQt(box);
    const info = new QStorageInfo('f');
    expect([info.isValid(), info.isReadOnly(), info.rootPath(), info.displayName()]).toEqual([
      true,
      false,
      '/',
      'test',
    ]);
    expect([await info.bytesTotal(), await info.bytesAvailable()]).toEqual([10, 7]);
    box.truncate('f', 5);
    expect(await info.bytesFree()).toBe(7);
    info.refresh();
    expect(await info.bytesFree()).toBe(5);
    expect(QStorageInfo.mountedVolumes().map((volume) => volume.equals(new QStorageInfo(new QDir())))).toEqual([true]);
  });

  test.each(['', 'gone', ':/'])('is not valid for %j', async (path) => {
    const info = new (await world()).QStorageInfo(path);
    expect([info.isValid(), info.isReady(), info.rootPath(), await info.bytesTotal()]).toEqual([
      false,
      false,
      path,
      -1,
    ]);
  });
});
