import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { projectRoot } from '../../scripts/entries.js';
import { launch, serve } from '../support/browser.js';
import { samplesOf, tableOf } from '../support/samples.js';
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

test("the README's rounded sizes are within a tenth of what is built", async () => {
  const row = tableOf('README.md', 'qvfs or another library').find((cells) => cells[''] === 'Minified and gzipped')!;
  const alone = /`mount` alone it is about (\d+ kB)/.exec(readFileSync(`${projectRoot}README.md`, 'utf8'))![1];
  const from = (name: string) => JSON.stringify(createRequire(import.meta.url).resolve(name));
  const apps = [
    [row.qvfs, samplesOf('README.md')[0]!.code],
    [alone, "export { mount } from 'qvfs';"],
    [row['lightning-fs'], `export { default } from ${from('@isomorphic-git/lightning-fs')};`],
    [
      row['ZenFS on IndexedDB'],
      `export { configureSingle, promises } from ${from('@zenfs/core')}; export { IndexedDB } from ${from('@zenfs/dom')};`,
    ],
  ];
  for (const [stated, source] of apps) {
    const built = gzipSync((await buildApp(source!)).code, { level: 9 }).length / 1000;
    const error = Math.abs(built - parseFloat(stated!.replace('about ', '')));
    expect.soft(error, `${stated} should be ${built.toFixed(1)} kB`).toBeLessThanOrEqual(built / 10);
  }
});
