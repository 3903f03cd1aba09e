import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, inject, onTestFinished, test } from 'vitest';
import { scriptTagFiles } from '../../scripts/builds.js';
import { entries, projectRoot } from '../../scripts/entries.js';
import { scratch } from '../tools/cli/support.js';
import { launch, serve, type Browser } from '../support/browser.js';
import { samplesOf } from '../support/samples.js';

const dist = join(inject('app'), 'node_modules/qvfs/dist');
const icons = readFileSync(join(projectRoot, 'tests/fixtures/package/icons.rcc'));
const HEAD = '<!doctype html><link rel="icon" href="data:,">';

let browser: Browser;
beforeAll(async () => void (browser = await launch()));
afterAll(() => browser.close());

/** Opens a page on a static site with a copy of dist/browser at /qvfs/, and waits for its `globalThis.result`. */
async function visit(html: string, files: Record<string, string | Uint8Array> = {}) {
  const folder = scratch({ 'index.html': HEAD + html, 'assets/icons.rcc': icons, ...files });
  cpSync(join(dist, 'browser'), join(folder, 'qvfs'), { recursive: true });
  const site = await serve({ folder });
  onTestFinished(() => site.stop());
  const { page, errors } = await browser.open(site);
  onTestFinished(() => page.close());
  await expect
    .poll(async () => errors.length > 0 || page.evaluate('"result" in globalThis'), { timeout: 60_000 })
    .toBe(true);
  expect(errors).toEqual([]);
  return {
    page,
    result: await page.evaluate('globalThis.result'),
    scripts: site.requests.filter((path) => path.startsWith('/qvfs/')),
  };
}

test("the README's first example runs from a script tag, in two requests", async () => {
  const code = samplesOf('README.md')[0]!.code.replaceAll("from 'qvfs'", "from '/qvfs/qvfs.js'");
  const { result, scripts } = await visit(
    `<script type="module">${code}; globalThis.result = await indexedDB.databases();</script>`,
  );
  expect(result).not.toEqual([]);
  expect(scripts).toHaveLength(2);
});

test("the manual's page works on the first visit and the next", async () => {
  const [, html] = /```html\n([^]*?)```/.exec(readFileSync(join(projectRoot, 'docs/script-tag.md'), 'utf8'))!;
  const { page } = await visit(html!.replace(/<\/script>\s*$/, 'globalThis.result = true;</script>'));
  expect(await page.title()).toBe('1 visits');
  await page.reload();
  await expect.poll(() => page.title(), { timeout: 60_000 }).toBe('2 visits');
});

test.each(Object.entries(scriptTagFiles))('%s has the exports of its module, in a few requests', async (name, file) => {
  const module = await import(pathToFileURL(join(dist, entries[name]!.replace(/^src\/(.*)\.ts$/, '$1.js'))).href);
  const { result, scripts } = await visit(
    `<script type="module">import * as all from '/qvfs/${file}'; globalThis.result = Object.keys(all);</script>`,
  );
  expect(result).toEqual(Object.keys(module).sort());
  // The module to alias has its streams in a file of their own, which `qvfs/fs` does without.
  expect(scripts.length).toBeLessThanOrEqual(name.startsWith('qvfs/fs/module') ? 5 : 4);
});

test('the entries share their mounts, resources and errors, in a page and in a worker', async () => {
  const job = `
    import { FsError, loadResource, mount } from '/qvfs/qvfs.js';
    import { createNodeFs } from '/qvfs/fs.js';
    import { readRcc } from '/qvfs/rcc.js';
    import { createObjectUrl } from '/qvfs/web.js';
    import { exportZip, importZip } from '/qvfs/zip.js';

    const fs = await mount('shared');
    await fs.mkdir('/from', { recursive: true });
    await fs.writeFile('/from/a.txt', 'a');
    const copy = '/' + self.constructor.name;
    await importZip(fs, exportZip(fs, '/from'), copy);
    await loadResource('/assets/icons.rcc');
    const icon = await (await fetch(await createObjectUrl(':/icons/save.svg'))).text();
    const error = await (async () => readRcc(new Uint8Array(30)))().catch((error) => error);
    export default [await createNodeFs(fs).promises.readFile(copy + '/a.txt', 'utf8'), icon, error instanceof FsError];`;
  const page = `<script type="module">
    import inPage from '/job.js';
    const worker = new Worker('/worker.js', { type: 'module' });
    worker.onmessage = worker.onerror = (event) => (globalThis.result = [inPage, event.data ?? event.message]);
  </script>`;
  const { result } = await visit(page, { 'job.js': job, 'worker.js': `import it from '/job.js'; postMessage(it);` });
  const expected = ['a', readFileSync(join(projectRoot, 'tests/fixtures/package/icons/save.svg'), 'utf8'), true];
  expect(result).toEqual([expected, expected]);
});

test('the licences of the libraries inside come with it', () => {
  expect(readFileSync(join(dist, 'browser/LICENSES.md'), 'utf8')).toMatch(/fflate[^]*idb-keyval[^]*pako/);
});
