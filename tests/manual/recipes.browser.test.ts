import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { projectRoot } from '../../scripts/entries.js';
import { type Browser, bundle, launch, serve } from '../support/browser.js';
import { filesOf } from '../support/samples.js';
import { scratch } from '../tools/cli/support.js';

const POLL = { timeout: 10_000 };
const OFFLINE_GUIDE = 'docs/guides/offline-app.md';

let browser: Browser;
beforeAll(async () => void (browser = await launch()));
afterAll(() => browser.close());

/** Serves a page for each module, which may import the blocks of a page of the manual by their names. */
async function siteOf(manualPage: string, modules: Record<string, string>, body = '') {
  const sources = Object.fromEntries(Object.entries(modules).map(([name, code]) => [`${name}.page.ts`, code]));
  const folder = scratch({ ...filesOf(manualPage), ...sources });
  symlinkSync(join(projectRoot, 'node_modules'), join(folder, 'node_modules'));
  const site = await serve({});
  onTestFinished(() => site.stop());
  for (const name of Object.keys(modules)) {
    const script = `<script>globalThis.pageModule = import('/${name}.js');</script>`;
    site.routes.set(`/${name}.html`, `<!doctype html><meta charset="utf-8">${body}${script}`);
    site.routes.set(`/${name}.js`, await bundle(pathToFileURL(join(folder, `${name}.page.ts`))));
  }
  return site;
}

test('text typed just before a reload or a close is there afterwards, up to 2 MiB', async () => {
  const site = await siteOf(OFFLINE_GUIDE, { app: "import './autosave.ts';" }, '<textarea hidden></textarea>');
  const { page, errors } = await browser.open(site, '/app.html');
  const type = (text: string) => {
    const note = document.querySelector('textarea')!;
    note.value = text;
    note.dispatchEvent(new Event('input'));
  };
  const note = "pageModule.then(() => document.querySelector('textarea').value)";
  for (const text of ['a few words', 'x'.repeat(2 << 20)]) {
    await page.evaluate(type, text);
    await page.reload();
    expect((await page.evaluate(note)) === text, `${text.length} characters`).toBe(true);
  }
  await page.evaluate(type, 'last words');
  await Promise.all([page.waitForEvent('close'), page.close({ runBeforeUnload: true })]);
  const next = await browser.open(site, '/app.html');
  expect([await next.page.evaluate(note), errors]).toEqual(['last words', []]);
});

test('a tab that lingers keeps 1 MiB as it closes, though its listeners and the browser are slow', async ({ skip }) => {
  const [major] = browser.context.browser()!.version().split('.');
  skip(Number(major) < 148 || process.platform === 'win32', 'It needs extendedLifetime, and a way to stop a process.');
  const app = `
    import { mount } from 'qvfs';
    import './linger.ts';
    const fs = await mount('lingering');
    addEventListener('pagehide', () => {
      for (const end = Date.now() + 900; Date.now() < end; );
    });
    addEventListener('pagehide', () => fs.writeFileSync('/large', new Uint8Array(1 << 20)));
    export const size = () => fs.exists('/large') && fs.stat('/large').size;`;
  const site = await siteOf('docs/recipes.md', { app });
  const { page, errors } = await browser.open(site, '/app.html');
  const session = await browser.context.browser()!.newBrowserCDPSession();
  const hasWorker = async () =>
    (await session.send('Target.getTargets')).targetInfos.some(({ type }) => type === 'shared_worker');
  await expect.poll(hasWorker, POLL).toBe(true);
  await browser.withStorageStalled(() => page.close());
  const { call } = await browser.open(site, '/app.html');
  await expect.poll(() => call.size!(), POLL).toBe(1 << 20);
  expect(errors).toEqual([]);
});

test('the page asks the user to stay only while a change waits', async () => {
  const app = `
    import { mount } from 'qvfs';
    import { askToStayWhileSaving } from './ask-to-stay.ts';
    const asks = () => !dispatchEvent(new Event('beforeunload', { cancelable: true }));
    export async function run() {
      const fs = await mount('my-app');
      askToStayWhileSaving(fs);
      await fs.flush();
      const before = asks();
      const stored = fs.writeFile('/large', new Uint8Array(3 << 20));
      return [before, asks(), await stored.then(asks)];
    }`;
  const { call } = await browser.open(await siteOf(OFFLINE_GUIDE, { app }), '/app.html');
  expect(await call.run!()).toEqual([false, true, false]);
});

test("the guide's plug-in writes into its folder, and the host takes that back", async () => {
  const app = `
    import { folder } from './app.ts';
    export { stopAndUndo } from './app.ts';
    export const words = () => folder.exists('/words.txt') && folder.readText('/words.txt');`;
  const site = await siteOf('docs/guides/plug-ins.md', { app, spell: "import './spell.ts';" }, '<body>');
  const script = site.routes.get('/spell.js');
  const headers = { 'content-type': 'text/javascript', 'access-control-allow-origin': '*' };
  site.routes.set('/spell.js', (_, response) => response.writeHead(200, headers).end(script));
  site.routes.set('/spell.html', '<script type="module" src="/spell.js"></script>');

  const { call, errors } = await browser.open(site, '/app.html');
  await expect.poll(() => call.words!(), POLL).toBe('qvfs');
  await call.stopAndUndo!();
  expect([await call.words!(), errors]).toEqual([false, []]);
});

test("the Qt guide's program reads its note back, and counts its starts", async () => {
  const app = `
    import { QSettings } from 'qvfs';
    const lines = [];
    console.log = (line) => lines.push(line);
    await import('./notes.ts');
    export const result = () => [lines, new QSettings('Acme', 'Notes').value('starts', 0, Number)];`;
  const { page, call, errors } = await browser.open(
    await siteOf('docs/guides/porting-from-qt.md', { app }),
    '/app.html',
  );
  await page.reload();
  expect([await call.result!(), errors]).toEqual([[['# hi'], 2], []]);
});

const FILL_AS_NODE = `
  for (const folder of ['/tmp', '/repo', '/repo/empty']) await old.mkdir(folder);
  await old.writeFile('/repo/ü.txt', 'text', { mode: 0o644 });
  await old.writeFile('/repo/run', Uint8Array.of(0, 1), { mode: 0o755 });
  await old.symlink('/repo/ü.txt', '/repo/link');
  export const mtime = async () => Math.floor((await old.stat('/repo/ü.txt')).mtimeMs);`;
const FILES = { empty: 'directory', 'ü.txt': '644 text' };
const ALL = { ...FILES, run: '755 \0\x01', link: '/repo/ü.txt' };

test.each([
  [
    'lightning-fs',
    `import LightningFS from '@isomorphic-git/lightning-fs';
    const old = new LightningFS('old-name').promises;
    ${FILL_AS_NODE}
    await old.flush();`,
    ALL,
  ],
  [
    'zenfs',
    `import { configureSingle, promises as old } from '@zenfs/core';
    import { IndexedDB } from '@zenfs/dom';
    await configureSingle({ backend: IndexedDB, storeName: 'old-name' });
    ${FILL_AS_NODE}`,
    ALL,
  ],
  [
    'opfs',
    `const repo = await (await navigator.storage.getDirectory()).getDirectoryHandle('repo', { create: true });
    await repo.getDirectoryHandle('empty', { create: true });
    const file = await repo.getFileHandle('ü.txt', { create: true });
    await new Response('text').body.pipeTo(await file.createWritable());
    export const mtime = async () => (await file.getFile()).lastModified;`,
    FILES,
  ],
])('files move in from %s, once', async (library, old, expected) => {
  const app = `
    import { fs } from './from-${library}.ts';
    async function describe({ name, type }) {
      const path = '/repo/' + name;
      if (type === 'file') return [name, fs.stat(path).mode.toString(8) + ' ' + (await fs.readText(path))];
      return [name, type === 'symlink' ? fs.readlink(path) : type];
    }
    export const tree = async () => Object.fromEntries(await Promise.all(fs.list('/repo').map(describe)));
    export const mtime = () => fs.stat('/repo/ü.txt').mtimeMs;
    export const edit = () => fs.writeFile('/repo/ü.txt', 'edited');`;
  const site = await siteOf('docs/moving-in.md', { old, app });
  const before = await browser.open(site, '/old.html');
  const mtime = await before.call.mtime!();
  await before.page.close();

  const { page, call, errors } = await browser.open(site, '/app.html');
  expect([await call.tree!(), await call.mtime!()]).toEqual([expected, mtime]);
  await call.edit!();
  await page.reload();
  expect([await call.tree!(), errors]).toEqual([{ ...expected, 'ü.txt': '644 edited' }, []]);
});
