import { readFileSync } from 'node:fs';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { type FileSystem, FsError } from '../../src/index.js';
import { TUNING } from '../../src/storage/tuning.js';
import { dump, EAGER, noise } from './helpers.js';
import { heardBy, origin } from './origin.js';
import { open } from './stores.js';

type Change = (fs: FileSystem) => unknown;

afterEach(() => void vi.useRealTimers());

/** Every file's text by its path. */
async function texts(fs: FileSystem) {
  const files = Object.entries(await dump(fs)).filter(([, line]) => line.startsWith('file'));
  return Object.fromEntries(files.map(([path, line]) => [path, line.slice('file 644 '.length)]));
}

/** A page makes changes as it leaves, and a worker, which runs no wills, makes others before the next page comes. */
async function leaveBehind(will: Change, since: Change, tuning = TUNING) {
  const site = origin(Infinity, { tuning });
  const page = await site.visit();
  await page.fs.writeFile('/p/doc', 'old', { recursive: true });
  page.leave();
  will(page.fs);
  const worker = await open(site.store, { tuning });
  await since(worker);
  await worker.close();
  return { ...site, page };
}

const save: Change = (fs) => fs.writeFileSync('/p/doc', 'newer');

const byHandle: Change = (fs) => {
  const handle = fs.open('/p/doc', 'r+');
  handle.truncate(0);
  handle.write('mi');
  handle.write('ne');
};

const WAYS_TO_SAVE: [string, Change][] = [
  ['at once', (fs) => fs.writeFileSync('/p/doc', 'mine', { recursive: true })],
  ['in parts', (fs) => (fs.writeFileSync('/p/doc', 'mi'), fs.writeFileSync('/p/doc', 'ne', { append: true }))],
  ['by appending', (fs) => fs.writeFileSync('/p/doc', 'mine', { append: true })],
  ['through a handle', byHandle],
  ['through a new handle', (fs) => fs.open('/p/doc', 'w').write('mine')],
  ['by renaming', (fs) => (fs.writeFileSync('/doc.tmp', 'mine'), fs.rename('/doc.tmp', '/p/doc'))],
];

const CHANGES_SINCE: [string, Change, object][] = [
  ['saved', save, { '/p/doc': 'newer' }],
  ['removed', (fs) => fs.remove('/p/doc'), {}],
  ['removed with its folder', (fs) => fs.remove('/p', { recursive: true }), {}],
  ['renamed', (fs) => fs.rename('/p/doc', '/p/other'), { '/p/other': 'old' }],
  ['replaced', (fs) => (fs.remove('/p/doc'), fs.writeFileSync('/p/doc', 'old')), { '/p/doc': 'old' }],
];

describe.each(WAYS_TO_SAVE)('a file that a page saved %s', (_way, will) => {
  test.each(CHANGES_SINCE)('and that was %s since, stays so, and the app hears', async (_name, since, left) => {
    // No time passes, so the clock cannot tell which came first.
    vi.useFakeTimers({ toFake: ['Date'] });
    const { visit, storage } = await leaveBehind(will, since);
    const { fs } = await visit();
    expect(await texts(fs)).toEqual({ ...left, '/lost+found/p/doc': 'mine' });
    expect((await heardBy(fs)).join()).toContain('-> /lost+found/p/doc');
    expect([Object.keys(storage), await fs.check()]).toEqual([[], []]);
  });

  test('is stored, whatever the clock says and wherever its old bytes have moved', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const { visit, page } = await leaveBehind(will, async (worker) => {
      for (let index = 0; index < 40; index++) await worker.writeFile(`/tmp/${index}`, 'x');
      await worker.compact();
      vi.setSystemTime(Date.now() - 3_600_000);
    });
    const { fs } = await visit();
    const { id, revision } = page.fs.stat('/p/doc');
    expect([await fs.readText('/p/doc'), await heardBy(fs)]).toEqual([await page.fs.readText('/p/doc'), []]);
    expect(fs.stat('/p/doc')).toMatchObject({ id, revision });
  });
});

test.each<[string, Change, Change, object]>([
  ['removes no file that was saved', (fs) => fs.remove('/p/doc'), save, { '/p/doc': 'newer' }],
  ['cuts no file that was saved', (fs) => fs.truncate('/p/doc'), save, { '/p/doc': 'newer' }],
  [
    'removes no folder that has a new file',
    (fs) => fs.remove('/p', { recursive: true }),
    (fs) => fs.writeFileSync('/p/new', 'new'),
    { '/p/doc': 'old', '/p/new': 'new' },
  ],
  [
    'copies over no new file',
    (fs) => fs.copy('/p/doc', '/new'),
    (fs) => fs.writeFileSync('/new', 'new'),
    { '/p/doc': 'old', '/new': 'new' },
  ],
  [
    'brings back no name that has come and gone',
    (fs) => fs.writeFileSync('/new', 'mine'),
    async (fs) => (await fs.writeFile('/new', 'new'), fs.remove('/new')),
    { '/p/doc': 'old', '/lost+found/new': 'mine' },
  ],
  [
    'brings back no folder',
    (fs) => (fs.mkdir('/p', { recursive: true }), fs.writeFileSync('/p/new', 'mine')),
    (fs) => fs.remove('/p', { recursive: true }),
    { '/lost+found/p/new': 'mine' },
  ],
  [
    'writes nothing into the place of a folder that it could not move there',
    (fs) => (fs.rename('/p', '/q'), fs.writeFileSync('/q/new', 'mine')),
    (fs) => fs.writeFileSync('/q/theirs', 'new', { recursive: true }),
    { '/p/doc': 'old', '/q/theirs': 'new', '/lost+found/q/new': 'mine' },
  ],
  [
    'stores what builds on nothing that was refused',
    (fs) => (fs.writeFileSync('/p/doc', 'mine'), fs.copy('/p/doc', '/copy'), fs.writeFileSync('/p/apart', 'apart')),
    save,
    { '/p/doc': 'newer', '/p/apart': 'apart', '/lost+found/p/doc': 'mine' },
  ],
])('a late will %s', async (_name, will, since, expected) => {
  const { fs } = await (await leaveBehind(will, since)).visit();
  expect(await texts(fs)).toEqual(expected);
  expect(await heardBy(fs)).not.toEqual([]);
});

test('folders that both have made merge, and what both have removed is no conflict', async () => {
  const change = (name: string) => (fs: FileSystem) => {
    fs.remove('/p/doc', { force: true });
    fs.mkdir('/logs/today', { recursive: true });
    fs.open(`/logs/today/${name}`, 'a').write(name);
  };
  const { fs } = await (await leaveBehind(change('a'), change('b'))).visit();
  expect([await texts(fs), await heardBy(fs)]).toEqual([{ '/logs/today/a': 'a', '/logs/today/b': 'b' }, []]);
});

test('once the log is cut, a will still changes a file that is as it was, but makes no new name', async () => {
  const will: Change = (fs) => ['/p/doc', '/new'].forEach((path) => fs.writeFileSync(path, 'mine'));
  const since: Change = async (fs) => {
    for (let count = 0; count < 50; count++) await fs.writeFile('/other', 'x');
  };
  const { fs } = await (await leaveBehind(will, since, EAGER)).visit();
  expect(await texts(fs)).toEqual({ '/p/doc': 'mine', '/other': 'x', '/lost+found/new': 'mine' });
});

test('a will that cannot be stored holds up no other, is reported, and is tried again', async () => {
  const { visit, store } = origin();
  const [first, second] = [await visit(), await visit()];
  for (const [{ fs, leave }, name] of [[first, 'large'] as const, [second, 'small'] as const]) {
    leave();
    fs.writeFileSync(`/${name}`, name === 'large' ? noise(50_000, 1) : name);
  }
  const append = store.append.bind(store);
  const full = vi.spyOn(store, 'append').mockImplementation(async (commit) => {
    if (commit.packs.some(({ size }) => size > 1000)) throw new FsError('EIO', 'commit');
    return append(commit);
  });
  const { fs } = await visit();
  expect([fs.exists('/large'), fs.exists('/small'), await heardBy(fs)]).toEqual([false, true, ['EIO']]);
  full.mockRestore();
  expect((await visit()).fs.stat('/large').size).toBe(50_000);
});

test('the next page hears of a change that was too large, and of a will that is damaged', async () => {
  const { visit, storage } = await leaveBehind(
    (fs) => fs.writeFileSync('/large', noise(6 << 20, 1)),
    () => {},
  );
  storage.setItem('qvfs:will:"test":1:1', '{"cut');
  expect(await heardBy((await visit()).fs)).toEqual(['EBADMSG', 'EFBIG']);
  expect(await heardBy((await visit()).fs)).toEqual([]);
});

describe('a page that comes back from the back/forward cache', () => {
  const append: Change = (fs) => fs.writeFileSync('/p/doc', '+mine', { append: true });
  const elsewhere: Change = (fs) => fs.writeFileSync('/other', 'x');

  test('stores its changes although its will is gone', async () => {
    const { page, storage } = await leaveBehind(append, elsewhere);
    for (const key of Object.keys(storage)) storage.removeItem(key);
    page.comeBack();
    await page.fs.flush();
    expect(await texts(page.fs)).toEqual({ '/p/doc': 'old+mine', '/other': 'x' });
  });

  test.each([0, 200])('does not repeat what the next page has stored, %i commits ago', async (commits) => {
    const { page, visit } = await leaveBehind(append, elsewhere, EAGER);
    const next = await visit();
    for (let count = 0; count < commits; count++) await next.fs.writeFile('/other', 'x');
    page.comeBack();
    expect([await heardBy(page.fs), await texts(page.fs)]).toEqual([[], { '/p/doc': 'old+mine', '/other': 'x' }]);
  });

  test('replaces nothing that was saved while it was away', async () => {
    const { page } = await leaveBehind((fs) => fs.writeFileSync('/p/doc', 'mine'), save);
    page.comeBack();
    expect(await heardBy(page.fs)).toEqual(['/p/doc -> /lost+found/p/doc']);
    expect(await texts(page.fs)).toEqual({ '/p/doc': 'newer', '/lost+found/p/doc': 'mine' });
  });
});

describe.each([2, 3])('the wills of format %i', (format) => {
  /** A store in memory and its `localStorage`, as a page of that format left them. */
  function released() {
    const site = origin();
    const text = readFileSync(new URL(`../fixtures/storage/format-${format}.wills.json`, import.meta.url), 'utf8');
    const { log, packs, wills } = JSON.parse(text, (_, value) =>
      value?.$bytes ? new Uint8Array(Buffer.from(value.$bytes, 'base64')) : value,
    );
    for (const [position, record] of log) site.store.log.set(position, record);
    for (const [id, pack] of packs) site.store.packs.set(id, pack);
    Object.assign(site.storage, wills);
    return site;
  }

  const REST = { '/template/b': 'b', '/template/c': 'c', '/new/b': 'b', '/x/y/z': 'deep', '/tmp/boxed': 'boxed' };

  test('still run', async () => {
    const { fs } = await released().visit();
    const expected = { ...REST, '/new/c': 'C', '/doc': 'mine', '/log': 'old, more' };
    expect([await texts(fs), await heardBy(fs)]).toEqual([expected, []]);
  });

  test('replace and extend nothing that has changed', async () => {
    const { visit, store } = released();
    const worker = await open(store);
    await Promise.all(['/doc', '/log'].map((path) => worker.writeFile(path, 'newer')));
    const kept = { '/lost+found/doc': 'mine', '/lost+found/log': ', more' };
    expect(await texts((await visit()).fs)).toEqual({
      ...REST,
      '/new/c': 'C',
      '/doc': 'newer',
      '/log': 'newer',
      ...kept,
    });
  });
});

test('a will goes on from its first part, which another page stores just as this one reads the log', async () => {
  const { visit, store, storage } = origin();
  const [page, early, late] = [await visit(), await visit(), await visit()];
  page.leave();
  page.fs.writeFileSync('/log', 'a');
  page.fs.writeFileSync('/log', 'b', { append: true });
  const firstPart = Object.keys(storage);
  page.fs.writeFileSync('/log', 'c', { append: true });

  // A browser shows keys to other pages one by one, and the early page has seen only the first.
  const unseen = Object.entries(storage).filter(([key]) => !firstPart.includes(key));
  const { readAfter } = store;
  let reads = 0;
  vi.spyOn(store, 'readAfter').mockImplementation(async (position) => {
    // The late page first catches up, and then reads the log for the will.
    if (++reads === 2) {
      for (const [key] of unseen) storage.removeItem(key);
      await early.executor.executeAll();
    }
    return readAfter.call(store, position);
  });
  await late.executor.executeAll();
  expect([await heardBy(late.fs), await texts(late.fs)]).toEqual([[], { '/log': 'abc' }]);
});
