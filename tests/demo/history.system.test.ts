import type { Page } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { drop } from '../adapters/web/drop.js';
import { makeZip } from '../adapters/zip/archives.js';
import { launch } from '../support/browser.js';
import { launchFirefox } from '../support/firefox.js';
import { App, eventually } from './app.js';
import { useDemo } from './demo.js';

const demo = useDemo();
const { open, openFresh, onDisk } = demo;

const labels = (app: App) => app.page.locator('#history .name').allTextContents();
const changes = (app: App) => app.page.locator('#changes summary').allTextContents();

test('a version is saved, compared line by line, restored for one file or a folder, and removed', async () => {
  const label = '<img src=x> first';
  const app = await openFresh('versions', { 'a.txt': 'one\ntwo\n', 'b.txt': 'b' });
  await app.saveVersion(label);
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

test('Undo brings back what was deleted and nothing else, also through a link', async () => {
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
});

test('Undo keeps what was saved since, and asks where that is in the way', async () => {
  const app = await openFresh('later', { 'notes/a.md': 'old a', 'notes/b.md': 'old b' });
  const stored = (name: string) => app.stored(`/tmp/later/notes/${name}`);
  await app.delete('notes');
  for (const name of ['notes/fresh.md', 'a.md']) {
    await app.create('File', name);
    await app.type('new');
    await app.save();
  }
  await app.page.locator('#entries').press('Control+z');
  await app.asked('“a.md” changed since');
  await app.press('Cancel');
  await app.press('Undo');
  await app.press('Keep the later changes');
  await app.told('Brought back “b.md”. Left “a.md” alone');
  expect(await Promise.all(['a.md', 'b.md', 'fresh.md'].map(stored))).toEqual(['new', 'old b', 'new']);

  await app.saveVersion('Three notes');
  await app.append('a.md', '!');
  await app.append('b.md', '!');
  await app.page.locator('#entries').press('Escape');
  await app.press('Compare Three notes');
  await app.press('Restore');
  await app.told('Restored “a.md” and “b.md”.');
  await app.append('fresh.md', ' later');
  await app.append('b.md', ' later');
  await app.press('Undo');
  await app.press('Take them back too');
  await eventually(() => Promise.all(['a.md', 'b.md', 'fresh.md'].map(stored))).toEqual([
    'new!',
    'old b!',
    'new later',
  ]);
});

test('a restore says what it removes, and gives a renamed file its old name back', async () => {
  const app = await openFresh('renamed', { 'a.txt': 'text' });
  await app.saveVersion('Old name');
  await app.rename('a.txt', 'b.txt');
  await app.press('Compare Old name');
  await app.asked('Going back removes “b.txt”. Going back returns “a.txt”.');
  await app.press('Restore');
  await app.told('Brought back “a.txt”. Removed “b.txt”.');
  await eventually(app.selected).toEqual(['a.txt']);
});

test('automatic versions stay until the user removes them, and the space report shows what they hold', async () => {
  const files = Object.fromEntries(Array.from({ length: 11 }, (_, index) => [`${index}.txt`, '']));
  const app = await openFresh('kept', { ...files, 'rare/only.txt': 'x'.repeat(900_000) });
  for (const name of ['rare', ...Object.keys(files)]) await app.delete(name);
  await app.press('Compare Automatic: before deleting “rare”');
  await eventually(() => changes(app)).toContain('removed /tmp/kept/rare/only.txt');
  await app.press('Cancel');

  const part = (name: string) => app.page.locator('#space tr', { hasText: name }).first().locator('td').innerText();
  await app.press('Storage');
  expect([await part('Remove them'), await app.violations()]).toEqual([expect.stringMatching(/^9\d\d.* kB/), []]);
  await app.keys('Escape');
  await app.press('Remove automatic ones');
  await app.press('Remove');
  await eventually(() => labels(app)).toEqual(['Old name', 'Three notes']);
  await app.press('Storage');
  expect(await part('Remove them')).toMatch(/^\d?\d(\.\d)? kB|\d B/);
});

test('“Save mine” can be undone, and nothing is deleted that another tab has renamed', async () => {
  const first = await openFresh('both', { 'a.txt': '' });
  const second = await open('/tmp/both/a.txt');
  await second.type('mine');
  await first.append('a.txt', 'theirs');
  await second.press('Save mine');
  await eventually(first.editorText).toBe('mine');
  await second.press('Undo');
  await eventually(first.editorText).toBe('theirs');

  await second.press('Delete');
  await first.rename('a.txt', 'b.txt');
  await first.create('File', 'a.txt');
  await eventually(second.names).toEqual(['a.txt', 'b.txt']);
  await second.keys('Tab', 'Enter');
  await second.asked('“a.txt” has been renamed, moved or deleted, so nothing was done.');
  expect([await second.names(), await second.text('notices')]).toEqual([
    ['a.txt', 'b.txt'],
    expect.not.stringContaining('Deleted'),
  ]);
});

test('in Firefox, a file is made, saved, deleted, brought back, run and found after a restart', async () => {
  const firefox = await launchFirefox();
  onTestFinished(() => firefox.close());
  let page = await firefox.open(`${demo.site.url}/#/home/user/scripts`);
  const click = (selector: string) => page.locator(selector).click();
  const shows = (selector: string, text: string) =>
    eventually(() => page.evaluate((css) => document.querySelector(css)?.textContent ?? '', selector)).toContain(text);

  await page.setViewport({ width: 1280, height: 720 });
  await click('#new');
  await click('#new-file');
  await page.keyboard.type('a/b.js\n');
  await shows('#save-state', 'Saved');
  await page.keyboard.type("async function main() { await fs.writeFile('c.txt', 'c');\nnull.x } main();");
  await click('#save');
  await shows('#save-state', 'Saved');
  await click('[aria-label=Delete]');
  await click('#dialog-confirm');
  await shows('#notices', 'Deleted “b.js”.');
  await click('#notices button');
  await click('[data-path="/home/user/scripts/a/b.js"]');
  await click('#script button');
  await shows('[role=log]', 'Line 2: TypeError');
  await shows('#notices', 'Made “c.txt”.');

  await firefox.restart();
  page = await firefox.open(`${demo.site.url}/#/home/user/scripts/a/b.js`);
  await shows('.cm-content', 'async function main()');
  await shows('#entries', 'c.txt');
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
  await app.press('Go on without Undo');
  await eventually(() => app.text('notices')).toBe('Deleted “notes”.');
  expect(await app.names()).toEqual(['scripts', 'site', 'src', 'README.md']);
});
