import { afterAll, beforeAll, expect, test } from 'vitest';
import type { Driver } from '../../storage/browsers/browser-suite.js';
import { LONG_RUN } from '../../storage/helpers.js';
import { type Remote, serve, type Site } from '../../support/browser.js';
import type * as Page from './disk.page.js';
import { brief } from './helpers.js';
import { withoutSwapFiles } from './model.js';

const PATIENTLY = { timeout: 60_000 };

/** Handles of the origin's private file system, beside real IndexedDB and Web Locks. */
export function describePrivateFolders(startBrowser: () => Promise<Driver>) {
  let site: Site;
  let browser: Driver;
  let call: Remote<typeof Page>;
  const open = async () => {
    const tab = await browser.open(site.url);
    return { ...tab, call: tab.call as unknown as Remote<typeof Page> };
  };

  beforeAll(async () => {
    site = await serve({ page: new URL('./disk.page.ts', import.meta.url) });
    browser = await startBrowser();
    ({ call } = await open());
  });
  afterAll(() => Promise.all([browser?.close(), site?.stop()]));

  test('random edits on both sides end in step, with nothing lost', { timeout: 900_000 }, async () => {
    const reached: string[] = [];
    for (let seed = 1; seed <= (LONG_RUN ? 40 : 2); seed++) reached.push(...(await call.runModel(seed, 15)));
    expect(reached).toEqual(expect.arrayContaining(['both-edited', 'removed disk file', 'removed stored file']));
    expect(reached.filter((code) => code.startsWith('E'))).toEqual([]);
  });

  test('files of several pieces arrive whole', async () => {
    await call.start('large', '/large');
    const { sent, arrived } = await call.sendLargeFiles(9_000_001);
    expect([arrived, brief(await call.sync())]).toEqual([sent, []]);
  });

  test('a folder of the same name with the same files is known for another', async () => {
    for (const path of ['/one/app', '/two/app'] as const) {
      await call.start('twins', path);
      await call.use('disk', 'write', '/a', 'a');
      if (path === '/one/app') await call.sync();
    }
    await expect(call.sync()).rejects.toThrow(/the folder on disk is not the one/);
    await call.forget();
    expect(brief(await call.sync())).toEqual([]);
  });

  test('a second tab waits its turn, and finishes what a reload has cut off', async () => {
    const first = await open();
    await first.call.start('tabs', '/tabs');
    for (const name of 'abc') await first.call.use('stored', 'write', `/${name}`, name);
    await first.call.syncAndHang(1);
    await call.start('tabs', 'kept');
    expect(await call.syncBriefly()).toBe('ECANCELED');
    const waiting = call.sync();
    await expect.poll(() => first.call.waitingLocks(), PATIENTLY).toBe(1);
    await first.reload();
    // The browser may not have let go of the files that were open yet.
    expect((await waiting).conflicts).toEqual([]);
    await expect.poll(async () => brief(await call.sync()), PATIENTLY).toEqual([]);
    expect(withoutSwapFiles(await call.use('disk', 'list'))).toEqual({ '/a': 'a', '/b': 'b', '/c': 'c' });
    await first.close();
  });

  test('a watch carries edits both ways', async () => {
    await call.start('watched', '/watched');
    await call.watch(100);
    await call.use('stored', 'write', '/d/a', 'ours');
    await call.use('disk', 'write', '/b', 'disk');
    for (const side of ['stored', 'disk'] as const) {
      await expect.poll(() => call.use(side, 'list'), PATIENTLY).toEqual({ '/d': null, '/d/a': 'ours', '/b': 'disk' });
    }
    await call.stopWatching();
  });
}
