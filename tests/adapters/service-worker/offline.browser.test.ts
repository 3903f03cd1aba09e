import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { type Browser, launch, serve, type Site, type Tab } from '../../support/browser.js';
import type * as Page from './offline.page.js';

const SITE = {
  'index.html': `<link rel="stylesheet" href="style.css"><img src="dot.svg"><h1>Grüße</h1><script>
    try { localStorage.length; document.title = 'privileged' } catch { document.title = 'confined' }</script>`,
  'style.css': 'h1 { color: rgb(1, 2, 3) }',
  'dot.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>',
};

let site: Site;
let browser: Browser;
let tab: Tab<typeof Page>;

beforeAll(async () => {
  site = await serve({
    page: new URL('./offline.page.ts', import.meta.url),
    scripts: { '/sw.js': new URL('./offline.sw.ts', import.meta.url) },
  });
  browser = await launch();
  tab = await browser.open<typeof Page>(site);
  await tab.call.start();
  await site.stop();
  await tab.call.write(SITE);
});
afterAll(() => browser.close());

async function visit(path: string) {
  const { page } = await browser.open(site, path);
  onTestFinished(() => page.close());
  return page.evaluate(() => ({
    text: document.querySelector('h1')!.textContent,
    styled: getComputedStyle(document.querySelector('h1')!).color === 'rgb(1, 2, 3)',
    imageWidth: document.querySelector('img')!.naturalWidth,
    script: document.title,
  }));
}

test('with the server gone, files, ranges and 404s are answered, and other URLs are left alone', async () => {
  expect(await tab.call.get('/files/style.css')).toEqual([200, SITE['style.css']]);
  expect(await tab.call.get('/files/style.css', { range: 'bytes=0-1' })).toEqual([206, 'h1']);
  expect((await tab.call.get('/files/missing'))[0]).toBe(404);
  await expect(tab.call.get('/other')).rejects.toThrow(/fetch/);
});

test('a write is served as soon as it is acknowledged', async () => {
  expect(await tab.call.writeAndFetch(40)).toEqual([...Array(40).keys()]);
});

test('by default a stored page shows but runs no script', async () => {
  expect(await visit('/files')).toMatchObject({ text: 'Grüße', script: '' });
});

test('the other sandboxes give what they say', async () => {
  expect(await visit('/styled/')).toEqual({ text: 'Grüße', styled: true, imageWidth: 7, script: '' });
  expect(await visit('/scripted/')).toMatchObject({ script: 'confined' });
  expect(await visit('/trusted/')).toEqual({ text: 'Grüße', styled: true, imageWidth: 7, script: 'privileged' });
});

test('the fallback answers navigations only', async () => {
  expect(await visit('/trusted/some-route')).toMatchObject({ text: 'Grüße' });
  expect((await tab.call.get('/trusted/some-route'))[0]).toBe(404);
});

test('it goes on after the database is deleted under it, and after the browser restarts', async () => {
  await tab.call.startAfresh();
  expect((await tab.call.get('/files/style.css'))[0]).toBe(404);
  await tab.call.write(SITE);
  await browser.restart();
  expect(await visit('/styled/')).toMatchObject({ text: 'Grüße', styled: true });
});
