import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, inject, onTestFinished, test } from 'vitest';
import { describeStorage, type Driver, type StorageOptions } from '../../storage/browsers/browser-suite.js';
import { serve } from '../../support/browser.js';
import type { Minifier } from '../../support/bundle.js';
import { samplesOf } from '../../support/samples.js';

const fixture = (name: string) => readFileSync(new URL(`../../fixtures/package/${name}`, import.meta.url));

/** The README's first example, as a module that tells what it has printed. */
function writeExample(app: string): URL {
  const file = join(mkdtempSync(join(app, 'example-')), 'example.ts');
  const capture = 'const lines = []; console.log = (...values) => lines.push(values.map(String));';
  writeFileSync(file, `${capture}\n${samplesOf('README.md')[0]!.code}\nexport const printed = () => lines;`);
  return pathToFileURL(file);
}

/** The README's example and the storage tests, on the installed package as a production build. */
export function describeShipped(start: () => Promise<Driver>, minifier: Minifier, options: StorageOptions = {}) {
  const build = { minifier, app: inject('app') };
  const driver = describeStorage(start, { ...options, build });

  test("the README's first example runs, on the first visit and the next", async () => {
    const routes = { '/assets/icons.rcc': fixture('icons.rcc') };
    const site = await serve({ page: writeExample(build.app), build, routes });
    onTestFinished(() => site.stop());
    for (const visit of ['first', 'next']) {
      const tab = await driver().open(site.url);
      const printed = await (tab.call as unknown as { printed(): Promise<unknown> }).printed();
      expect(printed, visit).toEqual([['a.md', '4'], [fixture('icons/save.svg').join()]]);
      await tab.close();
    }
  });
}
