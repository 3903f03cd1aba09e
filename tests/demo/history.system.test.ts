import type { Page } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { drop } from '../adapters/web/drop.js';
import { makeZip } from '../adapters/zip/archives.js';
import { launch } from '../support/browser.js';
import { App, eventually } from './app.js';
import { useDemo } from './demo.js';

const demo = useDemo();
const { openFresh, onDisk } = demo;

const labels = (app: App) => app.page.locator('#history .name').allTextContents();
const changes = (app: App) => app.page.locator('#changes summary').allTextContents();

test('a version is saved, compared line by line, restored for one file or a folder, and removed', async () => {
  const label = '<img src=x> first';
  const app = await openFresh('versions', { 'a.txt': 'one\ntwo\n', 'b.txt': 'b' });
  await app.press('Save a version');
  await app.answer(label);
  await eventually(() => labels(app)).toEqual([label]);
  await app.create('File', 'c.txt');
  await app.open('a.txt');
  await eventually(app.editorText).toBe('one\ntwo\n');
  await app.type('<b>three</b>\n');
  await app.save();

  await app.page.reload();
  await app.press(`Compare ${label}`);
  await eventually(() => app.page.locator('#changes .lines div').allTextContents()).toEqual([
    '@@ line 1',
    ' one',
    ' two',
    '+<b>three</b>',
  ]);
  expect([await changes(app), await app.violations()]).toEqual([['changed /tmp/versions/a.txt'], []]);
  expect(await app.page.locator('img[src=x]').count()).toBe(0);
  await app.press('Restore');
  await eventually(app.editorText).toBe('one\ntwo\n');
  expect(await app.names()).toEqual(['a.txt', 'b.txt', 'c.txt']);
  await app.press('Undo');
  await eventually(app.editorText).toContain('three');

  await app.openInTree('versions');
  await app.press(`Compare ${label}`);
  await eventually(() => changes(app)).toEqual(['changed /tmp/versions/a.txt', 'created /tmp/versions/c.txt']);
  await app.press('Restore');
  await eventually(app.names).toEqual(['a.txt', 'b.txt']);
  await app.press(`Remove ${label}`);
  await app.press('Remove');
  await eventually(() => labels(app)).not.toContain(label);
});

test('Undo brings back what was deleted and nothing else, also through a link, and ten such versions stay', async () => {
  const app = await openFresh('undone');
  const link = { name: 'link', data: 'real', mode: 0o120777 };
  await drop(app.page, [onDisk('z.zip', makeZip([{ name: 'real/box/a.txt', data: 'a' }, link]))]);
  await app.open('z', 'link');
  await app.choose('box', 'Delete');
  await app.press('Delete');
  await eventually(app.names).toEqual([]);
  await app.create('File', 'later.txt');
  await app.press('Undo');
  await eventually(app.names).toEqual(['box', 'later.txt']);
  expect(await app.stored('/tmp/undone/z/real/box/a.txt')).toBe('a');

  for (let round = 0; round < 5; round++) {
    await app.choose('box', 'Delete');
    await app.press('Delete');
    await app.press('Undo');
    await eventually(app.names).toContain('box');
  }
  await eventually(async () => (await labels(app)).length).toBe(10);
});

test('on a full disk, a delete says that it cannot be undone, and works', async () => {
  // Without the service worker, whose cache grows by itself.
  const browser = await launch({ serviceWorkers: 'block' });
  onTestFinished(() => browser.close());
  const origin = demo.site.url;
  const sessionOf = (page: Page) => browser.context.newCDPSession(page);
  const first = await browser.open(demo.site);
  await first.page.locator('#app').waitFor();
  const { usage } = await (await sessionOf(first.page)).send('Storage.getUsageAndQuota', { origin });
  // Chromium remembers for a while how much room there was.
  await browser.restart();
  const session = await sessionOf((await browser.open(demo.site, '/icon.svg')).page);
  await session.send('Storage.overrideQuotaForOrigin', { origin, quotaSize: usage - 100_000 });

  const app = new App((await browser.open(demo.site)).page);
  await app.choose('notes', 'Delete');
  await app.press('Delete');
  await app.press('Delete for good');
  await eventually(() => app.text('notices')).toBe('Deleted “notes”.');
  expect(await app.names()).toEqual(['scripts', 'site', 'src', 'README.md']);
});
