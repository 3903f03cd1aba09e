import { unzipSync } from 'fflate';
import { bindQt, mount } from 'qvfs';
import { createNodeFs } from 'qvfs/fs';
import { remoteFolder } from 'qvfs/remote';
import { serveFiles } from 'qvfs/service-worker';
import { exportZip } from 'qvfs/zip';
import { describe, expect, test, vi } from 'vitest';
import { isPiece } from '../../../src/contents/pieces.js';
import { EAGER, outcome } from '../../storage/helpers.js';
import { packBytes } from '../../storage/stores.js';
import { connect } from '../port/pair.js';
import { newHost, OFFLINE, textOf, textsIn, updated } from './host.js';

const FILES = {
  '/a/one.txt': textOf('one', 400),
  '/a/two.txt': textOf('two', 600),
  '/b/empty': '',
  '/b/large.txt': textOf('large', 5000),
};

test('an update brings every name and size, and fetches no contents', async () => {
  const { host, fs, assets, first } = await updated({ ...FILES, '/c': null });
  expect(first.changes.map(({ path }) => path)).toEqual([
    '/a',
    '/a/one.txt',
    '/a/two.txt',
    '/b',
    '/b/empty',
    '/b/large.txt',
    '/c',
  ]);
  const { QDir, QFileInfo } = bindQt(fs);
  expect(new QDir('/assets/b').entryList(QDir.Files)).toEqual(['empty', 'large.txt']);
  expect(new QFileInfo('/assets/b/large.txt').size()).toBe(5000);
  await fs.compact();
  expect([await fs.check(), await assets.status(), host.takeCount()]).toEqual([[], { here: 0, total: 6000 }, 0]);
});

test('a read fetches only its pieces, once, and they are kept for every tab', async () => {
  const { host, fs, assets, newTab } = await updated(FILES);
  const texts = await Promise.all(['one', 'two', 'one'].map((name) => fs.readText(`/assets/a/${name}.txt`)));
  expect([texts[1], host.takeCount()]).toEqual([FILES['/a/two.txt'], 1]);
  const range = await new Response(fs.createReadStream('/assets/b/large.txt', { start: 2900, end: 3100 })).text();
  expect([range, host.takeCount()]).toEqual([FILES['/b/large.txt'].slice(2900, 3100), 2]);
  expect(await assets.status(['/b', '/b/large.txt'])).toEqual({ here: 2000, total: 5000 });
  host.fault = OFFLINE;
  expect(await (await newTab()).readText('/assets/a/one.txt')).toBe(FILES['/a/one.txt']);
});

test('a walk through a folder fetches nothing ahead', async () => {
  const names = Array.from({ length: 30 }, (_, index) => `/${index + 10}`);
  const { host, fs } = await updated(Object.fromEntries(names.map((name) => [name, textOf(name, 1000)])));
  for (const name of names.slice(0, 12)) await fs.readFile(`/assets${name}`);
  expect(host.takeCount()).toBe(12);
});

describe('a tab that has set up no remote folder reads them', () => {
  const plainTab = async () => (await updated(FILES)).newTab();

  test('through qvfs/fs', async () => {
    const { promises } = createNodeFs(await plainTab());
    expect(await promises.readFile('/assets/b/large.txt', 'utf8')).toBe(FILES['/b/large.txt']);
  });

  test('into a zip', async () => {
    const members = unzipSync(await new Response(exportZip(await plainTab(), '/assets')).bytes());
    expect(new TextDecoder().decode(members['b/large.txt'])).toBe(FILES['/b/large.txt']);
  });

  test('through serveFiles', async () => {
    const response = await serveFiles(await plainTab())(new Request('http://app.test/assets/a/one.txt'));
    expect(await response.text()).toBe(FILES['/a/one.txt']);
  });

  test('in a sandbox and a snapshot', async () => {
    const fs = await plainTab();
    expect(await fs.sandbox('/assets/a').readText('/one.txt')).toBe(FILES['/a/one.txt']);
    expect(await textsIn(fs.snapshot())).toEqual(FILES);
  });
});

test('a guest reads them, learns no URL, and cannot set one up', async () => {
  const { host, fs } = await updated(FILES);
  const { guest, wire } = await connect(fs.sandbox('/assets'));
  host.fault = OFFLINE;
  expect(await outcome(guest.readFile('/b/large.txt'))).toBe('ENETUNREACH');
  host.fault = undefined;
  expect(await textsIn(guest, '/')).toEqual(FILES);
  expect(JSON.stringify(wire.toGuest)).not.toMatch(/pieces|127\.0\.0\.1/);
  expect(await outcome(() => remoteFolder(guest, '/mine', host.index))).toBe('ENOTSUP');
});

test('a read-only mount reads them and stores nothing', async () => {
  const { host, store, newTab } = await updated(FILES);
  const before = [packBytes(store), store.log.size];
  const fs = await newTab({ readOnly: true, cacheBytes: 0 });
  expect([await textsIn(fs), await textsIn(fs), host.takeCount()]).toEqual([FILES, FILES, 6]);
  expect([packBytes(store), store.log.size]).toEqual(before);
  const assets = host.folderIn(fs);
  expect(await Promise.all([assets.update(), assets.download(), assets.evict()].map(outcome))).toEqual(
    Array(3).fill('EROFS'),
  );
});

test('files that are not here can be edited, copied, renamed and removed, without a request', async () => {
  const { host, fs } = await updated(FILES);
  await fs.writeFile('/assets/a/one.txt', '!', { append: true });
  fs.copy('/assets/b/large.txt', '/copy');
  fs.rename('/assets/a/two.txt', '/moved');
  fs.remove('/assets/b', { recursive: true });
  await fs.compact();
  expect(host.takeCount()).toBe(0);
  const texts = await Promise.all(['/assets/a/one.txt', '/copy', '/moved'].map((path) => fs.readText(path)));
  expect(texts).toEqual([`${FILES['/a/one.txt']}!`, FILES['/b/large.txt'], FILES['/a/two.txt']]);
});

test('where nothing can be fetched synchronously, a synchronous read says so, and a preload helps', async () => {
  const host = await newHost();
  host.publish(FILES);
  const fs = await mount('app', { storage: 'memory' });
  await host.folderIn(fs).update();
  expect(() => fs.readFileSync('/assets/a/one.txt')).toThrow(/^EAGAIN.*preload/);
  await fs.preload('/assets/a');
  expect([fs.readFileSync('/assets/a/one.txt').length, host.takeCount()]).toEqual([400, 1]);
});

test('a preload follows an update, and no commit waits for the server', async () => {
  const { host, fs, assets, newTab } = await updated(FILES);
  const other = await newTab();
  await Promise.all([fs.preload('/assets/a'), other.preload('/assets/a')]);
  host.publish({ ...FILES, '/a/one.txt': 'new' });
  await assets.update();
  expect(fs.readFileSync('/assets/a/one.txt').length).toBe(3);

  host.publish({ ...FILES, '/a/one.txt': 'newer' });
  await host.folderIn(await newTab()).update();
  const held: (() => unknown)[] = [];
  host.fault = (response, bytes) => held.push(() => response.end(bytes));
  await other.writeFile('/note', 'saved');
  expect(await outcome(() => other.readFileSync('/assets/a/one.txt'))).toBe('EAGAIN');
  host.fault = undefined;
  for (const answer of held) answer();
  await vi.waitFor(() => expect(other.readFileSync('/assets/a/one.txt').length).toBe(5), { timeout: 30_000 });
});

test('compaction does not merge pieces, and check finds damage in one', async () => {
  const { host, store, newTab } = await updated({ '/file': textOf('x', 4000) }, 100);
  const fs = await newTab({ tuning: EAGER });
  const assets = host.folderIn(fs);
  await assets.download();
  await fs.compact();
  const pieces = [...store.packs].filter(([id]) => isPiece(id));
  expect(pieces).toHaveLength(40);
  pieces[7]![1].data[0]! ^= 1;
  expect(await fs.check()).toEqual([{ path: '/assets/file', message: 'its contents are unreadable' }]);
  await assets.evict();
  expect([await fs.readText('/assets/file'), await fs.check()]).toEqual([textOf('x', 4000), []]);
});
