import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test } from 'vitest';
import type { Driver } from '../../../storage/browsers/browser-suite.js';
import { hash, noise } from '../../../storage/helpers.js';
import { type Remote, serve } from '../../../support/browser.js';
import { Host, newHost, OFFLINE } from '../host.js';
import type * as Page from './page.js';

export const PIECE_BYTES = 200_000;
export const SCRIPTS = {
  page: new URL('./page.ts', import.meta.url),
  scripts: { '/worker.js': new URL('./worker.ts', import.meta.url) },
};

/** The last piece is too small for a Blob. */
const FILES = { '/a': noise(200_000, 1), '/b': noise(600_000, 2), '/c': noise(200_000, 3), '/d': noise(500, 4) };
const [A, B, C, D] = Object.values(FILES).map((bytes) => hash(bytes));

export function describeRemoteFolders(start: () => Promise<Driver>) {
  let host: Host;
  let driver: Driver;
  let name = '';

  beforeAll(async () => {
    [host, driver] = await Promise.all([serve(SCRIPTS).then((site) => new Host(site)), start()]);
    host.publish(FILES, PIECE_BYTES);
  });
  afterAll(() => Promise.all([driver.close(), host.site.stop()]));
  beforeEach(({ task }) => {
    name = task.name;
    host.fault = undefined;
    host.takeCount();
  });

  async function openTab() {
    const tab = await driver.open(host.site.url);
    onTestFinished(() => tab.close());
    const call = tab.call as unknown as Remote<typeof Page>;
    await call.open(name);
    return { call, reload: () => tab.reload().then(() => call.open(name)) };
  }

  test('what any tab has read or downloaded is there offline after a reload, until it is evicted', async () => {
    const [first, second] = [await openTab(), await openTab()];
    expect([await first.call.update(), host.takeCount()]).toEqual([4, 0]);
    await second.call.refresh();
    expect([await second.call.read('/assets/a'), host.takeCount()]).toEqual([A, 1]);
    expect([await first.call.download(['/a', '/b', '/d']), host.takeCount()]).toEqual(['ok', 4]);
    await second.reload();
    host.fault = OFFLINE;
    const readAll = () => Promise.all(Object.keys(FILES).map((path) => second.call.read(`/assets${path}`)));
    expect(await readAll()).toEqual([A, B, 'ENETUNREACH', D]);
    await first.call.evict(['/b']);
    await second.reload();
    expect([await readAll(), await second.call.check()]).toEqual([[A, 'ENETUNREACH', 'ENETUNREACH', D], []]);
  });

  test('tabs that fetch the same pieces at once both get them', async () => {
    const tabs = [await openTab(), await openTab()];
    for (const { call } of tabs) await call.update();
    expect(await Promise.all(tabs.map(({ call }) => call.download(['/'])))).toEqual(['ok', 'ok']);
    expect([await tabs[0]!.call.read('/assets/b'), await tabs[1]!.call.check()]).toEqual([B, []]);
  });

  test('a worker fetches synchronously, keeps it, and finds what the page downloads later', async () => {
    const { call } = await openTab();
    await call.update();
    host.fault = (response, bytes) => response.end(bytes.toReversed());
    expect(await call.inWorker(name, '/assets/a')).toEqual(['EBADMSG']);
    host.fault = undefined;
    host.takeCount();
    expect([await call.inWorker(name, '/assets/b', '/assets/b'), host.takeCount()]).toEqual([[B, B], 3]);
    expect((await call.status()).here).toBe(600_000);
    await call.download(['/c', '/d']);
    host.fault = OFFLINE;
    expect(await call.inWorker(name, ...Object.keys(FILES).map((path) => `/assets${path}`))).toEqual([
      'ENETUNREACH',
      B,
      C,
      D,
    ]);
  });

  test('cookies go to another origin from every tab, once an update has asked for that', async () => {
    const headers = { 'access-control-allow-origin': host.site.url, 'access-control-allow-credentials': 'true' };
    const other = await newHost({ headers: { ...headers, 'set-cookie': 'user=me' } });
    other.publish(FILES, PIECE_BYTES);
    const tab = await openTab();
    await tab.call.update(other.index, { credentials: 'include' });
    await tab.reload();
    expect([await tab.call.read('/assets/a'), await tab.call.inWorker(name, '/assets/c')]).toEqual([A, [C]]);
    expect(other.headers.slice(1).map(({ cookie }) => cookie)).toEqual(['user=me', 'user=me']);
  });
}
