import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { launch, serve, type Browser, type Site } from '../support/browser.js';
import { release } from './cache-suite.js';
import type * as Page from './cache.page.js';

// How much a process grows depends a little on its timing, so CI does not run these.
describe.runIf(process.env.QVFS_LONG)('a page grows by at most 1.3 times a bundle of 200 MB', () => {
  let site: Site;
  let browser: Browser;
  let first, second;

  beforeAll(async () => {
    [first, second] = [release(200e6), release(200e6)];
    site = await serve({ page: new URL('./cache.page.ts', import.meta.url) });
    browser = await launch();
  });
  afterAll(() => Promise.all([browser?.close(), site?.stop()]));

  async function expectLittleGrowth(route, options = {}) {
    site.routes.set('/a.rcc', route);
    await browser.restart();
    const { call } = await browser.open<typeof Page>(site);
    const pages = (await browser.processes()).filter(({ type }) => type === 'renderer');
    const bytesOf = (id: number, field: string) =>
      parseInt(readFileSync(`/proc/${id}/status`, 'utf8').split(`${field}:`)[1]) * 1024;
    const before = pages.map(({ id }) => bytesOf(id, 'VmRSS'));
    await call.onlyLoad('/a.rcc', options);
    const growth = Math.max(...pages.map(({ id }, index) => bytesOf(id, 'VmHWM') - before[index])) / first.bytes.length;
    console.log(`${expect.getState().currentTestName}: ${growth.toFixed(2)}`);
    expect(growth).toBeGreaterThan(0.9);
    expect(growth).toBeLessThan(1.3);
  }

  const withoutLength = (body, headers?) => (_, response) => response.writeHead(200, headers).end(body);

  test('without a length', () => expectLittleGrowth(withoutLength(first.bytes), { cache: false }));

  test('compressed by the server', () => {
    const route = withoutLength(gzipSync(first.bytes, { level: 0 }), { 'Content-Encoding': 'gzip' });
    return expectLittleGrowth(route, { cache: false });
  });

  test('with integrity, in the place of a copy that does not match, and then from the new copy', async () => {
    await expectLittleGrowth(withoutLength(second.bytes));
    const integrity = `sha256-${createHash('sha256').update(first.bytes).digest('base64')}`;
    await expectLittleGrowth(first.route, { integrity });
    await expectLittleGrowth(first.route, { integrity });
    expect(first.statuses).toEqual([200]);
  });

  test('replacing a copy, from the copy, and after a download that broke off', async () => {
    await expectLittleGrowth(second.route);
    await expectLittleGrowth(second.route);
    expect(second.statuses).toEqual([200, 304]);
    await expectLittleGrowth((_, response) => response.write(first.bytes.subarray(0, -1), () => response.destroy()));
  });
});
