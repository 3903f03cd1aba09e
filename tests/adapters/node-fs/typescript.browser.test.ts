import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, onTestFinished, test } from 'vitest';
import { launch, serve } from '../../support/browser.js';
import { samplesOf } from '../../support/samples.js';
import type * as Page from './typescript.page.js';

const require = createRequire(import.meta.url);
const libraries = ['es5', 'decorators', 'decorators.legacy'].map((name) => `typescript/lib/lib.${name}.d.ts`);
const compilerOptions = { strict: true, lib: ['es5'], module: 'esnext', moduleResolution: 'bundler', outDir: 'out' };

const PROJECT = {
  ...Object.fromEntries(libraries.map((path) => [`node_modules/${path}`, readFileSync(require.resolve(path), 'utf8')])),
  'tsconfig.json': `// With a comment\n${JSON.stringify({ compilerOptions })}`,
  'node_modules/@types/build/index.d.ts': 'declare const VERSION: string;',
  'packages/units/package.json': '{ "types": "units.d.ts" }',
  'packages/units/units.d.ts': 'export type Metres = number;',
  'src/shapes/area.ts':
    "\uFEFFimport type { Metres } from 'units';\nexport const area = (side: Metres) => side * side;",
  'src/main.ts': "import { area } from './shapes/area';\nexport const label: string = area(VERSION.length);",
};

test('the TypeScript compiler checks and builds a stored project in a worker, with no preload', async () => {
  const site = await serve({
    page: new URL('./typescript.page.ts', import.meta.url),
    scripts: { '/worker.js': new URL('./typescript.worker.ts', import.meta.url) },
  });
  onTestFinished(() => site.stop());
  const browser = await launch();
  onTestFinished(() => browser.close());
  let tab = await browser.open<typeof Page>(site, '/');
  await tab.call.save(PROJECT);
  await tab.call.link('../packages/units', 'node_modules/units');
  await browser.restart();
  tab = await browser.open<typeof Page>(site, '/');

  await expect(tab.call.read('src/main.ts')).resolves.toBe(PROJECT['src/main.ts']);
  expect(await tab.call.check()).toEqual({
    hasNodeGlobals: false,
    problems: ["src/main.ts(2,14): error TS2322: Type 'number' is not assignable to type 'string'."],
  });

  await tab.call.save({ 'src/main.ts': PROJECT['src/main.ts'].replace('length)', 'length).toFixed()') });
  expect(await tab.call.check()).toEqual({ hasNodeGlobals: false, problems: [] });
  expect(await tab.call.read('out/main.js')).toContain('area(VERSION.length).toFixed()');
  expect(tab.errors).toEqual([]);
});

test('the recipe in the manual is the code that is tested', () => {
  const tested = readFileSync(new URL('./compiler-host.ts', import.meta.url), 'utf8');
  expect(samplesOf('docs/node-fs.md').map(({ code }) => code)).toContain(tested);
});
