import { afterEach, describe, expect, test, vi } from 'vitest';
import { diskFolder, type SyncProgress } from '../../../src/adapters/disk/index.js';
import { sleep } from '../../../src/common/pacing.js';
import { FsError, readMemo, writeMemo } from '../../../src/index.js';
import { dump, hash, noise, outcome } from '../../storage/helpers.js';
import { gated, open } from '../../storage/stores.js';
import { FakeDisk, hashAtOnce } from './fake-disk.js';
import { before, brief, inStep, NOTHING, unpaired } from './helpers.js';

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

/** Time jumps ahead whenever everything waits for a timer. */
function skipWaits() {
  vi.useFakeTimers({ now: 1e12 + 300, toFake: ['setTimeout', 'clearTimeout', 'Date'] }).setTimerTickMode(
    'nextTimerAsync',
  );
  hashAtOnce();
}

describe('no edit is lost', () => {
  test('a first pass merges, removes nothing, and leaves no trace but the files', async () => {
    const { fs, stored, disk, project } = await unpaired();
    for (const side of [stored, disk]) side.write('/same', 'same');
    stored.write('/ours/a', 'a');
    disk.write('/b', 'b');
    expect(await project.sync()).toEqual({
      ...NOTHING,
      changes: [
        { type: 'created', path: '/b', entryType: 'file', side: 'stored' },
        { type: 'created', path: '/ours', entryType: 'directory', side: 'disk' },
        { type: 'created', path: '/ours/a', entryType: 'file', side: 'disk' },
      ],
    });
    const all = { '/same': 'same', '/ours': null, '/ours/a': 'a', '/b': 'b' };
    expect([await stored.list(), disk.list(), (await fs.usage()).used]).toEqual([all, all, 6]);
  });

  test('two edits are both kept, on both sides, each time under a free name', async () => {
    const { stored, disk, sync } = await inStep(['/a.txt']);
    for (const [round, copy] of ['/a (conflict).txt', '/a (conflict 2).txt'].entries()) {
      stored.write('/a.txt', `ours ${round}`);
      disk.write('/a.txt', `disk ${round}`);
      expect(await sync()).toEqual([
        `created stored ${copy}`,
        `created disk ${copy}`,
        'changed stored /a.txt',
        `both-edited /a.txt -> ${copy}`,
      ]);
      expect(disk.list()).toMatchObject({ '/a.txt': `disk ${round}`, [copy]: `ours ${round}` });
      expect(await stored.list()).toEqual(disk.list());
    }
  });

  test('the same edit on both sides, or a save that changes nothing, is no conflict', async () => {
    const { stored, disk, sync } = await inStep(['/a', '/b', '/c']);
    for (const side of [stored, disk]) side.write('/a', 'new');
    stored.write('/b', '/b');
    disk.write('/b', 'edited');
    disk.write('/c', '/c');
    stored.remove('/c');
    expect(await sync()).toEqual(['changed stored /b', 'removed disk /c']);
  });

  test.each(['stored', 'disk'] as const)('an edit on the %s side wins over the removal of its folder', async (name) => {
    const scene = await inStep(['/d/edited', '/d/other']);
    scene[name].write('/d/edited', 'new');
    scene[name === 'disk' ? 'stored' : 'disk'].remove('/d');
    expect(await scene.sync()).toContain('edited-and-removed /d/edited');
    const all = { '/anchor': '/anchor', '/d': null, '/d/edited': 'new' };
    expect([await scene.stored.list(), scene.disk.list()]).toEqual([all, all]);
  });

  test('a file against a folder is left as it is until one of them moves', async () => {
    const { stored, disk, sync } = await inStep([]);
    stored.write('/x', 'file');
    disk.write('/x/y', 'in a folder');
    expect(await sync()).toEqual(['file-and-folder /x']);
    stored.rename('/x', '/z');
    expect(await sync()).toEqual(['created stored /x', 'created stored /x/y', 'created disk /z']);
  });

  test('what cannot be read is a problem, never a removal', async () => {
    const { fs, stored, disk, sync } = await inStep(['/shut/a', '/closed/a', '/b', '/c']);
    const shut = Object.assign(disk.find('/shut')!, { isUnreadable: true });
    fs.chmod('/project/closed', 0);
    disk.write('/b', 'bb');
    disk.file('/b').isUnreadable = true;
    stored.write('/c', 'goes on');
    expect(await sync()).toEqual(['changed disk /c', 'EBUSY /b', 'EACCES /closed', 'EACCES /shut']);
    shut.isUnreadable = disk.file('/b').isUnreadable = false;
    fs.chmod('/project/closed', 0o755);
    expect(await sync()).toEqual(['changed stored /b']);
  });

  test('a folder that only seems empty, as it may not be entered, is told from one that is', async () => {
    const { disk, sync } = await inStep(['/barred/a', '/emptied/a']);
    Object.assign(disk.find('/barred')!, { isBarred: true });
    disk.remove('/emptied/a');
    expect(await sync()).toEqual(['removed stored /emptied/a', 'EACCES /barred/a']);
    expect(Object.keys(disk.list())).toEqual(['/anchor', '/barred', '/barred/a', '/emptied']);
  });

  test.each(['createWritable /a', 'write /a', 'read /a'])('an edit on disk just before %s is kept', async (call) => {
    const { stored, disk, sync } = await inStep(['/a']);
    stored.write('/a', 'ours');
    before(disk, call, () => disk.write('/a', 'zz'));
    expect(await sync()).toContain('both-edited /a -> /a (conflict)');
    expect(disk.list()).toEqual({ '/anchor': '/anchor', '/a': 'zz', '/a (conflict)': 'ours' });
  });

  test('an edit on disk just after our write is not taken for ours', async () => {
    const { stored, disk, sync } = await inStep(['/a']);
    stored.write('/a', 'ours');
    disk.gate = (call) => call === 'getFile' && disk.list()['/a'] === 'ours' && disk.write('/a', 'disk');
    expect([await sync(), await sync()]).toEqual([['changed disk /a'], ['changed stored /a']]);
  });

  test('an edit that keeps the size and the time is neither replaced nor removed', async () => {
    const { stored, disk, sync } = await inStep(['/a', '/b']);
    for (const path of ['/a', '/b']) disk.write(path, 'zz', disk.file(path).mtime);
    stored.write('/a', 'ours');
    stored.remove('/b');
    expect((await sync()).slice(-2)).toEqual(['both-edited /a -> /a (conflict)', 'edited-and-removed /b']);
    expect(await stored.list()).toMatchObject({ '/a': 'zz', '/b': 'zz', '/a (conflict)': 'ours' });
  });

  test("another tab's edit, of which this one has not heard, is not replaced or removed", async () => {
    const { store, stored, disk, sync } = await inStep(['/a', '/b']);
    const other = await open(store);
    disk.write('/a', 'from disk');
    disk.remove('/b');
    before(disk, 'read /a', () => Promise.all(['a', 'b'].map((name) => other.writeFile(`/project/${name}`, name))));
    await sync();
    expect(await stored.list()).toMatchObject({ '/a': 'from disk', '/a (conflict)': 'a', '/b': 'b' });
    expect(await stored.list()).toEqual(disk.list());
  });

  test('a removal that is undone during the pass does not reach the disk', async () => {
    const { stored, disk, sync } = await inStep(['/a']);
    stored.remove('/a');
    before(disk, 'read /a', () => stored.write('/a', '/a'));
    expect([await sync(), disk.list()['/a']]).toEqual([[], '/a']);
  });

  test('a createWritable that fails and empties the file costs no text', async () => {
    const { stored, disk, sync } = await inStep(['/a', '/b']);
    for (const path of ['/a', '/b']) stored.write(path, 'ours');
    disk.gate = (call, path) => {
      if (call !== 'createWritable' || path.includes('conflict')) return;
      disk.write(path, '');
      throw new DOMException('', 'NoModificationAllowedError');
    };
    await sync({ onProgress: ({ total, path }) => total === 8 && !path && disk.write('/b', 'disk') });
    disk.gate = () => {};
    await sync();
    expect(disk.list()).toEqual({ '/anchor': '/anchor', '/a': 'ours', '/b': 'disk', '/b (conflict)': 'ours' });
  });

  test('an edit on disk that undoes a write, whose record a failure has kept from being stored, is kept', async () => {
    const { fs, store, stored, disk, sync } = await inStep(['/a']);
    stored.write('/a', 'ours');
    before(disk, 'close /a', () => fs.close());
    expect([await outcome(sync()), disk.list()['/a']]).toEqual(['EBADF', 'ours']);
    disk.write('/a', '/a');
    await diskFolder(await open(store), '/project', disk.handle()).sync();
    expect(disk.list()).toMatchObject({ '/a': '/a', '/a (conflict)': 'ours' });
  });

  test('an edit that storage had no room for is not taken for carried across', async () => {
    const { store, disk } = await inStep(['/a', '/b']);
    skipWaits();
    const isFull = (method: string) => method === 'append' && disk.calls.at(-1) === 'read /a';
    const connection = gated(store, (method, perform) =>
      isFull(method) ? Promise.reject(new FsError('ENOSPC', 'commit')) : perform(),
    );
    const fs = await open(connection);
    const project = diskFolder(fs, '/project', disk.handle());
    disk.write('/a', 'x'.repeat(10_000));
    await fs.writeFile('/project/b', 'ours');
    expect([brief(await project.sync()), brief(await project.sync())]).toEqual([
      ['changed disk /b', 'ENOSPC /a'],
      ['ENOSPC /a'],
    ]);
  });

  test('under deferred durability, an edit that is never stored never reaches the disk', async () => {
    const { store, disk } = await inStep(['/a']);
    skipWaits();
    const failLate = () => sleep(1000).then(() => Promise.reject(new FsError('EIO', 'commit')));
    const fs = await open(
      gated(store, (method, perform) => (method === 'append' ? failLate() : perform())),
      { deferred: true },
    );
    // The edit comes when the pass has begun, and before it looks.
    const queryPermission = () => fs.writeFile('/project/a', 'ours').then(() => 'granted');
    const project = diskFolder(fs, '/project', Object.assign(disk.handle(), { queryPermission }));
    expect([await outcome(project.sync()), disk.list()['/a']]).toEqual(['EIO', '/a']);
    expect(disk.calls).toContain('write /a');
  });

  test('a file that takes the place of a folder at the last moment stays', async () => {
    const { stored, disk, sync } = await inStep(['/d/a']);
    stored.remove('/d');
    before(disk, 'find /d', () => (disk.remove('/d'), disk.write('/d', 'new')));
    await sync();
    expect([disk.list()['/d'], (await stored.list())['/d']]).toEqual(['new', 'new']);
  });
});

describe('no disaster spreads', () => {
  const FILES = ['/a', '/b', '/d/c'];
  const empty = (side: { remove(path: string): unknown }) =>
    ['/anchor', '/a', '/b', '/d'].map((path) => side.remove(path));

  test.each(['stored', 'disk'] as const)('an empty %s side stops it, and forget fills that again', async (name) => {
    const scene = await inStep(FILES);
    const all = scene.disk.list();
    empty(scene[name]);
    scene[name].write('/.DS_Store', 'litter');
    await expect(scene.sync()).rejects.toThrow(/^ESTALE: .* is empty.*forget\(\).*force: true/);
    await scene.project.forget();
    await scene.sync();
    expect(await scene[name].list()).toMatchObject(all);
  });

  test('force carries the emptying across', async () => {
    const { stored, disk, sync } = await inStep(FILES);
    empty(stored);
    await sync({ force: true });
    expect([disk.list(), await sync()]).toEqual([{}, []]);
  });

  test('a missing side stops it, even with force', async () => {
    const { fs, disk, sync } = await inStep(FILES);
    const { root } = disk;
    disk.root = undefined;
    await expect(sync({ force: true })).rejects.toThrow(/^ENOENT: the folder on disk is missing. Connect/);
    disk.root = root;
    fs.rename('/project', '/elsewhere');
    await expect(sync({ force: true })).rejects.toThrow(/^ENOENT: the stored folder is missing.*forget/);
    fs.rename('/elsewhere', '/project');
    expect(await sync()).toEqual([]);
  });

  test('a drive that is unplugged during the scan removes nothing', async () => {
    const { stored, disk, sync } = await inStep(FILES);
    const all = disk.list();
    before(disk, 'getFile /a', () => (disk.root = undefined));
    expect([await outcome(sync()), await stored.list()]).toEqual(['ENOENT', all]);
  });

  test("nothing is written into a folder that takes the stored one's place during the pass", async () => {
    const { fs, disk, sync } = await inStep(FILES);
    disk.write('/new', 'new');
    before(disk, 'getFile /new', () => (fs.rename('/project', '/old'), fs.mkdir('/project')));
    expect([await outcome(sync()), fs.list('/project')]).toEqual(['ESTALE', []]);
  });

  test('another folder stops it: by its id, its name or its files', async () => {
    const { fs, disk, sync } = await inStep(FILES);
    const renamed = diskFolder(fs, '/project', disk.handle({ name: 'other' }));
    await expect(renamed.sync()).rejects.toThrow(/^ESTALE: the folder on disk is not the one/);
    const stranger = new FakeDisk();
    stranger.write('/a', 'another README');
    await expect(diskFolder(fs, '/project', stranger.handle()).sync()).rejects.toThrow(/lost most of its files/);
    fs.rename('/project', '/old');
    fs.copy('/old', '/project', { recursive: true });
    await expect(sync()).rejects.toThrow(/^ESTALE: the stored folder is not the one/);
    expect([await sync({ force: true }), await sync()]).toEqual([[], []]);
  });

  test.each(['stored', 'disk'] as const)('editing or moving every %s file is no disaster', async (name) => {
    const scene = await inStep(['/a']);
    for (const path of ['/anchor', '/a']) scene[name].write(path, 'formatted');
    expect(await scene.sync()).toHaveLength(2);
    for (const path of ['/anchor', '/a']) scene[name].rename(path, `/moved${path}`);
    expect(await scene.sync()).toHaveLength(5);
  });

  test('evicted storage is filled again from the disk', async () => {
    const { disk } = await inStep(FILES);
    const all = disk.list();
    const { fs, stored } = await unpaired();
    await diskFolder(fs, '/project', disk.handle()).sync();
    expect([await stored.list(), disk.list()]).toEqual([all, all]);
  });

  test.each(['stored', 'disk'] as const)(
    'excluded %s files outlive their folder, and are not looked at',
    async (name) => {
      const scene = await inStep(['/d/a'], { exclude: ['node_modules/', '*.log'] });
      for (const path of ['/d/node_modules/x', '/d/x.log']) scene[name].write(path, 'mine');
      scene[name === 'disk' ? 'stored' : 'disk'].remove('/d');
      expect([await scene.sync(), await scene.sync()]).toEqual([[`removed ${name} /d/a`], []]);
      expect(await scene[name].list()).toMatchObject({ '/d/node_modules/x': 'mine', '/d/x.log': 'mine' });
      expect(scene.disk.calls.filter((call) => /node_modules|log/.test(call))).toEqual([]);
    },
  );

  test('a removal made while a path was excluded does not spread later', async () => {
    const { fs, stored, disk, sync } = await inStep(['/dist/a']);
    await diskFolder(fs, '/project', disk.handle(), { exclude: 'dist' }).sync();
    stored.remove('/dist');
    expect(await sync()).toEqual(['created stored /dist', 'created stored /dist/a']);
  });

  test('a dry run tells what a pass would do, and needs no right to write', async () => {
    const { store, fs, stored, disk, sync } = await unpaired();
    for (const path of ['/a', '/b', '/c']) disk.write(path, path);
    const tryOut = async () => {
      await fs.flush();
      const state = async () => [await dump(fs), disk.list(), store.log.size];
      const was = await state();
      disk.permission = 'read';
      const planned = await diskFolder(fs.sandbox('/', { readOnly: true }), '/project', disk.handle()).sync({
        dryRun: true,
      });
      disk.permission = 'readwrite';
      expect(await state()).toEqual(was);
      expect(brief(planned)).toEqual(await sync());
      return planned.changes.length;
    };
    expect(await tryOut()).toBe(3);
    stored.remove('/a');
    disk.write('/b', 'new');
    expect(await tryOut()).toBe(2);
  });

  test.each([
    ['to-disk', 'stored', 'disk'],
    ['from-disk', 'disk', 'stored'],
  ] as const)("%s leaves the source alone, and the other's changes too", async (direction, from, to) => {
    const scene = await inStep(['/sent', '/dropped', '/kept', '/both']);
    for (const path of ['/sent', '/both']) scene[from].write(path, 'source');
    scene[from].remove('/dropped');
    for (const path of ['/kept', '/both', '/extra']) scene[to].write(path, 'target');
    const source = await scene[from].list();
    if (from === 'disk') scene.disk.permission = 'read';
    expect(await scene.sync({ direction })).toEqual([
      `removed ${to} /dropped`,
      `changed ${to} /sent`,
      'both-edited /both',
    ]);
    expect(await scene[from].list()).toEqual(source);
    expect(await scene[to].list()).toMatchObject({ '/kept': 'target', '/both': 'target', '/extra': 'target' });
    scene.disk.calls = [];
    expect(await scene.sync({ direction })).toEqual(['both-edited /both']);
    expect(scene.disk.calls).not.toContain('read /both');
    scene.disk.permission = 'readwrite';
    expect(await scene.sync()).toContain(`changed ${from} /kept`);
  });
});

describe('real disks', () => {
  test('of names that the disk takes for one, the second is a problem, even beside an empty file', async () => {
    const { stored, disk, sync } = await inStep(['/Dir/a'], { traits: { foldsNames: true }, exclude: 'secret' });
    for (const path of ['/empty', '/secret']) disk.write(path, '');
    for (const path of ['/EMPTY', '/SECRET', '/dir/a', '/x', '/X', '/\u00e4', '/a\u0308']) stored.write(path, path);
    const problems = (await sync()).filter((line) => line.startsWith('E'));
    expect(problems).toEqual(['/EMPTY', '/SECRET', '/X', '/a\u0308', '/dir'].map((path) => `EEXIST ${path}`));
    expect(disk.list()).toMatchObject({ '/empty': '', '/secret': '', '/Dir/a': '/Dir/a', '/x': '/x' });
    expect(await sync()).toEqual(problems);
  });

  test.each(['stored', 'disk'] as const)('a change of case on the %s side goes across', async (name) => {
    const scene = await inStep(['/readme', '/src/a'], { traits: { foldsNames: true } });
    scene[name].rename('/readme', '/README');
    scene[name].rename('/src', '/Src');
    await scene.sync();
    const all = { '/anchor': '/anchor', '/README': '/readme', '/Src': null, '/Src/a': '/src/a' };
    expect([await scene.stored.list(), scene.disk.list()]).toEqual([all, all]);
  });

  test('a name that the disk decomposes does not come back', async () => {
    const { stored, disk, sync } = await inStep([], { traits: { foldsNames: true, decomposes: true } });
    stored.write('/\u00f6/\u00e4', 'one');
    await sync();
    expect(await sync()).toEqual([]);
    disk.write('/o\u0308/a\u0308', 'two');
    expect(await sync()).toEqual(['changed stored /\u00f6/\u00e4']);
    stored.remove('/\u00f6');
    await sync();
    expect(disk.list()).toEqual({ '/anchor': '/anchor' });
  });

  test('refused names, locked files and links are reported by path, and the rest goes on', async () => {
    const { fs, stored, disk, sync } = await inStep(['/locked', '/held', '/read-only', '/d/a']);
    for (const path of ['/CON', '/a:b/c', '/x.crswap', '/\ud800', '/locked', '/link', '/fine'])
      stored.write(path, 'new');
    for (const path of ['/locked', '/held']) disk.file(path).isLocked = true;
    for (const path of ['/link', '/d/link']) disk.link(path);
    for (const path of ['/held', '/d']) stored.remove(path);
    fs.chmod('/project/read-only', 0o444);
    for (const path of ['/read-only', '/left.crswap', `/${'ä'.repeat(200)}`]) disk.write(path, 'new');
    expect(await sync()).toEqual([
      ...['removed disk /d/a', 'created disk /fine', 'EINVAL /CON', 'EINVAL /a:b', 'ENOTEMPTY /d', 'EACCES /held'],
      ...['ENOENT /link', 'EACCES /locked', 'EACCES /read-only', 'EINVAL /x.crswap'],
      ...[`ENAMETOOLONG /${'ä'.repeat(200)}`, 'EINVAL /\ud800'],
    ]);
    for (const path of ['/locked', '/held']) disk.file(path).isLocked = false;
    expect((await sync()).slice(0, 2)).toEqual(['removed disk /held', 'changed disk /locked']);
  });

  test('stored modes and links survive, and nothing is written through a link', async () => {
    const { fs, disk, sync } = await inStep(['/edited', '/moved', '/d/a', '/e/a']);
    for (const name of ['edited', 'moved']) fs.chmod(`/project/${name}`, 0o755);
    fs.symlink('a', '/project/d/link');
    const { id } = fs.stat('/project/edited');
    disk.write('/edited', 'new');
    disk.rename('/moved', '/renamed');
    disk.remove('/d');
    disk.write('/e/new', 'new');
    before(disk, 'list /e', () => (fs.remove('/project/e', { recursive: true }), fs.symlink('/tmp', '/project/e')));
    expect((await sync()).slice(-2)).toEqual(['ENOTSUP /d/link', 'ENOTSUP /e']);
    expect(fs.stat('/project/edited')).toMatchObject({ id, mode: 0o755 });
    expect([fs.stat('/project/renamed').mode, fs.readlink('/project/d/link'), fs.list('/tmp')]).toEqual([
      0o755,
      'a',
      [],
    ]);
  });

  test('a save by renaming is an edit, also if the scan finds the file away', async () => {
    const { fs, disk, sync } = await inStep(['/a']);
    const { id } = fs.stat('/project/a');
    disk.rename('/a', '/a~');
    before(disk, 'getFile /anchor', () => (disk.write('/a', 'saved'), disk.remove('/a~')));
    expect([await sync(), fs.stat('/project/a').id]).toEqual([['changed stored /a'], id]);
  });

  function onCoarseDisk() {
    skipWaits();
    return inStep(['/a'], { traits: { clock: () => Date.now() - (Date.now() % 2000) } });
  }

  test('on a coarse clock, an edit between the last reading and the last look is kept', async () => {
    const { stored, disk, sync } = await onCoarseDisk();
    stored.write('/a', 'ours');
    const isLastLook = () => disk.find('/a.crswap') && disk.calls.slice(-2).join() === 'read /a,getFile /a';
    disk.gate = () => isLastLook() && disk.write('/a', 'zz');
    expect(await sync()).toContain('both-edited /a -> /a (conflict)');
  });

  test('two edits within one tick of a coarse clock are both seen, and then reading ends', async () => {
    const { stored, disk, sync } = await onCoarseDisk();
    disk.write('/a', 'zz');
    expect(await sync()).toEqual(['changed stored /a']);
    stored.write('/a', 'yy');
    await sync();
    disk.write('/a', 'xx');
    vi.advanceTimersByTime(5000);
    expect(await sync()).toEqual(['changed stored /a']);
    disk.calls = [];
    await sync();
    expect(disk.calls.filter((call) => call.startsWith('read'))).toEqual([]);
  });

  test('a file that does not fit is a problem on either side, and leaves nothing behind', async () => {
    const { fs, stored, disk } = await inStep(['/old']);
    const project = diskFolder(fs.sandbox('/', { maxBytes: 1000 }), '/project', disk.handle());
    disk.room = 100;
    for (const path of ['/old', '/new']) stored.write(path, 'x'.repeat(200));
    disk.write('/huge', 'x'.repeat(9 << 20));
    disk.write('/small', 'fits');
    expect(brief(await project.sync())).toEqual([
      'created stored /small',
      'ENOSPC /huge',
      'ENOSPC /new',
      'ENOSPC /old',
    ]);
    disk.remove('/huge');
    expect(disk.list()).toEqual({ '/anchor': '/anchor', '/old': '/old', '/small': 'fits' });
  });
});

describe('cost', () => {
  const many = (count: number) => Array.from({ length: count }, (_, index) => `/d${index % 3}/f${index}`);

  test('a pass with no changes reads no contents and writes nothing, also in a new tab', async () => {
    const { store, stored, disk, sync } = await inStep(['/a'], {
      traits: { clock: () => Date.now() - (Date.now() % 2) + 1 },
    });
    stored.write('/d/b', 'b');
    await sync();
    const fs = await open(store);
    const [records, readFile] = [store.log.size, vi.spyOn(Object.getPrototypeOf(fs), 'readFile')];
    disk.calls = [];
    expect([await sync(), await diskFolder(fs, '/project', disk.handle()).sync()]).toEqual([[], NOTHING]);
    expect(disk.calls.filter((call) => !/^(list|getFile) /.test(call))).toEqual([]);
    expect([store.log.size, readFile.mock.calls]).toEqual([records, []]);
  });

  test('an edit stores as much in a large folder as in a small one', async () => {
    const costOf = async (count: number) => {
      const { store, stored, disk, sync } = await inStep(many(count));
      const old = new Set(store.packs.keys());
      stored.write('/d0/f0', 'ours');
      disk.write('/d1/f1', 'disk');
      expect(await sync()).toHaveLength(2);
      return [...store.packs].reduce((bytes, [id, { data }]) => bytes + (old.has(id) ? 0 : data.length), 0);
    };
    expect(await costOf(2000)).toBeLessThan(1.2 * (await costOf(200)));
  });

  test('large files go in pieces, with progress, and an abort leaves the old file', async () => {
    const { fs, stored, disk, project, sync } = await inStep(['/up', '/down']);
    const [up, down] = [noise(9 << 20, 1), noise(9 << 20, 2)];
    stored.write('/up', up);
    disk.write('/down', down);
    for (const direction of ['to-disk', 'from-disk'] as const) {
      const stop = new AbortController();
      const onProgress = ({ loaded }: SyncProgress) => loaded && stop.abort();
      expect(await outcome(sync({ direction, onProgress, signal: stop.signal }))).toBe('ECANCELED');
    }
    expect([disk.file('/up').bytes.length, fs.stat('/project/down').size, disk.find('/up.crswap')]).toEqual([
      3,
      5,
      undefined,
    ]);
    const seen: SyncProgress[] = [];
    await project.sync({ onProgress: (progress) => seen.push(progress) });
    expect(seen.map(({ loaded }) => loaded >> 20)).toEqual([0, 4, 8, 9, 13, 17, 18]);
    expect(seen.at(-1)).toEqual({ loaded: 18 << 20, total: 18 << 20, path: '/up' });
    expect([hash(disk.file('/up').bytes), hash(await fs.readFile('/project/down'))]).toEqual([hash(up), hash(down)]);
    expect(disk.largestRead).toBe(4 << 20);
  });
});

describe('calls', () => {
  test('slips are refused', async () => {
    const { fs, disk, project } = await unpaired();
    const make =
      (options: object, handle: unknown = disk.handle(), path = '/p') =>
      () =>
        diskFolder(fs, path, handle as never, options);
    const slips = [
      ...[{ excludes: ['a'] }, { ignore: ['a'] }, { exclude: [/a/] }, { dryRun: true }, { direction: 'up' }].map((it) =>
        make(it),
      ),
      ...[{ dryrun: true }, { exclude: ['a'] }, { force: 'no' }, { onProgress: 1 }].map(
        (it) => () => project.sync(it as never),
      ),
      ...[{ dryRun: true }, { interval: 0 }, () => {}].map((it) => () => project.watch(it as never)),
      make({}, Promise.resolve(disk.handle())),
      make({}, disk.handle(), ''),
    ];
    expect(await Promise.all(slips.map(outcome))).toEqual(slips.map(() => 'EINVAL'));
  });

  test('a file, a read-only or closed file system, or no permission gives its own error', async () => {
    const { fs, disk, sync } = await unpaired();
    await fs.writeFile('/file', '');
    const codes = [
      await outcome(diskFolder(fs, '/file', disk.handle()).sync()),
      await outcome(diskFolder(fs.sandbox('/', { readOnly: true }), '/tmp', disk.handle()).sync()),
      await outcome(sync({ direction: 'to-disk' })),
    ];
    disk.permission = 'read';
    await expect(sync()).rejects.toThrow(/^EACCES.*requestPermission\(\{ mode: 'readwrite' \}\)/);
    await fs.close();
    expect([...codes, await outcome(sync())]).toEqual(['ENOTDIR', 'EROFS', 'ENOENT', 'EBADF']);
  });

  test("the root of a sandbox can be the folder, and a listener's throw ends the pass", async () => {
    const { fs, disk } = await unpaired();
    disk.write('/d/a', 'a');
    const project = diskFolder(fs.sandbox('/tmp'), '/', disk.handle());
    const onProgress = ({ loaded }: SyncProgress) => expect(loaded, 'from the listener').toBe(0);
    await expect(project.sync({ onProgress })).rejects.toThrow('from the listener');
    await fs.writeFile('/tmp/b', 'b');
    expect(brief(await project.sync())).toEqual(['created disk /b', 'created stored /d', 'created stored /d/a']);
  });

  test('passes take turns, however the path is spelled', async () => {
    const { store, disk, project } = await inStep([]);
    disk.write('/a', 'a');
    const other = diskFolder(await open(store), 'tmp/../project/', disk.handle());
    expect((await Promise.all([project.sync(), other.sync()])).map(brief)).toEqual([['created stored /a'], []]);
  });

  test('a damaged agreement stops it until forget, which leaves no memo', async () => {
    const { fs, disk, project } = await inStep(['/a']);
    await writeMemo(fs, 'qvfs/disk:head:/project', '{');
    await expect(diskFolder(fs, '/project', disk.handle()).sync()).rejects.toThrow(/^EIO.*forget\(\)/);
    await project.forget();
    expect(await readMemo(fs, 'qvfs/disk:0:/project')).toBeUndefined();
    expect(await project.sync()).toEqual(NOTHING);
  });
});
