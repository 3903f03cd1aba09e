import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { launch, serve } from '../support/browser.js';
import { samplesOf } from '../support/samples.js';
import { buildApp } from './build-app.js';

const bundle = readFileSync(new URL('../fixtures/package/icons.rcc', import.meta.url));

test("the README's first example runs in Chromium, on the first visit and the next", async () => {
  const { code } = samplesOf('README.md')[0]!;
  const bundlePaths = code.match(/(?<=')\/[^']*\.rcc(?=')/g) ?? [];
  const site = await serve({
    routes: {
      '/': "<!doctype html><script>globalThis.pageModule = import('/example.js');</script>",
      '/example.js': (await buildApp(code)).code,
      ...Object.fromEntries(bundlePaths.map((path) => [path, bundle])),
    },
  });
  onTestFinished(() => site.stop());
  const browser = await launch();
  onTestFinished(() => browser.close());

  for (const visit of ['first', 'next']) {
    const { page, errors } = await browser.open(site);
    expect(await page.evaluate(() => indexedDB.databases()), visit).not.toEqual([]);
    expect(errors, visit).toEqual([]);
    await page.close();
  }
  expect(site.requests).toEqual(expect.arrayContaining(bundlePaths));
});
