import { expect, onTestFinished, test } from 'vitest';
import { launch, serve } from '../../support/browser.js';
import type * as Page from './stored.page.js';

test("of tabs racing to open with 'wx' one wins, and what it wrote outlives a killed browser", async () => {
  const site = await serve({ page: new URL('./stored.page.ts', import.meta.url) });
  onTestFinished(() => site.stop());
  const browser = await launch();
  onTestFinished(() => browser.close());
  const tabs = await Promise.all([0, 1, 2].map(() => browser.open<typeof Page>(site, '/')));
  const names = Array.from({ length: 50 }, (_, index) => `lock-${index}`);

  const won = await Promise.all(tabs.map((tab, index) => tab.call.claim(names, `tab ${index}`)));
  expect(won.flat().sort()).toEqual([...names].sort());

  await browser.restart({ kill: true });
  const tab = await browser.open<typeof Page>(site, '/');
  const winners = names.map((name) => `tab ${won.findIndex((taken) => taken.includes(name))}`);
  expect(await tab.call.owners(names)).toEqual(winners);
});
