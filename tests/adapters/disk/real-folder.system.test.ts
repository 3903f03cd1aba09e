// A folder of this machine, dropped onto a page in Chromium, and changed from outside through Node.
import * as disk from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import type { DiskFolderOptions } from '../../../src/adapters/disk/index.js';
import { LONG_RUN, seededRandom } from '../../storage/helpers.js';
import { type Browser, launch, serve, type Site } from '../../support/browser.js';
import { drop } from '../web/drop.js';
import type * as Page from './disk.page.js';
import { brief } from './helpers.js';
import { EXCLUDE, type Folder, type Listing, Model, withoutSwapFiles } from './model.js';
import { allowEditingFiles } from './real-folder.js';

const PATIENTLY = { timeout: 60_000 };
const work = disk.mkdtempSync(join(tmpdir(), 'qvfs-disk-'));
let site: Site;
let browser: Browser;

function realFolder(name: string) {
  const top = join(work, name);
  const made = (path: string) => (disk.mkdirSync(dirname(top + path), { recursive: true }), top + path);
  const list = (folder = '', listing: Listing = {}) => {
    for (const entry of disk.readdirSync(top + folder, { withFileTypes: true })) {
      const path = `${folder}/${entry.name}`;
      if (entry.isFile()) listing[path] = disk.readFileSync(top + path, 'utf8');
      if (entry.isDirectory()) list(path, Object.assign(listing, { [path]: null }));
    }
    return listing;
  };
  made('/any');
  return {
    top,
    list: () => list(),
    write: (path: string, text: string) => disk.writeFileSync(made(path), text),
    mkdir: (path: string) => made(`${path}/any`),
    remove: (path: string) => disk.rmSync(top + path, { recursive: true }),
    rename: (from: string, to: string) => disk.renameSync(top + from, made(to)),
  };
}

async function pair(name: string, { top }: { top: string }, options?: DiskFolderOptions, where = browser) {
  const { page, call } = await where.open<typeof Page>(site);
  await drop(page, [top]);
  await expect.poll(() => call.hasDrop(), PATIENTLY).toBe(true);
  await call.start(name, 'dropped', options);
  const calls = ['list', 'write', 'mkdir', 'remove', 'rename'] as const;
  const stored = Object.fromEntries(
    calls.map((each) => [each, (...args: string[]) => call.use('stored', each, ...args)]),
  );
  return { call, stored: stored as unknown as Folder, sync: async () => brief(await call.sync()) };
}

beforeAll(async () => {
  site = await serve({ page: new URL('./disk.page.ts', import.meta.url) });
  browser = await launch();
  await allowEditingFiles(browser, site);
});
afterAll(async () => {
  await Promise.all([browser?.close(), site?.stop()]);
  disk.rmSync(work, { recursive: true });
});

test('a dropped folder can be read at once, and written once that is allowed, through the handle that was kept', async () => {
  const browser = await launch();
  onTestFinished(() => browser.close());
  const real = realFolder('asked');
  real.write('/a', 'a');
  const { call, stored, sync } = await pair('asked', real, {}, browser);
  await stored.write('/b', 'b');
  await expect(sync()).rejects.toThrow(/^EACCES.*requestPermission/);
  expect(brief(await call.sync({ direction: 'from-disk' }))).toEqual(['created stored /a']);
  await allowEditingFiles(browser, site);
  const later = await browser.open<typeof Page>(site);
  await later.call.start('asked', 'kept');
  expect([brief(await later.call.sync()), real.list()]).toEqual([['created disk /b'], { '/a': 'a', '/b': 'b' }]);
});

test('random edits on both sides end in step, with nothing lost', { timeout: 900_000 }, async () => {
  const reached: string[] = [];
  for (let seed = 1; seed <= (LONG_RUN ? 40 : 2); seed++) {
    const real = realFolder(`model ${seed}`);
    const { call, stored } = await pair(`model ${seed}`, real, { exclude: EXCLUDE });
    await new Model([stored, real], seededRandom(seed)).run(call, 15, (it) => reached.push(it));
  }
  expect(reached).toEqual(expect.arrayContaining(['both-edited', 'removed disk file', 'removed stored file']));
  expect(reached.filter((code) => code.startsWith('E'))).toEqual([]);
});

test('links, modes, read-only files and names that the browser refuses or hides', async () => {
  const [real, outside] = [realFolder('odd'), realFolder('outside')];
  outside.write('/precious', 'outside');
  for (const path of ['/run.sh', '/read-only', '/d/seen', '/d/hidden:name', '/e/seen']) real.write(path, 'old');
  disk.writeFileSync(Buffer.concat([Buffer.from(`${real.top}/latin`), Buffer.of(0xe4)]), '');
  disk.chmodSync(`${real.top}/run.sh`, 0o755);
  disk.chmodSync(`${real.top}/read-only`, 0o444);
  for (const path of ['/to-folder', '/e/link']) disk.symlinkSync(outside.top, real.top + path);
  disk.symlinkSync(`${outside.top}/precious`, `${real.top}/to-file`);
  const { stored, sync } = await pair('odd', real);
  await sync();
  const long = `/${'n'.repeat(252)}`;
  for (const path of ['/run.sh', '/read-only', '/to-file', '/to-folder/precious', '/CON', '/a?', long])
    await stored.write(path, 'new');
  for (const path of ['/d', '/e']) await stored.remove(path);
  expect(await sync()).toEqual([
    ...['removed disk /d/seen', 'removed disk /e/seen', 'changed disk /run.sh', 'EINVAL /', 'EINVAL /CON'],
    ...['EINVAL /a?', 'ENOTEMPTY /d', 'ENOTEMPTY /e', `EBUSY ${long}`, 'EACCES /read-only'],
    ...['ENOENT /to-file', 'ENOENT /to-folder'],
  ]);
  expect([outside.list(), disk.statSync(`${real.top}/run.sh`).mode & 0o777]).toEqual([
    { '/precious': 'outside' },
    0o755,
  ]);
  expect([disk.readdirSync(`${real.top}/d`), disk.existsSync(real.top + long)]).toEqual([['hidden:name'], false]);
});

test('a folder that is moved away, or an older copy with the same times, stops it', async () => {
  const [real, copy] = [realFolder('now/app'), realFolder('backup/app')];
  real.write('/a', 'a');
  disk.cpSync(real.top, copy.top, { recursive: true, preserveTimestamps: true });
  real.write('/newer', 'newer');
  const { sync } = await pair('moved', real);
  await sync();
  await expect((await pair('moved', copy)).sync()).rejects.toThrow(/^ESTALE: the folder on disk is not the one/);
  disk.renameSync(real.top, `${real.top} away`);
  await expect(sync()).rejects.toThrow(/^ENOENT: the folder on disk is missing/);
  disk.renameSync(`${real.top} away`, real.top);
  expect(await sync()).toEqual([]);
});

test("the observer tells of an editor's save, a new tree and a removal", async () => {
  const real = realFolder('observed');
  for (const path of ['/src/a', '/old/b', '/c']) real.write(path, 'old');
  const { call, stored } = await pair('observed', real);
  // No look at the interval comes to its aid.
  await call.watch(1e9);
  const { id } = await call.stat('/src/a');
  const steps = [
    () => real.write('/c', 'new'),
    () => (real.write('/src/.a.tmp', 'saved'), real.rename('/src/.a.tmp', '/src/a')),
    () => real.write('/new/deep/d', 'new'),
    () => real.rename('/new', '/moved'),
    () => real.remove('/old'),
  ];
  for (const step of steps) {
    step();
    await expect.poll(() => stored.list(), PATIENTLY).toEqual(real.list());
  }
  expect((await call.stat('/src/a')).id).toBe(id);
  await call.stopWatching();
});

test('a browser that is killed while it writes leaves every file old, new or yet to be written', async () => {
  const real = realFolder('killed');
  const paths = Array.from({ length: 40 }, (_, index) => `/f${index}`);
  for (const path of ['/anchor', ...paths.filter((_, index) => index % 2)]) real.write(path, 'old');
  const { call, stored, sync } = await pair('killed', real);
  await sync();
  for (const path of paths) await stored.write(path, 'new');
  await call.syncAndHang(70);
  await browser.restart({ kill: true });
  expect(new Set(Object.values(withoutSwapFiles(real.list())))).toEqual(new Set(['old', 'new', '']));
  const later = (await browser.open<typeof Page>(site)).call;
  await later.start('killed', 'kept');
  for (const path of paths) await later.use('stored', 'write', path, 'newer');
  expect(await later.sync()).toMatchObject({ conflicts: [], problems: [] });
  const wanted = { '/anchor': 'old', ...Object.fromEntries(paths.map((path) => [path, 'newer'])) };
  expect([await later.use('stored', 'list'), withoutSwapFiles(real.list())]).toEqual([wanted, wanted]);
});
