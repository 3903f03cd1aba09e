import { afterAll, beforeAll, expect, test } from 'vitest';
import type { Driver } from '../../storage/browsers/browser-suite.js';
import { serve, type Site } from '../../support/browser.js';
import type * as Page from './settings.page.js';

/** QSettings on real IndexedDB, in the browser that `start` gives. */
export function settingsSuite(start: () => Promise<Driver>) {
  let site: Site;
  let browser: Driver;

  beforeAll(async () => {
    site = await serve({ page: new URL('./settings.page.ts', import.meta.url) });
    browser = await start();
  });

  afterAll(() => Promise.all([browser?.close(), site?.stop()]));

  async function openTab(name: string) {
    const tab = await browser.open(site.url);
    const page = tab.call as unknown as typeof Page;
    await page.load(name);
    return { ...tab, page };
  }

  test('two tabs that change different keys keep all of them', async () => {
    const tabs = [await openTab('tabs'), await openTab('tabs')];
    await Promise.all(tabs.map(({ page }, index) => page.count(`tab${index}`, 15)));
    await tabs[0]!.reload();
    expect(Object.keys(await tabs[0]!.page.load('tabs'))).toHaveLength(30);
    for (const tab of tabs) await tab.close();
  });

  test('what is set as the page goes is there after a reload', async () => {
    const { page, reload, close } = await openTab('leaving');
    for (const value of ['one', 'two']) {
      await page.setOnLeaving('key', value);
      await reload();
      expect(await page.load('leaving')).toEqual({ 'key/before': value, 'key/after': value });
      expect(await page.folder()).toEqual(['App.conf']);
    }
    await close();
  });
}
