import { describe, expect, onTestFinished, test } from 'vitest';
import { connectFileSystem, shareFileSystem } from '../../../src/extensions/port/index.js';
import { allVersionsOf, versionsOf } from '../../../src/extensions/versions/index.js';
import { bindQt, type FileSystem } from '../../../src/index.js';
import { noise, outcome } from '../../storage/helpers.js';
import { gated, open, packBytes } from '../../storage/stores.js';
import { dumpVersion, pathsIn, projectWith, writeAll } from './helpers.js';

const REPOSITORY = { '/p/a': 'one', '/p/.git/HEAD': 'first', '/p/src/node_modules/x': noise(200_000, 1) };
const exclude = ['.git', 'node_modules'];

describe('what is excluded', () => {
  test('is neither counted, shown nor held', async () => {
    const { store, fs, versions } = await projectWith(REPOSITORY, { exclude });
    const { id, files, bytes } = await versions.save();
    expect([files, bytes, Object.keys(await dumpVersion(versions, id))]).toEqual([1, 3, ['/a', '/src']]);
    fs.remove('/p/src/node_modules', { recursive: true });
    await fs.compact();
    expect([packBytes(store) < 1000, await versions.diff(id)]).toEqual([true, []]);
  });

  test('follows a .gitignore as people save it', async () => {
    const names = ['a.log', 'keep.log', 'A.LOG', 'build/x', 'src/build', 'top', 'src/top', '#x', '# note', 'end '];
    const text = '\uFEFF*.log\r\n!keep.log\r\n\r\n# note\r\nbuild/\r\n/top  \r\n\\#x\r\nend\\ \r';
    for (const exclude of [text, text.split('\n')]) {
      const { versions } = await projectWith(Object.fromEntries(names.map((name) => [`/p/${name}`, ''])), { exclude });
      const saved = await dumpVersion(versions, (await versions.save()).id);
      expect(Object.keys(saved)).toEqual(['/# note', '/A.LOG', '/keep.log', '/src', '/src/build', '/src/top']);
    }
  });

  test('is left alone by a page that names no exclusion, also when that undoes its restore', async () => {
    const { store, fs, versions: first } = await projectWith(REPOSITORY, { exclude });
    const old = await first.save();
    await writeAll(fs, { '/p/a': 'two', '/p/.git/HEAD': 'second' });
    const { id } = await first.save();
    await first.remove(old.id);
    await writeAll(fs, { '/p/a': 'three' });
    const other = await open(store);
    const [versions] = await allVersionsOf(other);
    const { backup, changes } = await versions!.restore(id);
    expect([changes.map(({ path }) => path), backup!.files]).toEqual([['/a'], 1]);
    await other.writeFile('/p/.git/HEAD', 'third');
    await versions!.restore(backup!.id);
    expect([await other.readText('/p/a'), await other.readText('/p/.git/HEAD')]).toEqual(['three', 'third']);
    expect((await versions!.save()).files).toBe(3);
  });

  test('is left alone in a version that has it, which still opens whole', async () => {
    const { fs, versions } = await projectWith(REPOSITORY, { exclude });
    const { id } = await versionsOf(fs, '/p').save();
    await writeAll(fs, { '/p/.git/HEAD': 'second' });
    expect((await versions.restore(id)).changes).toEqual([]);
    await expect(versions.restore(id, { paths: ['/.git/HEAD'] })).rejects.toThrow(/EINVAL.*excluded/);
    expect(await (await versions.open(id)).readText('/.git/HEAD')).toBe('first');
  });

  test("by a version is not taken back by a caller's negation", async () => {
    const { fs, versions } = await projectWith({ '/p/keep.log': 'work' }, { exclude: '*.log' });
    const { id } = await versions.save();
    await versionsOf(fs, '/p', { exclude: ['*.log', '!keep.log'] }).restore(id);
    expect(await pathsIn(fs, '/p')).toEqual(['/keep.log']);
  });

  test('keeps the folders above it, and stops a restore that needs their place', async () => {
    const { fs, versions } = await projectWith({ '/p/tool': 'a file' }, { exclude });
    const { id } = await versions.save();
    await writeAll(fs, { '/p/new/deep/node_modules/x': '', '/p/new/deep/index.js': '', '/p/new/other/y': '' });
    const { changes } = await versions.restore(id);
    expect(changes.map(({ path }) => path)).toEqual(['/new/deep/index.js', '/new/other', '/new/other/y']);
    fs.remove('/p/tool');
    fs.rename('/p/new', '/p/tool');
    expect(await outcome(versions.restore(id))).toBe('ENOTEMPTY');
    expect([fs.exists('/p/tool/deep/node_modules/x'), (await versions.list()).length]).toEqual([true, 2]);
  });

  test('depends on where a folder is at each save', async () => {
    const { fs, versions } = await projectWith({ '/p/a/b/out/x': '', '/p/a/b/y': '' }, { exclude: '/a/b/out' });
    const saved = async () => Object.keys(await dumpVersion(versions, (await versions.save()).id));
    expect(await saved()).toEqual(['/a', '/a/b', '/a/b/y']);
    fs.rename('/p/a', '/p/c');
    expect(await saved()).toEqual(['/c', '/c/b', '/c/b/out', '/c/b/out/x', '/c/b/y']);
    fs.writeFileSync('/p/c/b/out/z', '');
    fs.rename('/p/c', '/p/a');
    expect(await saved()).toEqual(['/a', '/a/b', '/a/b/y']);
  });
});

describe('a lock', () => {
  const lockIn = (fs: FileSystem, path: string) => {
    const lock = new (bindQt(fs).QLockFile)(path);
    onTestFinished(() => lock.unlock());
    return lock;
  };

  test('stays with its holder, whatever the version has at its path', async () => {
    const { store, fs, versions } = await projectWith({ '/p/a': '' });
    const ids = [(await versions.save()).id];
    await fs.writeFile('/p/run/lock', '1\napp\nhost\n\n30000\n', { recursive: true });
    ids.push((await versions.save()).id);
    fs.remove('/p/run/lock');
    const lock = lockIn(fs, '/p/run/lock');
    await lock.lock();
    ids.push((await versions.save()).id);
    await lock.unlock();
    await lock.lock();
    await fs.atomic(() => fs.chmod('/p/run/lock', 0o600));
    const [before, other] = [fs.stat('/p/run/lock'), await open(store)];
    for (const id of ids) {
      for (const paths of [['/'], ['/run/lock']]) await versionsOf(other, '/p').restore(id, { paths });
      await fs.refresh();
      expect([fs.stat('/p/run/lock'), lock.isLocked()]).toEqual([before, true]);
    }
    expect(await lockIn(other, '/p/run/lock').tryLock()).toBe(false);
  });

  test('is no change, and does not come back once it is given up, while a copy of its file does', async () => {
    const { fs, versions } = await projectWith({ '/p/a': '' });
    const first = await versions.save();
    const lock = lockIn(fs, '/p/lock');
    await lock.lock();
    expect([await versions.diff(first.id), await versions.save('', { ifChanged: true })]).toEqual([[], first]);
    fs.copy('/p/lock', '/p/copy');
    const { id } = await versions.save();
    await lock.unlock();
    fs.remove('/p/copy');
    await versions.restore(id);
    expect(await pathsIn(fs, '/p')).toEqual(['/a', '/copy']);
  });

  test('that another tab takes while the restore is on its way stays', async () => {
    const { store, fs, versions } = await projectWith({ '/p/a': '' });
    const { id } = await versions.save();
    await writeAll(fs, { '/p/run/x': '' });
    const lock = lockIn(fs, '/p/run/lock');
    const late = await open(
      gated(store, async (method, perform) => {
        if (method === 'append' && !lock.isLocked()) await lock.lock();
        return perform();
      }),
    );
    await versionsOf(late, '/p').restore(id);
    await fs.refresh();
    expect([lock.isLocked(), await pathsIn(fs, '/p')]).toEqual([true, ['/a', '/run', '/run/lock']]);
  });

  test("of a guest's stays", async () => {
    const { fs, versions } = await projectWith({ '/p/a': '' });
    const { id } = await versions.save();
    const { port1, port2 } = new MessageChannel();
    await using _share = shareFileSystem(fs.sandbox('/p'), port1);
    await using guest = await connectFileSystem(port2);
    await using lock = new (bindQt(guest).QLockFile)('/lock');
    await lock.lock();
    await versions.restore(id);
    await guest.refresh();
    expect(lock.isLocked()).toBe(true);
  });
});
