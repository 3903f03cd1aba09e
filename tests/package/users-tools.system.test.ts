// The installed package under the compilers, test runners and React that users bring.

import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'vite';
import { afterAll, beforeAll, describe, expect, inject, onTestFinished, test } from 'vitest';
import { entries, projectRoot } from '../../scripts/entries.js';
import { launch, serve } from '../support/browser.js';
import { filesOf } from '../support/samples.js';
import { writeFiles } from '../tools/cli/support.js';
import { run } from './install.js';

const project = mkdtempSync(join(tmpdir(), 'qvfs-tools-'));
const testing = readFileSync(join(projectRoot, 'docs/testing.md'), 'utf8');
const RUNNERS = [...testing.matchAll(/^npm install --save-dev (.*)/gm)].flatMap(([, names]) => names!.split(' '));
const REACT = ['react@19', 'react-dom@19', '@types/react@19'];
/** The last version to keep a Blob's bytes in each of two ways, with no method to read them. */
const OLD_JSDOMS = { 'jsdom-27': 'jsdom-27@npm:jsdom@27', 'jsdom-28': 'jsdom-28@npm:jsdom@28.0.0' };
const COMPILERS = { oldest: 'ts-oldest@npm:typescript@5.2', current: 'ts-current@npm:typescript@5.9' };

beforeAll(async () => {
  writeFiles(project, { 'package.json': '{ "private": true, "type": "module" }' });
  const packages = [
    inject('tarball'),
    ...RUNNERS,
    ...REACT,
    ...Object.values({ ...COMPILERS, ...OLD_JSDOMS }),
    '@types/node@20',
  ];
  await run(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--ignore-scripts', ...new Set(packages));
}, 300_000);
afterAll(() => rmSync(project, { recursive: true, force: true }));

function typeCheck(compiler: string, file: string, compilerOptions: object): Promise<string> {
  const base = { strict: true, noEmit: true, target: 'es2022', module: 'esnext', moduleResolution: 'bundler' };
  const config = {
    compilerOptions: { ...base, types: [], skipDefaultLibCheck: true, ...compilerOptions },
    files: [file],
  };
  writeFiles(project, { 'types.json': JSON.stringify(config) });
  return run(project, 'node', `node_modules/ts-${compiler}/bin/tsc`, '-p', 'types.json');
}

describe('types', () => {
  const reexports = Object.keys(entries)
    .filter((name) => name !== 'qvfs/vite')
    .map((name, index) => `export * as entry${index} from '${name}';\n`)
    .join('');

  test.each(Object.keys(COMPILERS))('bytes that are read fit web APIs, on the %s compiler', async (compiler) => {
    const code = `${reexports}
      import { mount, QFile, QResource } from 'qvfs';
      import { createNodeFs } from 'qvfs/fs';
      import { writeRcc } from 'qvfs/rcc';
      import { exportZip } from 'qvfs/zip';
      const fs = await mount('x');
      new Blob([await fs.readFile('/a'), fs.readFileSync('/a'), await fs.open('/a').read(0, 1), writeRcc([])]);
      new Blob([await new QFile('a').readAll(), new QResource(':/a').uncompressedData()]);
      new Blob([await createNodeFs(fs).promises.readFile('/a')]);
      new Response(exportZip(fs, '/'));
      await crypto.subtle.digest('SHA-256', await fs.readFile('/a'));
      fs.createReadStream('/a').pipeThrough(new TextDecoderStream());`;
    writeFiles(project, { 'bytes.ts': code });
    expect(await typeCheck(compiler, 'bytes.ts', {})).toBe('');
  });

  test('every entry loads without the DOM library', async () => {
    writeFiles(project, { 'entries.ts': reexports });
    expect(await typeCheck('current', 'entries.ts', { lib: ['es2022'], types: ['node'] })).toBe('');
  });
});

describe("the manual's test and set-up, under jsdom", () => {
  const large = `
    import 'fake-indexeddb/auto';
    import { mount } from 'qvfs';
    import { importFolder } from 'qvfs/web';
    import { exportZip, importZip } from 'qvfs/zip';
    test('Files and zips are imported', async () => {
      const fs = await mount('imports', { storage: 'memory' });
      await importFolder(fs, [new File(['text'], 'a.txt')], '/a');
      await importZip(fs, exportZip(fs, '/a'), '/b');
      await fs.writeFile('/b.zip', exportZip(fs, '/b'));
      await importZip(fs, new File([await fs.readFile('/b.zip')], 'b.zip'), '/c');
      expect(await fs.readText('/c/a.txt')).toBe('text');
      await fs.close();
    });
    test('large files and Files read back after a new mount', async () => {
      const fs = await mount('large');
      await fs.writeFile('/bytes', new Uint8Array(5 << 20).fill(7));
      await fs.writeFile('/file', new File(['x'.repeat(70_000)], 'a.txt'));
      await fs.close();
      const again = await mount('large');
      expect([(await again.readFile('/bytes')).at(-1), (await again.readText('/file')).length]).toEqual([7, 70_000]);
      await again.close();
    });`;
  const resultOf = async (...command: string[]) => JSON.parse(await run(project, 'npx', '--no', '--', ...command));
  beforeAll(() => writeFiles(project, { ...filesOf('docs/testing.md'), 'large.test.js': large }));

  test.each([
    ['vitest', 'run', '--reporter=json'],
    ['jest', '--json'],
  ])('pass in %s', async (...command) => {
    expect(await resultOf(...command)).toMatchObject({ numPassedTests: 3, numFailedTests: 0 });
  });
});

test.each(Object.keys(OLD_JSDOMS))('a set-up that takes only Blob and File from %s will do', async (jsdom) => {
  const script = `
    import { JSDOM } from '${jsdom}';
    import { mount } from 'qvfs';
    import { importFolder } from 'qvfs/web';
    import { exportZip, importZip } from 'qvfs/zip';
    const { Blob, File } = new JSDOM().window;
    Object.assign(globalThis, { Blob, File });
    const fs = await mount('by-hand', { storage: 'memory' });
    await importFolder(fs, [new File(['imported'], 'a.txt')], '/a');
    await fs.writeFile('/a/b.txt', new Blob(['not written']).slice(4));
    await fs.writeFile('/a.zip', exportZip(fs, '/a'));
    await importZip(fs, new File([await fs.readFile('/a.zip')], 'a.zip'), '/b');
    console.log(await fs.readText('/b/a.txt'), await fs.readText('/b/b.txt'));`;
  writeFiles(project, { 'by-hand.js': script });
  expect((await run(project, 'node', 'by-hand.js')).trim()).toBe('imported written');
});

test("the manual's React hook type-checks, and follows another tab without rendering for ever", async () => {
  const main = `
    import { mount } from 'qvfs';
    import { Profiler, StrictMode } from 'react';
    import { createRoot } from 'react-dom/client';
    import { Listing } from './use-listing.tsx';
    const fs = (globalThis.fs = await mount('my-app'));
    globalThis.renders = 0;
    createRoot(document.body.appendChild(document.createElement('main'))).render(
      <StrictMode><Profiler id="all" onRender={() => renders++}><Listing fs={fs} path="/notes" /></Profiler></StrictMode>,
    );`;
  const html = '<!doctype html><body><script type="module" src="/main.jsx"></script>';
  writeFiles(project, { ...filesOf('docs/recipes.md'), 'main.jsx': main, 'index.html': html });
  expect(await typeCheck('current', 'use-listing.tsx', { jsx: 'react-jsx', skipLibCheck: true })).toBe('');
  // Only React's development build has a profiler and checks that a snapshot is stable.
  const define = { 'process.env.NODE_ENV': '"development"' };
  await build({ root: project, configFile: false, logLevel: 'error', define, build: { minify: false } });

  const site = await serve({ folder: join(project, 'dist') });
  onTestFinished(() => site.stop());
  const browser = await launch();
  onTestFinished(() => browser.close());
  const [shown, other] = [await browser.open(site), await browser.open(site)];
  for (const { page } of [shown, other]) await page.locator('ul').waitFor({ state: 'attached' });
  const names = () => expect.poll(() => shown.page.locator('li').allTextContents(), { timeout: 20_000 });

  await other.page.evaluate("fs.writeFile('/notes/b', '', { parents: true })");
  await names().toEqual(['b']);
  await shown.page.evaluate("fs.writeFile('/notes/b', 'the same name').then(() => fs.writeFile('/notes/a', ''))");
  await names().toEqual(['a', 'b']);
  await other.page.evaluate("fs.remove('/notes', { recursive: true })");
  await names().toEqual([]);
  expect([await shown.page.evaluate('renders'), shown.errors]).toEqual([4, []]);
});
