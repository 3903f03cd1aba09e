import type { Page as BrowserPage } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { type Browser, launch, type Site } from '../../support/browser.js';
import { LONG_RUN } from '../helpers.js';
import { serveStoragePage } from './browser-suite.js';
import { closeKeepingProcess } from './drivers.js';
import type * as Page from './faults.page.js';
import { SIZES } from './suites/leaving.js';

// Chromium ends a closed tab's process when its listeners have returned, or after half a second. What it has not taken
// in of the writes to `localStorage` by then is lost. These tests bring about what a busy machine does by chance.
// They rest on the size of a socket's buffer and on real time, so only the long run has them.

/** 100 kB in all, which fits in the socket to the storage process on Linux. */
const SMALL_SIZES = [10, 20_000, 79_990];
const POLL = { timeout: 10_000 };

let site: Site;
let browser: Browser;

beforeAll(async () => void ([site, browser] = await Promise.all([serveStoragePage(), launch()])));
afterAll(() => Promise.all([browser.close(), site.stop()]));

async function openTab(name: string) {
  const tab = await browser.open<typeof Page>(site);
  onTestFinished(() => tab.page.close());
  await tab.call.open(name);
  return tab;
}

async function leaveWhileStalled(name: string, sizes: number[], leave: (page: BrowserPage) => Promise<unknown>) {
  const { call, page } = await openTab(name);
  await call.saveOnLeaving(0, sizes);
  await browser.withStorageStalled(() => leave(page));
}

async function expectAllSaved(name: string, sizes: number[]) {
  const { call } = await openTab(name);
  await expect.poll(() => call.savedOnLeaving(0, sizes), POLL).toEqual([true, true, true]);
  await expect.poll(() => call.read('/saves'), POLL).toBe('0-0 0-1 0-2 ');
  expect(await call.check()).toEqual([]);
}

describe.runIf(LONG_RUN && process.platform === 'linux')('while the storage process is held up', () => {
  test('a reload keeps 1 MiB', async () => {
    await leaveWhileStalled('reloaded', SIZES, (page) => page.reload());
    await expectAllSaved('reloaded', SIZES);
  });

  test('a closed tab whose process lives on keeps 1 MiB', async () => {
    await leaveWhileStalled('lives on', SIZES, closeKeepingProcess);
    await expectAllSaved('lives on', SIZES);
  });

  test('a closed tab whose process is ended keeps 100 kB', async () => {
    await leaveWhileStalled('small', SMALL_SIZES, (page) => page.close());
    await expectAllSaved('small', SMALL_SIZES);
  });

  test('a closed tab whose process is ended keeps a prefix of 1 MiB, of whole files', async () => {
    await leaveWhileStalled('large', SIZES, (page) => page.close());
    const next = (await openTab('large')).call;
    await expect.poll(() => next.exists('/saves'), POLL).toBe(true);
    const kept = await next.count('/tmp');
    expect((await next.savedOnLeaving(0, SIZES)).slice(0, kept)).toEqual(Array(kept).fill(true));
    expect(await next.read('/saves')).toMatch(/^0-0 (0-1 (0-2 )?)?$/);
    expect([await next.check(), await next.write('/next', 'x')]).toEqual([[], 'ok']);
  });
});

test.runIf(LONG_RUN)('a closed tab whose listener overstays keeps the saves made before it', async () => {
  const { call, page } = await openTab('overstays');
  await call.saveOnLeaving(0, SMALL_SIZES);
  await call.dawdleOnLeaving();
  await page.close();
  await expectAllSaved('overstays', SMALL_SIZES);
});
