import { readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import { afterAll, expect, test } from 'vitest';
import { projectRoot } from '../../scripts/entries.js';
import type { Browser } from '../support/browser.js';
import { openIde, serveIde } from './ide.js';
import { newBrowser } from './new-browser.js';
import { buildRecipe } from './recipes.js';

const site = await serveIde({
  ...(await buildRecipe('runWasi')),
  '/esbuild.wasm': readFileSync(`${projectRoot}node_modules/@esbuild/wasi-preview1/esbuild.wasm`),
});
afterAll(() => site.stop());

async function openEsbuild(browser: Browser) {
  const { editor, worker } = await openIde(browser, site, 'runWasi');
  const esbuild = (...args: string[]) =>
    worker.evaluate(async (args) => (await recipe).runWasi('/esbuild.wasm', '/project', ['esbuild', ...args]), args);
  return { editor, esbuild };
}

test('esbuild reads and writes a stored folder across a restart, and sees nothing outside it', async () => {
  const browser = await newBrowser();
  let { editor, esbuild } = await openEsbuild(browser);
  await editor.save({
    '/project/src/main.ts': "import { area } from 'shapes'; report(area(7) as number);",
    '/project/src/stray.ts': "import '../../outside.ts';",
    '/project/node_modules/shapes/package.json': '{ "main": "square.js" }',
    '/project/node_modules/shapes/square.js': 'export const area = (side) => side * side;',
    '/outside.ts': 'report(0);',
  });
  expect(await esbuild('src/main.ts', '--bundle', '--outdir=dist')).toBe(0);

  await browser.restart();
  ({ editor, esbuild } = await openEsbuild(browser));
  expect(await esbuild('dist/main.js', '--minify', '--outfile=dist/main.min.js')).toBe(0);
  expect(await esbuild('src/stray.ts', '--bundle', '--outdir=dist')).toBe(1);
  expect(await editor.list('/project/dist')).toEqual(['main.js', 'main.min.js']);
  const reported: number[] = [];
  runInNewContext(await editor.read('/project/dist/main.min.js'), { report: (value: number) => reported.push(value) });
  expect(reported).toEqual([49]);
});
