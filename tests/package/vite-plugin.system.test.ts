import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, inject, onTestFinished, test } from 'vitest';
import { filesOn, qrc, writeFiles } from '../tools/cli/support.js';
import { launch, serve, type Browser, type Tab } from '../support/browser.js';
import { run } from './install.js';

const picture = (width: number) => `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="8"/>`;

const APP = {
  'vite.config.js': `import qvfs from 'qvfs/vite'; export default { plugins: [qvfs()] };`,
  'tsconfig.json': JSON.stringify({
    compilerOptions: { strict: true, noEmit: true, target: 'es2022', module: 'preserve', types: ['qvfs/vite/client'] },
    files: ['main.ts'],
  }),
  'index.html': '<!doctype html><link rel="icon" href="data:,"><img><script type="module" src="/main.ts"></script>',
  'main.ts': `
    import { loadResource } from 'qvfs';
    import { readRcc, writeRcc, parseQrc } from 'qvfs/rcc';
    import { createObjectUrl } from 'qvfs/web';
    import icons from './app.qrc';
    import texts from './texts?rcc';

    await loadResource(icons, '/', { cache: true });
    await loadResource(texts, '/texts', { cache: true });
    const data = await (await fetch(await createObjectUrl(':/texts/title.txt'))).text();
    const [listed] = parseQrc('<RCC><qresource><file>a</file></qresource></RCC>');
    const [entry] = readRcc(writeRcc([{ ...listed, data, threshold: -1000 }])).entries;
    if (entry.type === 'file') document.title = entry.compression + ' ' + new TextDecoder().decode(entry.read());
    document.images[0].src = await createObjectUrl(':/icons/save.svg');`,
  'app.qrc': qrc('<file alias="save.svg">art/disk.svg</file>', 'prefix="/icons"'),
  'art/disk.svg': picture(24),
  'texts/title.txt': 'hello',
};

function createProject(): string {
  const folder = mkdtempSync(join(inject('app'), 'vite-'));
  writeFiles(folder, APP);
  return folder;
}

async function shows({ page }: Tab<unknown>, width: number): Promise<void> {
  await page.waitForFunction((expected) => document.images[0]?.naturalWidth === expected, width, { timeout: 60_000 });
  expect(await page.title()).toBe('zlib hello');
}

let browser: Browser;
beforeAll(async () => void (browser = await launch()));
afterAll(() => browser.close());

test('a built app shows an image from a .qrc, and still does once the server is stopped', async () => {
  const project = createProject();
  expect(await run(project, 'npx', 'tsc')).toBe('');
  await run(project, 'npx', 'vite', 'build');
  const site = await serve({ folder: join(project, 'dist') });
  await shows(await browser.open(site), 24).finally(() => site.stop());
  expect(site.requests).toContainEqual(expect.stringMatching(/^\/assets\/app-.{8}\.rcc$/));

  // Playwright stands in for the service worker that would keep the page and its script. The bundles are not routed.
  await browser.restart();
  await browser.context.route(
    ({ pathname }) => pathname === '/' || pathname.endsWith('.js'),
    (route) => {
      const { pathname } = new URL(route.request().url());
      return route.fulfill({ path: join(project, 'dist', pathname === '/' ? 'index.html' : pathname) });
    },
  );
  onTestFinished(() => browser.context.unrouteAll());
  const failed: string[] = [];
  browser.context.on('requestfailed', (request) => failed.push(request.url()));
  await shows(await browser.open(site), 24);
  expect(failed.filter((url) => url.endsWith('.rcc'))).toHaveLength(2);
});

test('in dev, the page follows an edit, an error and its repair', async () => {
  const project = createProject();
  const vite = join(inject('app'), 'node_modules/vite/bin/vite.js');
  const env = { ...process.env, NODE_ENV: undefined, NO_COLOR: '1' };
  const server = spawn(process.execPath, [vite, '--host', '127.0.0.1', '--port', '0'], { cwd: project, env });
  const exited = once(server, 'exit');
  onTestFinished(async () => void (server.kill(), await exited));
  let output = '';
  server.stdout.on('data', (chunk) => (output += chunk));
  const address = () => /(http:\S+\d)\//.exec(output)?.[1];
  await expect.poll(address, { timeout: 60_000 }).toBeDefined();

  const tab = await browser.open({ url: address()! });
  await shows(tab, 24);
  writeFiles(project, { 'art/disk.svg': picture(32) });
  await shows(tab, 32);
  writeFiles(project, { 'app.qrc': APP['app.qrc'].replace('disk', 'floppy') });
  await tab.page.getByText("app.qrc:2: cannot find file 'art/floppy.svg'").first().waitFor();
  writeFiles(project, { 'art/floppy.svg': picture(48) });
  await shows(tab, 48);
});

test('the installed command builds and unpacks a bundle', async () => {
  const project = createProject();
  await run(project, 'npx', 'qvfs', 'rcc', 'app.qrc', 'texts', '-o', 'app.rcc');
  await run(project, 'npx', 'qvfs', 'extract', 'app.rcc', '-o', 'out');
  const disk = readFileSync(join(project, 'art/disk.svg'), 'utf8');
  expect(filesOn(join(project, 'out'))).toEqual({ 'icons/save.svg': disk, 'title.txt': 'hello' });
});
