import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { projectRoot } from '../../scripts/entries.js';
import { samplesOf, tableOf } from '../support/samples.js';
import { buildApp } from './build-app.js';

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
