import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest';
import { projectRoot } from '../../scripts/entries.js';
import { launch, serve, type Browser, type Site } from '../support/browser.js';
import { run } from './install.js';

const app = `${inject('app')}-with-fs-module`;
let onDisk: Record<string, unknown>;

const runInNode = async (system: string) =>
  JSON.parse(await run(app, 'node', 'run-in-node.js', system, join(app, system)));

beforeAll(async () => {
  cpSync(join(projectRoot, 'tests/adapters/node-fs/app'), app, { recursive: true });
  await run(app, 'npm', 'install', '--prefer-offline', '--ignore-scripts', inject('tarball'));
  onDisk = await runInNode('disk');
}, 300_000);

test('under Node, 20 packages do on qvfs what they do on the disk', async () => {
  expect(Object.keys(onDisk)).toHaveLength(20);
  expect(await runInNode('qvfs')).toEqual(onDisk);
  expect([existsSync(join(app, 'disk')), existsSync(join(app, 'qvfs'))]).toEqual([true, false]);
});

test('an isomorphic-git that compares whole seconds notices a quick edit of the same size', async () => {
  expect(JSON.parse(await run(app, 'node', 'older-git.js'))).toEqual(['unmodified', '*modified', true]);
});

test.each([20, 22, 24])('the types fit where those of Node %d are expected', async (version) => {
  const typeRoot = join(app, `types-${version}`);
  cpSync(join(app, `node_modules/types-node-${version}`), join(typeRoot, 'node'), { recursive: true });
  const options = { strict: true, noEmit: true, skipLibCheck: true, target: 'es2022', module: 'nodenext' };
  const compilerOptions = { ...options, typeRoots: [typeRoot], types: ['node'] };
  writeFileSync(join(app, 'types.json'), JSON.stringify({ compilerOptions, files: ['types.mts'] }));
  expect(await run(app, 'npx', 'tsc', '-p', 'types.json')).toBe('');
});

describe("in a worker that Vite built with the manual's configuration", () => {
  let site: Site;
  let browser: Browser;

  beforeAll(async () => {
    const manual = readFileSync(join(projectRoot, 'docs/fs-module.md'), 'utf8');
    writeFileSync(join(app, 'vite.config.js'), /```js\n(\/\/ vite\.config\.js\n[^]*?)```/.exec(manual)![1]!);
    await run(app, 'npx', 'vite', 'build');
    site = await serve({ folder: join(app, 'dist') });
    browser = await launch();
  });
  afterAll(() => Promise.all([browser?.close(), site?.stop()]));

  test.each(['fs-extra', 'tar', 'touch', 'chokidar', 'archiver'])(
    '%s does on IndexedDB what it does on the disk',
    async (name) => {
      const tab = await browser.open<{ runInWorker(name: string): unknown }>(site);
      expect(await tab.call.runInWorker(name)).toEqual(onDisk[name]);
      expect(tab.errors).toEqual([]);
    },
  );
});
