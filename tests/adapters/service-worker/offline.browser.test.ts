import { readFile } from 'node:fs/promises';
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

async function open(path: string) {
  const { page } = await browser.open(site, path);
  onTestFinished(() => page.close());
  return page;
}

test.each(['/files', '/scripted'])('a sound opened by its URL under %s plays', async (prefix) => {
  const oneSecond = Buffer.alloc(44 + 8000, 128);
  oneSecond.write('52494646641f000057415645666d74201000000001000100401f0000401f00000100080064617461401f0000', 'hex');
  await tab.call.writeBytes('a.wav', [...oneSecond]);
  const page = await open(`${prefix}/a.wav`);
  const duration = await page.locator('video').evaluate(async (video: HTMLVideoElement) => {
    if (!video.readyState && !video.error) await new Promise((end) => (video.onloadedmetadata = video.onerror = end));
    return video.duration;
  });
  expect(duration).toBe(1);
});

test('a page that is named as a sound is not taken for a page', async () => {
  await tab.call.write({ 'page.wav': SITE['index.html'] });
  const page = await open('/scripted/page.wav');
  expect(await page.evaluate(() => [document.contentType, document.querySelector('h1')])).toEqual(['audio/wav', null]);
});

test.each([
  ['meta.html', Buffer.from('<meta charset="windows-1252"><p>café', 'latin1')],
  ['comment.html', Buffer.from('<!-- <meta charset="windows-1252"> --><p>café')],
  ['wide.txt', Buffer.from('\ufeffcafé', 'utf16le')],
  ['script.py', Buffer.from('café')],
])('%s is shown in its own charset', async (name, bytes) => {
  await tab.call.writeBytes(name, [...bytes]);
  expect(await (await open(`/files/${name}`)).evaluate(() => document.body.innerText)).toBe('café');
});

test('?download saves a file under its own name', async () => {
  const name = "Grüße; 100% (it's) 日本.html";
  await tab.call.write({ [name]: 'saved' });
  const [download] = await Promise.all([
    tab.page.waitForEvent('download'),
    tab.page.evaluate((url) => location.assign(url), `/files/${encodeURIComponent(name)}?download`),
  ]);
  expect([download.suggestedFilename(), await readFile(await download.path(), 'utf8')]).toEqual([name, 'saved']);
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
