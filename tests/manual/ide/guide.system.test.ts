import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { packTar } from 'modern-tar';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { projectRoot } from '../../../scripts/entries.js';
import { AGENT, BROWSERS, originAt } from '../../adapters/preview/support.js';
import type { Driver } from '../../storage/browsers/browser-suite.js';
import { bundle, type Remote, serve, type Site } from '../../support/browser.js';
import { git, publishSource } from '../../support/git-server.js';
import { filesOf } from '../../support/samples.js';
import { scratch } from '../../tools/cli/support.js';
import type * as Page from './ide.page.js';

const GUIDE = 'docs/guides/ide.md';
const PROJECT = '/projects/app';
const POLL = { timeout: 30_000 };
const read = (path: string) => readFileSync(join(projectRoot, path), 'utf8');

const REACT_APP = {
  'source/.gitignore': 'node_modules\ndist\n',
  'source/notes.txt': 'to be removed',
  'source/public/index.html': `<!doctype html>${AGENT}<link rel="stylesheet" href="/main.css">
    <main></main><script type="module" src="/main.js"></script>`,
  'source/public/data/unit.txt': 'clicks',
  'source/src/main.tsx': `
    import { lazy } from 'react';
    import { createRoot } from 'react-dom/client';
    import './style.css';
    const Counter = lazy(() => import('./counter'));
    createRoot(document.querySelector('main')!).render(<Counter />);`,
  'source/src/counter.tsx': `
    import { use, useState } from 'react';
    import { label } from './label';
    const unit = fetch('/data/unit.txt').then((response) => response.text());
    export default function Counter() {
      const [count, setCount] = useState<number>(0);
      return <button onClick={() => setCount(count + 1)}>{label}: {count} {use(unit)}</button>;
    }`,
  'source/src/label.ts': "export const label = 'Cloned';",
  'source/src/style.css': 'button { width: 123px }',
};

let site: Site;
let previews: Site;
let packages: { name: string; filename: string; integrity: string }[];

/** Serves the guide's blocks as they stand, but for two example origins and `vscode`, and React's tarballs. */
async function fillSites(folder: string) {
  const here = (code: string) =>
    code
      .replace("from 'vscode'", "from './vscode.js'")
      .replace('https://ide.example.com', site.url)
      .replace(/https:\/\/(\S+)\.preview\.example\.net/, originAt(previews, '$1'));
  const blocks = Object.entries(filesOf(GUIDE)).map(([name, code]) => [name, here(code)]);
  expect(blocks.join()).not.toContain('https://');
  const pages = ['manual/ide/ide.page.ts', 'manual/ide/vscode.ts', 'adapters/preview/frame.page.ts'];
  const copies = pages.map((path) => [basename(path), read(`tests/${path}`)]);
  for (const [name, code] of [...blocks, ...copies]) writeFileSync(join(folder, name!), code!);
  symlinkSync(join(projectRoot, 'node_modules'), join(folder, 'node_modules'));
  const script = (name: string) => bundle(pathToFileURL(join(folder, name)));

  previews.routes.set('/', /```html\n([^]*?)```/.exec(read(GUIDE))![1]!);
  previews.routes.set('/qvfs-preview.js', await script('qvfs-preview.ts'));
  site.routes.set('/', "<!doctype html><body><script>globalThis.pageModule = import('/ide.js');</script>");
  site.routes.set('/ide.js', await script('ide.page.ts'));
  site.routes.set('/esbuild.wasm', readFileSync(join(projectRoot, 'node_modules/esbuild-wasm/esbuild.wasm')));

  const installed = ['react', 'react-dom', 'scheduler'].map((name) => join(projectRoot, 'node_modules', name));
  const packing = ['pack', '--json', '--offline', '--ignore-scripts', ...installed];
  packages = JSON.parse(execFileSync('npm', packing, { cwd: folder, encoding: 'utf8' }));
  for (const { filename } of packages) site.routes.set(`/${filename}`, readFileSync(join(folder, filename)));
}

beforeAll(async () => {
  [site, previews] = await Promise.all([serve({}), serve({})]);
  const folder = mkdtempSync(join(tmpdir(), 'qvfs-guide-'));
  await fillSites(folder).finally(() => rmSync(folder, { recursive: true }));
});
afterAll(() => Promise.all([site.stop(), previews.stop()]));

describe.each(BROWSERS)('in %s', (_, start) => {
  let driver: Driver;
  let ide: Remote<typeof Page>;
  beforeAll(async () => {
    driver = await start();
    ide = (await driver.open(site.url)).call as unknown as typeof ide;
  });
  afterAll(() => driver.close());

  test('a React app is cloned, installed, built, shown, edited and pushed', async () => {
    const server = scratch(REACT_APP);
    for (const [path, route] of Object.entries(publishSource(server))) site.routes.set(path, route);
    const shown = () => expect.poll(() => ide.inFrame("document.querySelector('button')?.textContent"), POLL);
    const onServer = (...args: string[]) => git(join(server, 'origin.git'), ...args);
    const author = { name: 'Ada', email: 'ada@example.com' };

    await ide.clone(PROJECT, `${site.url}/origin.git`);
    for (const { name, filename, integrity } of packages) {
      await ide.install(`${PROJECT}/node_modules/${name}`, `/${filename}`, integrity);
    }
    await ide.build(PROJECT);
    await ide.preview(PROJECT);
    await shown().toBe('Cloned: 0 clicks');
    await ide.inFrame("document.querySelector('button').click()");
    await shown().toBe('Cloned: 1 clicks');
    expect(await ide.inFrame("document.querySelector('button').offsetWidth")).toBe(123);

    const turn = { 'src/label.ts': "export const label = 'Agents';", 'tests/agent.ts': '', 'notes.txt': null };
    await ide.agentEdits(PROJECT, turn);
    await ide.rebuild(PROJECT);
    await shown().toBe('Agents: 0 clicks');
    await ide.pushAll(PROJECT, 'The agent', author);
    expect(onServer('show', '--format=', '--name-status', '--no-renames', 'main')).toBe(
      'D\tnotes.txt\nM\tsrc/label.ts\nA\ttests/agent.ts\n',
    );

    await ide.edit(PROJECT, { 'public/data/unit.txt': 'taps', 'tests/mine.ts': '' });
    await ide.undoTurn();
    await ide.rebuild(PROJECT);
    await shown().toBe('Cloned: 0 taps');
    await ide.pushAll(PROJECT, 'Undone', author);
    expect(onServer('log', '--format=%s', 'main')).toBe('Undone\nThe agent\nStart\n');
    expect(onServer('diff', '--name-status', 'main~2', 'main')).toBe('M\tpublic/data/unit.txt\nA\ttests/mine.ts\n');
    expect(onServer('fsck', '--full', '--strict')).toBe('');
  });

  test('a package stays in its folder, and one with the wrong checksum is not stored', async () => {
    const names = ['package/empty.js', 'package/../../stray.js'];
    site.routes.set(
      '/odd.tgz',
      gzipSync(await packTar(names.map((name) => ({ header: { name, size: 0 }, body: '' })))),
    );
    await expect(ide.install('/p/odd', '/odd.tgz', packages[0]!.integrity)).rejects.toThrow(/fetch/);
    expect(await ide.exists('/p')).toBe(false);
    await ide.install('/p/odd', '/odd.tgz', '');
    expect([await ide.exists('/p/odd/empty.js'), await ide.exists('/stray.js')]).toEqual([true, false]);
  });

  test('the provider answers as the comments of @types/vscode ask', async () => {
    const [CHANGED, CREATED, DELETED] = [1, 2, 3];
    const [create, overwrite, recursive] = [{ create: true }, { overwrite: true }, { recursive: true }];
    const keep = { overwrite: false };
    await ide.link('/a', '/tmp/link');
    await ide.startExtension();
    // prettier-ignore
    const steps: [Parameters<typeof ide.provide>, unknown[]][] = [
      [['readDirectory', '/tmp'], [[['link', 64]]]],
      [['createDirectory', '/a/b'], ['FileNotFound']],
      [['createDirectory', '/a'], ['done', `${CREATED} /a`]],
      [['createDirectory', '/a'], ['FileExists']],
      [['readDirectory', '/tmp'], [[['link', 64 | 2]]]],
      [['writeFile', '/a/f', 'one', { create: false, ...overwrite }], ['FileNotFound']],
      [['writeFile', '/b/f', 'one', { ...create, ...overwrite }], ['FileNotFound']],
      [['writeFile', '/a/f', 'one', { ...create, ...keep }], ['done', `${CREATED} /a/f`]],
      [['writeFile', '/a/f', 'two', { ...create, ...keep }], ['FileExists']],
      [['writeFile', '/a/f', 'three', { create: false, ...keep }], ['done', `${CHANGED} /a/f`]],
      [['stat', '/a/f'], [{ type: 1, size: 5, mtime: expect.any(Number), ctime: expect.any(Number) }]],
      [['stat', '/a/g'], ['FileNotFound']],
      [['readFile', '/a'], ['FileIsADirectory']],
      [['readDirectory', '/a/f'], ['FileNotADirectory']],
      [['copy', '/a', '/b', keep], ['done', `${CREATED} /b`, `${CREATED} /b/f`]],
      [['copy', '/a', '/b', keep], ['FileExists']],
      [['rename', '/a', '/b', keep], ['FileExists']],
      [['rename', '/missing', '/b', overwrite], ['FileNotFound']],
      [['readFile', '/b/f'], ['three']],
      [['rename', '/a', '/b', overwrite], expect.arrayContaining(['done', `${DELETED} /a`, `${CREATED} /b`])],
      [['delete', '/b', { recursive: false }], ['ENOTEMPTY']],
      [['delete', '/b', recursive], ['done', `${DELETED} /b`, `${DELETED} /b/f`]],
      [['delete', '/b', recursive], ['FileNotFound']],
    ];
    for (const [call, answer] of steps) expect(await ide.provide(...call), JSON.stringify(call)).toEqual(answer);
  });
});
