import { afterAll, beforeAll, expect, test } from 'vitest';
import { type Browser, launch, serve, type Site } from '../../support/browser.js';
import type * as Page from './versions.page.js';

let site: Site;
let browser: Browser;

beforeAll(async () => {
  site = await serve({ page: new URL('./versions.page.ts', import.meta.url) });
  browser = await launch();
});
afterAll(() => Promise.all([browser.close(), site.stop()]));

async function openTab() {
  const tab = await browser.open<typeof Page>(site);
  await tab.call.open('versions');
  return tab.call;
}

test('versions that two tabs save while a third writes and compacts are consistent, and survive a kill', async () => {
  const [writer, ...savers] = [await openTab(), await openTab(), await openTab()];
  await writer.startWriting();
  const ids: string[] = [];
  for (let round = 0; round < 6; round++) ids.push(...(await Promise.all(savers.map((tab) => tab.save()))));
  expect(await savers[0]!.remove(ids.splice(3, 1)[0]!)).toBe('ok');
  expect(await savers[1]!.restore(ids[0]!)).toBe('ok');
  const listed = await writer.list();
  expect(listed.slice(0, -1).sort()).toEqual(ids.sort());

  await browser.restart({ kill: true });
  const tab = await openTab();
  expect(await tab.list()).toEqual(listed);
  const texts = await Promise.all(listed.map((id) => tab.textsIn(id)));
  expect(texts.map(({ length }) => length)).toEqual(listed.map(() => 1));
  expect(new Set(texts.flat()).size).toBeGreaterThan(2);
  expect(await tab.check()).toEqual([]);
});
