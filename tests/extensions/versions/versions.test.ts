import { afterEach, describe, expect, test, vi } from 'vitest';
import { excludesOf } from '../../../src/common/folders/exclude.js';
import { connectFileSystem, shareFileSystem } from '../../../src/extensions/port/index.js';
import { serveFiles } from '../../../src/adapters/service-worker/index.js';
import { allVersionsOf, moveVersions, type Versions, versionsOf } from '../../../src/extensions/versions/index.js';
import { exportZip, importZip } from '../../../src/adapters/zip/index.js';
import { bindQt, type FileSystem, type WatchEvent } from '../../../src/index.js';
import { MemoryStore } from '../../../src/storage/memory-store.js';
import { dump, EAGER, noise, outcome } from '../../storage/helpers.js';
import { gated, open, twoTabs } from '../../storage/stores.js';
import { dumpFolder, dumpVersion, writeAll } from './helpers.js';

afterEach(() => void vi.restoreAllMocks());

async function project(store = new MemoryStore()) {
  const fs = await open(store);
  await writeAll(fs, { '/p/a.txt': 'one', '/p/src/b.ts': 'two!', '/p/src/c.ts': 'three' });
  await fs.atomic(() => fs.symlink('a.txt', '/p/link'));
  const versions = versionsOf(fs, '/p');
  return { store, fs, versions, id: (await versions.save('first')).id };
}

async function eventsDuring(fs: FileSystem, work: () => Promise<unknown>) {
  await fs.flush();
  const batches: WatchEvent[][] = [];
  const watcher = fs.watch('/', (events) => batches.push(events), { recursive: true });
  await work();
  await fs.flush();
  watcher.close();
  return batches.map((events) => events.map(({ type, path }) => `${type} ${path}`).sort());
}

describe('a version', () => {
  test('is listed with its label, time, files and bytes, under any spelling of the path', async () => {
    const { fs, versions, id } = await project();
    const label = ' 1,2 "odd"\n\0\ud800 ';
    const second = await versions.save(label);
    expect(Math.abs(second.time - Date.now())).toBeLessThan(60_000);
    const first = { id, label: 'first', time: expect.any(Number), files: 3, bytes: 12 };
    expect(await versionsOf(fs, 'x/../p/./').list()).toEqual([first, { ...second, label }]);
    expect(await versionsOf(fs, '/p/src').list()).toEqual([]);
  });

  test('keeps contents, modes, times and links after the folder has gone, in a new mount', async () => {
    const { store, fs, versions } = await project();
    fs.chmod('/p/src', 0o750);
    fs.setTimes('/p/a.txt', { atime: -5, mtime: 7, birthtime: 3e15 });
    fs.truncate('/p/src/b.ts', 2 ** 40);
    const paths = ['', '/a.txt', '/link', '/src', '/src/b.ts'];
    const stats = paths.map((path) => fs.lstat(`/p${path}`));
    const { id } = await versions.save();
    fs.remove('/p', { recursive: true });
    await fs.compact();
    await fs.close();

    const old = await versionsOf(await open(store, { readOnly: true }), '/p').open(id);
    expect(paths.map((path) => old.lstat(path || '/'))).toEqual(stats);
    expect([await old.readText('/link'), old.readlink('/link')]).toEqual(['one', 'a.txt']);
    expect([...(await old.readFile('/src/b.ts', { start: 3, end: 6 }))]).toEqual([33, 0, 0]);
  });

  test('shows in no listing, watcher or size of the live tree', async () => {
    const { fs, versions, id } = await project();
    const before = [await dump(fs), await fs.usage(), fs.stat('/p'), fs.stat('/')];
    expect(await eventsDuring(fs, () => versions.save().then(() => versions.remove(id)))).toEqual([]);
    expect([await dump(fs), await fs.usage(), fs.stat('/p'), fs.stat('/')]).toEqual(before);
  });

  test('is kept by a tab that merges and compacts, and knows nothing of versions', async () => {
    const { store, a, b } = await twoTabs({ tuning: EAGER });
    const versions = versionsOf(a, '/home');
    const ids = [];
    for (let round = 0; round < 12; round++) {
      await a.writeFile('/home/file', `round ${round}`);
      ids.push((await versions.save()).id);
    }
    const packs = new Set(store.packs.keys());
    await b.refresh();
    b.remove('/home', { recursive: true });
    await b.compact();
    expect([...packs].filter((id) => !store.packs.has(id))).not.toEqual([]);
    for (const [round, id] of ids.entries())
      expect(await (await versions.open(id)).readText('/file')).toBe(`round ${round}`);
  });

  test.each(['', '/d1/e0\n/d?/in*/e1\n/back*/e2'])(
    'is exact although the folder changes at every pause of the save, without %j',
    async (exclude) => {
      const { fs } = await project();
      const versions = versionsOf(fs, '/p', { exclude });
      const excludes = excludesOf({ operation: 'test' }, exclude);
      const saveable = (listing: object) =>
        Object.fromEntries(Object.entries(listing).filter(([path]) => !excludes(path, false)));
      await writeAll(
        fs,
        Object.fromEntries(Array.from({ length: 300 }, (_, i) => [`/p/d${i % 10}/e${i % 3}/${i}`, `${i}`])),
      );
      let time = performance.now();
      vi.spyOn(performance, 'now').mockImplementation(() => (time += 4));
      const states: Promise<unknown>[] = [];
      let isSaved = false;
      const saving = versions.save().finally(() => (isSaved = true));
      for (let turn = 0; !isSaved; turn++) {
        const [folder, other] = [`/p/d${turn % 10}`, `/p/d${(turn + 3) % 10}`];
        fs.writeFileSync(`${folder}/e0/${(turn % 10) * 21}`, `turn ${turn}`, { recursive: true });
        if (turn % 4 === 0 && fs.exists(other)) fs.rename(other, turn % 8 ? `/out${turn}` : `${folder}/in${turn}`);
        if (turn % 8 === 7) fs.rename(`/out${turn - 3}`, `/p/back${turn}`);
        states.push(dumpFolder(fs, '/p').then(saveable));
        await new Promise((resolve) => setImmediate(resolve));
      }
      expect(states.length).toBeGreaterThan(10);
      const saved = await dumpVersion(versions, (await saving).id);
      expect(await Promise.all(states)).toContainEqual(saved);
      expect((await saving).files).toBe(Object.values(saved).filter((line) => line.startsWith('file')).length);
    },
  );

  test('takes in what another tab stores between its preparation and its commit', async () => {
    const store = new MemoryStore();
    const other = await open(store);
    await writeAll(other, { '/p/x': noise(100_000, 1) });
    const interruptions = [
      () => other.writeFile('/p/x', 'newer').then(() => other.compact()),
      () => versionsOf(other, '/p').save('other'),
    ];
    const fs = await open(
      gated(store, async (method, perform) => {
        if (method === 'append') await interruptions.shift()?.();
        return perform();
      }),
    );
    const versions = versionsOf(fs, '/p');
    const { id } = await versions.save('own');
    expect((await versions.list()).map(({ label }) => label)).toEqual(['other', 'own']);
    expect(await (await versions.open(id)).readText('/x')).toBe('newer');
    expect(await fs.check()).toEqual([]);
  });

  test('of a tree deeper than any path is saved and restored', async () => {
    const { fs, versions } = await project();
    await writeAll(fs, { '/p/d/deep': 'down here' });
    for (let depth = 1; depth < 6000; depth++) {
      fs.mkdir('/p/e');
      fs.rename('/p/d', '/p/e/d');
      fs.rename('/p/e', '/p/d');
    }
    const { id } = await versions.save();
    fs.remove('/p/d', { recursive: true });
    await versions.restore(id, { backup: false });
    const inner = [1, 2, 3].reduce((outer) => outer.sandbox('/d'.repeat(2000)), fs.sandbox('/p'));
    expect(await inner.readText('/deep')).toBe('down here');
  });
});

describe('an open version', () => {
  test('works with QDir, zip, serveFiles and preloads, and refuses changes', async () => {
    const { fs, versions, id } = await project();
    const before = await dumpFolder(fs, '/p');
    fs.remove('/p', { recursive: true });
    const old = await versions.open(id);
    expect(new (bindQt(old).QDir)('/src').entryList(['*.ts'])).toEqual(['b.ts', 'c.ts']);
    await importZip(fs, await new Response(exportZip(old, '/')).blob(), '/unzipped');
    expect(await dumpFolder(fs, '/unzipped')).toEqual(before);
    const response = await serveFiles(old)(new Request('http://localhost/src/c.ts'));
    expect(await response?.text()).toBe('three');
    await old.preload('/src');
    expect(old.readFileSync('/src/../src/b.ts')).toHaveLength(4);
    expect([await outcome(old.writeFile('/a.txt', '')), old.exists('/../home')]).toEqual(['EROFS', false]);
  });

  test('outlives its removal, and closes with its file system', async () => {
    const { fs, versions, id } = await project();
    const old = await versions.open(id);
    fs.remove('/p', { recursive: true });
    await versions.remove(id);
    await fs.compact();
    expect(await old.readText('/src/c.ts')).toBe('three');
    await fs.close();
    expect([old.closed, await outcome(versions.list())]).toEqual([true, 'EBADF']);
  });
});

describe('diff', () => {
  test('finds a same-size edit with its time put back, a mode, a target and a new kind', async () => {
    const { fs, versions, id } = await project();
    const { mtimeMs } = fs.stat('/p/a.txt');
    await fs.writeFile('/p/a.txt', 'One');
    fs.setTimes('/p/a.txt', { mtime: mtimeMs });
    fs.chmod('/p/src/b.ts', 0o755);
    fs.unlink('/p/link');
    fs.symlink('b.txt', '/p/link');
    fs.unlink('/p/src/c.ts');
    fs.mkdir('/p/src/c.ts');
    expect(await versions.diff(id)).toEqual([
      { type: 'changed', path: '/a.txt', entryType: 'file' },
      { type: 'changed', path: '/link', entryType: 'symlink' },
      { type: 'changed', path: '/src/b.ts', entryType: 'file' },
      { type: 'removed', path: '/src/c.ts', entryType: 'file' },
      { type: 'created', path: '/src/c.ts', entryType: 'directory' },
    ]);
  });

  test('passes over new times and the same bytes written again, but not the last byte of a large file', async () => {
    const { fs, versions } = await project();
    const bytes = noise(3_000_000, 1);
    await fs.writeFile('/p/large', bytes);
    const { id } = await versions.save();
    await writeAll(fs, { '/p/large': bytes, '/p/a.txt': 'one' });
    fs.setTimes('/p/src/b.ts', { mtime: 1 });
    expect(await versions.diff(id)).toEqual([]);
    bytes[bytes.length - 1]! ^= 1;
    await fs.writeFile('/p/large', bytes);
    expect(await versions.diff(id)).toEqual([{ type: 'changed', path: '/large', entryType: 'file' }]);
  });
});

describe('restore', () => {
  test('is one change that touches only what differs, and advances its times', async () => {
    const { fs, versions, id } = await project();
    await writeAll(fs, { '/p/a.txt': 'ONE', '/p/new/d': '', '/p/src/b.ts': 'two!' });
    fs.setTimes('/p/a.txt', { mtime: Date.now() + 60_000 });
    const handle = fs.open('/p/a.txt');
    const [changed, untouched] = [fs.stat('/p/a.txt'), ['/p/src', '/p/src/b.ts'].map((path) => fs.stat(path))];
    expect(await eventsDuring(fs, () => versions.restore(id))).toEqual([
      ['changed /p/a.txt', 'removed /p/new', 'removed /p/new/d'],
    ]);
    expect(fs.stat('/p/a.txt').mtimeMs).toBeGreaterThan(changed.mtimeMs);
    expect(['/p/src', '/p/src/b.ts'].map((path) => fs.stat(path))).toEqual(untouched);
    expect(new TextDecoder().decode(await handle.read())).toBe('one');
  });

  test('can be undone, unless it is told to save nothing', async () => {
    const { fs, versions, id } = await project();
    await writeAll(fs, { '/p/src/new': 'work' });
    const { backup } = await versions.restore(id, { backup: 'undo' });
    expect(await versions.restore(backup!.id, { backup: false })).toEqual({
      changes: [{ type: 'created', path: '/src/new', entryType: 'file' }],
      backup: undefined,
    });
    expect((await versions.list()).map(({ label }) => label)).toEqual(['first', 'undo']);
  });

  test('brings back a folder that is gone with its parents, and undoes a mode of 0', async () => {
    const fs = await open(new MemoryStore());
    await writeAll(fs, { '/a/p/src/x': 'x' });
    const versions = versionsOf(fs, '/a/p');
    const [{ id }, before] = [await versions.save(), await dumpFolder(fs, '/a/p')];
    fs.remove('/a', { recursive: true });
    expect((await versions.restore(id)).backup).toBeUndefined();
    await fs.writeFile('/a/p/src/x', 'y');
    for (const path of ['/a/p/src/x', '/a/p/src', '/a/p']) fs.chmod(path, 0);
    await versions.restore(id);
    expect(await dump(fs.sandbox('/a/p'))).toEqual(before);
  });

  test('of chosen paths leaves the others, and makes only the folders on the way', async () => {
    const { fs, versions, id } = await project();
    await writeAll(fs, { '/p/a.txt': 'edited', '/p/extra': '', '/p/kept': '' });
    fs.remove('/p/src', { recursive: true });
    expect((await versions.restore(id, { paths: ['src/b.ts', '/../extra'] })).changes).toEqual([
      { type: 'removed', path: '/extra', entryType: 'file' },
      { type: 'created', path: '/src', entryType: 'directory' },
      { type: 'created', path: '/src/b.ts', entryType: 'file' },
    ]);
    expect((await versions.restore(id, { paths: ['/src', '/src/b.ts'] })).changes).toEqual([
      { type: 'created', path: '/src/c.ts', entryType: 'file' },
    ]);
    expect((await versions.diff(id)).map(({ path }) => path)).toEqual(['/a.txt', '/kept']);
  });

  test('that cannot be done changes nothing, and writes through no link', async () => {
    const { fs, versions, id } = await project();
    fs.remove('/p/src', { recursive: true });
    fs.symlink('/tmp', '/p/src');
    await fs.writeFile('/p/a.txt', 'edited');
    const before = await dump(fs);
    expect(await outcome(versions.restore(id, { paths: ['/a.txt', '/src/b.ts'] }))).toBe('ENOTDIR');
    expect(await outcome(versions.restore(id, { paths: ['/a.txt', '/typo'] }))).toBe('ENOENT');
    expect([await dump(fs), (await versions.list()).length]).toEqual([before, 1]);
    await versions.restore(id);
    expect(fs.list('/tmp')).toEqual([]);
  });
});

test('prune removes by count and by age', async () => {
  const { versions } = await project();
  const start = Date.now();
  for (const hours of [1, 2, 3, 4]) {
    vi.spyOn(Date, 'now').mockReturnValue(start + hours * 3_600_000);
    await versions.save(`${hours}`);
  }
  const labels = async (list: Promise<{ label: string }[]>) => (await list).map(({ label }) => label);
  expect(await labels(versions.prune({ keep: 4 }))).toEqual(['first']);
  expect(await labels(versions.prune({ keep: 9, maxAge: 5_400_000 }))).toEqual(['1', '2']);
  expect(await labels(versions.list())).toEqual(['3', '4']);
});

test('prune leaves spared versions, which do not count towards keep', async () => {
  const { versions, id } = await project();
  for (const label of ['auto 1', 'mine', 'auto 2', id]) await versions.save(label);
  const labels = async () => (await versions.list()).map(({ label }) => label);
  await versions.prune({ keep: 1, spare: ({ label }) => !label.startsWith('auto') });
  expect(await labels()).toEqual(['first', 'mine', 'auto 2', id]);
  await versions.prune({ maxAge: 0, spare: [id, 'removed by another tab'] });
  expect([await labels(), await versions.diff(id)]).toEqual([['first'], []]);
});

test('calls that are not awaited run in order', async () => {
  const { fs, versions, id } = await project();
  const calls = [versions.save('a'), versionsOf(fs, '/p').save('b'), versions.remove(id)];
  expect((await versions.list()).map(({ label }) => label)).toEqual(['a', 'b']);
  await Promise.all(calls);
});

test('bad calls name their cause', async () => {
  const { store, fs, versions, id } = await project();
  const readOnly = versionsOf(await open(store, { readOnly: true }), '/p');
  const cases: [() => unknown, string, RegExp][] = [
    [() => versionsOf(undefined as never, '/p'), 'EINVAL', /FileSystem/],
    [() => versionsOf(fs, 5 as never), 'EINVAL', /string/],
    [() => versionsOf(fs.snapshot(), '/p'), 'ENOTSUP', /snapshot/],
    [() => fs.transaction((tx) => allVersionsOf(tx)), 'ENOTSUP', /transaction/],
    [() => versionsOf(fs, '/none').save(), 'ENOENT', /versions.save '\/none'/],
    [() => versionsOf(fs, '/p/a.txt').save(), 'ENOTDIR', /a.txt/],
    [() => versions.save('x'.repeat(4097)), 'EINVAL', /4096/],
    [() => versions.save({} as never), 'EINVAL', /label/],
    [() => versions.open('nope'), 'ENOENT', /no version 'nope'/],
    [() => versions.diff(id, 'nope'), 'ENOENT', /no version 'nope'/],
    [() => versionsOf(fs, '/').remove(id), 'ENOENT', /no version/],
    [() => versions.restore(undefined as never), 'EINVAL', /id is a string/],
    [() => versions.restore(id, ['/a.txt'] as never), 'EINVAL', /paths/],
    [() => versions.restore(id, { paths: '/a.txt' as never }), 'EINVAL', /array/],
    [() => versions.prune({}), 'EINVAL', /keep/],
    [() => versions.prune({ keep: NaN }), 'EINVAL', /keep/],
    [() => readOnly.save(), 'EROFS', /read-only/],
    [() => readOnly.remove(id), 'EROFS', /read-only/],
  ];
  for (const [call, code, message] of cases) {
    await expect((async () => call())()).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
  }
  expect(await versions.list()).toHaveLength(1);
});

describe('a slip does not destroy', () => {
  type Loose = Record<keyof Versions, (...args: unknown[]) => Promise<unknown>>;
  const loosely = (call: unknown) => call as (...args: unknown[]) => unknown;

  test.each<[string, (versions: Loose, id: string, fs: FileSystem) => unknown]>([
    ['versionsOf with ignore', (_, __, fs) => loosely(versionsOf)(fs, '/p', { ignore: ['.git'] })],
    ['versionsOf with excludes', (_, __, fs) => loosely(versionsOf)(fs, '/p', { excludes: ['.git'] })],
    ['versionsOf with bare patterns', (_, __, fs) => loosely(versionsOf)(fs, '/p', ['.git'])],
    ['versionsOf with a RegExp', (_, __, fs) => loosely(versionsOf)(fs, '/p', { exclude: [/git/] })],
    ['versionsOf with too many patterns', (_, __, fs) => versionsOf(fs, '/p', { exclude: 'abc\n'.repeat(20_000) })],
    ['allVersionsOf with exclude', (_, __, fs) => loosely(allVersionsOf)(fs, { exclude: ['.git'] })],
    ['moveVersions with overwrite', (_, __, fs) => loosely(moveVersions)(fs, '/p', '/q', { overwrite: true })],
    ['save with exclude', (versions) => versions.save('x', { exclude: ['.git'] })],
    ['restore of no paths without recursion', (versions, id) => versions.restore(id, { recursive: false })],
    ['prune sparing a label', (versions) => versions.prune({ keep: 0, spare: ['first'] })],
    ['prune sparing a bare id', (versions, id) => versions.prune({ keep: 0, spare: id })],
    ['prune sparing objects', (versions, id) => versions.prune({ keep: 0, spare: [{ id }] })],
    ['prune sparing with a promise', (versions) => versions.prune({ keep: 0, spare: async () => true })],
    ['prune sparing with a throw', (versions) => versions.prune({ keep: 0, spare: () => JSON.parse('') })],
    ['allVersionsOf with a path', (_, __, fs) => loosely(allVersionsOf)(fs, '/p')],
    ['save({ label })', (versions) => versions.save({ label: 'x' })],
    ['save with paths', (versions) => versions.save('x', { paths: ['/a.txt'] })],
    ['list with a bare path', (versions) => versions.list('/a.txt')],
    ['list with paths', (versions) => versions.list({ paths: ['/a.txt'] })],
    ['diff with paths', (versions, id) => versions.diff(id, { paths: ['/a.txt'] })],
    ['diff with paths after toId', (versions, id) => versions.diff(id, undefined, { paths: ['/a.txt'] })],
    ['open with a path', (versions, id) => versions.open(id, '/src')],
    ['open for writing', (versions, id) => versions.open(id, { readOnly: false })],
    ['restore with exclude', (versions, id) => versions.restore(id, { exclude: ['/new'] })],
    ['restore with pahts', (versions, id) => versions.restore(id, { pahts: ['/a.txt'] })],
    ['restore with a Set', (versions, id) => versions.restore(id, new Set(['/a.txt']))],
    ['restore with a bare path', (versions, id) => versions.restore(id, '/a.txt')],
    ['restore with path and paths', (versions, id) => versions.restore(id, { path: '/a.txt', paths: ['/'] })],
    ['restore with dryRun', (versions, id) => versions.restore(id, { dryRun: true })],
    ['restore without overwrite', (versions, id) => versions.restore(id, { overwrite: false })],
    ['restore after an abort', (versions, id) => versions.restore(id, { signal: AbortSignal.abort() })],
    ['remove with paths', (versions, id) => versions.remove(id, { paths: ['/a.txt'] })],
    ['remove with a second id', (versions, id) => versions.remove(id, id)],
    ['prune with maxage', (versions) => versions.prune({ keep: 0, maxage: 1e9 })],
    ['prune with Keep', (versions) => versions.prune({ Keep: 5, maxAge: 0 })],
    ['prune with except', (versions, id) => versions.prune({ keep: 0, except: [id] })],
    ['prune with dryRun', (versions) => versions.prune({ keep: 0, dryRun: true })],
    ['prune with a number', (versions) => versions.prune(0)],
  ])('%s gives EINVAL', async (_, slip) => {
    const { fs, versions, id } = await project();
    await fs.writeFile('/p/new', 'a day of work');
    expect(await outcome(() => slip(versions as never, id, fs))).toBe('EINVAL');
    expect([fs.exists('/p/new'), (await versions.list()).length]).toEqual([true, 1]);
  });

  test('path, label and force are honoured, and so is a call from map', async () => {
    const { fs, versions, id } = await project();
    await writeAll(fs, { '/p/new': '', '/p/a.txt': 'edited' });
    expect(await versions.restore(id, { path: '/a.txt', label: 'mine' } as never)).toMatchObject({
      changes: [{ path: '/a.txt' }],
      backup: { label: 'mine' },
    });
    await loosely(versions.remove.bind(versions))('gone', { force: true });
    await Promise.all([id].map(versions.remove, versions));
    expect(await versions.list()).toMatchObject([{ label: 'mine' }]);
  });
});

test('`await using` closes an open version', async () => {
  const { versions, id } = await project();
  const opened = await versions.open(id);
  {
    await using old = opened;
    expect(await old.readText('/a.txt')).toBe('one');
  }
  expect(opened.closed).toBe(true);
});

test('two histories stay apart although Math.random always gives the same', async () => {
  vi.spyOn(Math, 'random').mockReturnValue(0);
  const { fs, versions } = await project();
  await versionsOf(fs, '/p/src').save('second');
  expect(await versions.list()).toMatchObject([{ label: 'first' }]);
});

test('a guest is told that versions are for its host', async () => {
  const { port1, port2 } = new MessageChannel();
  const share = shareFileSystem((await project()).fs, port1);
  const guest = await connectFileSystem(port2);
  expect(await outcome(() => versionsOf(guest, '/p'))).toBe('ENOTSUP');
  await guest.close();
  await share.close();
});

describe('damage', () => {
  const damageNewPacks = async (store: MemoryStore, work: () => Promise<unknown>) => {
    const old = new Set(store.packs.keys());
    await work();
    return () => store.packs.forEach(({ data }, id) => old.has(id) || data.fill(7));
  };

  test('to bytes that only a version holds is found by check(), which names the version', async () => {
    const { store, fs, versions } = await project();
    const packsBefore = new Set(store.packs.keys());
    await fs.writeFile('/p/secret', 'only in the version');
    const pack = [...store.packs].find(([id]) => !packsBefore.has(id))![1];
    const { id } = await versions.save('second');
    fs.remove('/p/secret');
    pack.data.fill(7);
    expect(await fs.check()).toEqual([{ path: '/', message: expect.stringContaining(`${id} ('second') of /p`) }]);
    expect(await fs.sandbox('/p').check()).toEqual([]);
    expect(await outcome((await versionsOf(await open(store), '/p').open(id)).readFile('/secret'))).toBe('EIO');
  });

  test("to a version's list of files stops neither a new save nor a removal", async () => {
    const { store, fs, versions: first, id } = await project();
    await fs.writeFile('/p/a.txt', 'edited');
    (await damageNewPacks(store, () => first.save()))();
    const again = await open(store);
    const versions = versionsOf(again, '/p');
    const damaged = (await versions.list())[1]!.id;
    expect(await outcome(versions.restore(damaged))).toBe('EIO');
    const sound = await versions.save();
    for (const each of [id, damaged]) await versions.remove(each);
    expect(await dumpVersion(versions, sound.id)).toEqual(await dumpFolder(again, '/p'));
    expect(await again.check()).toEqual([]);
  });
});
