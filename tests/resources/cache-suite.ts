import { createHash, randomBytes } from 'node:crypto';
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from 'vitest';
import { PIECE_SIZE } from '../../src/resources/memory.js';
import type { DrivenTab, Driver } from '../storage/browsers/browser-suite.js';
import { serve, type Remote, type Site } from '../support/browser.js';
import type * as Page from './cache.page.js';
import { flat } from './craft.js';

/** A bundle of one file, a route that serves it with an ETag, and what the page's `load` gives for it. */
export function release(size: number) {
  const payload = randomBytes(size);
  const bytes = flat([{ name: 'a', payload }]);
  const hash = createHash('sha256').update(payload).digest('base64');
  const statuses = [];
  const route = (request, response) => {
    statuses.push(request.headers['if-none-match'] === `"${hash}"` ? 304 : 200);
    response.writeHead(statuses.at(-1), { ETag: `"${hash}"`, 'Content-Length': bytes.length }).end(bytes);
  };
  const fallback = { hash, warnings: [expect.stringContaining('using the offline copy')] };
  return { bytes, route, statuses, loaded: { hash, warnings: [] }, fallback };
}

/** Offline copies on real IndexedDB, in the browser that `start` gives. Each test has an origin of its own. */
export function cacheSuite(start: () => Promise<Driver>) {
  const [large, small] = [release(2.5 * PIECE_SIZE), release(100)];
  const silence = () => undefined;
  const failure = (_, response) => response.writeHead(503).end();
  let routes: Site['routes'];
  let site: Site;
  let browser: Driver;
  let tab: DrivenTab;
  let page: Remote<typeof Page>;

  async function openTab() {
    tab = await browser.open(site.url);
    page = tab.call as never;
  }
  function load(route, options = {}, path = '/a.rcc') {
    site.routes.set(path, route);
    return page.load(path, options);
  }
  const listed = (path: string, { bytes }) => ({ url: site.url + path, size: bytes.length });

  beforeAll(async () => {
    const built = await serve({ page: new URL('./cache.page.ts', import.meta.url) });
    routes = built.routes;
    await built.stop();
    browser = await start();
  });
  afterAll(() => browser?.close());
  beforeEach(async () => {
    site = await serve({ routes: Object.fromEntries(routes) });
    await openTab();
  });
  afterEach(() => Promise.all([tab.close(), site.stop()]));

  test('copies are listed with their sizes, replaced and cleared, and leave nothing behind', async () => {
    await page.clearResourceCache();
    expect([await page.listResourceCache(), await page.hasDatabase()]).toEqual([[], false]);

    expect(await load(small.route, {}, '/b.rcc')).toEqual(small.loaded);
    const recordsOfSmall = await page.countRecords();
    expect(await load(large.route)).toEqual(large.loaded);
    expect(await page.listResourceCache()).toEqual([listed('/a.rcc', large), listed('/b.rcc', small)]);
    expect(await page.bytesReadToList()).toBe(0);
    expect(await page.spaceOfBundles()).toBe(large.bytes.length + small.bytes.length);
    expect(await load(failure)).toEqual(large.fallback);

    await page.clearResourceCache('/b.rcc');
    expect(await load(small.route)).toEqual(small.loaded);
    expect(await page.listResourceCache()).toEqual([listed('/a.rcc', small)]);
    expect(await page.countRecords()).toBe(recordsOfSmall);
  });

  test('the copy is used when the server stalls, before or in its answer, or a timeout signal fires', async () => {
    expect(await load(silence, { timedOut: true }, '/none.rcc')).toEqual({ code: 'ECANCELED' });
    await load(small.route);
    const half = (_, response) => response.writeHead(200).write(large.bytes.subarray(0, PIECE_SIZE));
    expect(await load(silence, { timedOut: true })).toEqual(small.fallback);
    expect(await load(silence, { stallTimeout: 1 })).toEqual(small.fallback);
    expect(await load(half, { stallTimeout: 250 })).toEqual(small.fallback);
  });

  test('a copy that version 0.1 made is listed, loads and is revalidated, and is then kept as new ones are', async () => {
    site.routes.set('/a.rcc', large.route);
    await page.cacheAsVersion01('/a.rcc');
    expect(await page.listResourceCache()).toEqual([listed('/a.rcc', large)]);
    expect(await page.bytesReadToList()).toBe(large.bytes.length);
    expect(await load(failure)).toEqual(large.fallback);
    expect([await load(large.route), large.statuses.at(-1)]).toEqual([large.loaded, 304]);
    expect([await page.listResourceCache(), await page.bytesReadToList()]).toEqual([[listed('/a.rcc', large)], 0]);
  });

  test('on a full disk, the copy that is there stays whole, also one of version 0.1', async () => {
    await load(small.route);
    site.routes.set('/old.rcc', large.route);
    await page.cacheAsVersion01('/old.rcc');
    await page.refuseWritesAfter((await page.countRecords()) - 2);
    expect(await load(large.route)).toEqual({ ...large.loaded, warnings: [expect.stringContaining('no offline')] });
    expect([await load(failure), await load(failure, {}, '/old.rcc')]).toEqual([small.fallback, large.fallback]);
  });
}
