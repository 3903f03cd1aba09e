import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { launch, type LaunchOptions, type Site } from '../../support/browser.js';
import { serveStoragePage } from '../browsers/browser-suite.js';
import type * as Page from '../browsers/faults.page.js';
import { LONG_RUN } from '../helpers.js';

const MiB = 1 << 20;

let site: Site;
beforeAll(async () => void (site = await serveStoragePage()));
afterAll(() => site.stop());

async function start(options: LaunchOptions) {
  const browser = await launch(options);
  onTestFinished(() => browser.close());
  const { call } = await browser.open<typeof Page>(site);
  await call.open('a');
  const folder = join(browser.profile, 'Default', 'IndexedDB');
  const files = () => readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name));
  return { browser, call, files };
}

test.each([
  ['the default', {}, false],
  ['LevelDB', { store: 'LevelDB' }, true],
] as const)('the tests get the store that they ask for: %s', async (_, options, isLevelDb) => {
  const { files } = await start(options);
  expect(files().some((file) => file.endsWith('.leveldb'))).toBe(isLevelDb);
});

test('a private window that is out of memory refuses a write, keeps all else, and has room after a removal', async () => {
  const { call } = await start({ incognito: true });
  await call.write('/report', 'old contents');
  let stored = 0;
  while ((await call.writeNoise(`/tmp/${stored}`, 64 * MiB)) === 'ok') expect(++stored).toBeLessThan(100);
  expect([await call.writeNoise('/report', 64 * MiB), await call.read('/report')]).toEqual(['ENOSPC', 'old contents']);
  expect([await call.count('/tmp'), await call.check()]).toEqual([stored, []]);
  expect([await call.remove('/tmp'), await call.writeNoise('/report', 64 * MiB)]).toEqual(['ok', 'ok']);
});

test.runIf(LONG_RUN)('SQLite gives removed files back to the disk while two tabs are open', async () => {
  const { browser, call, files } = await start({});
  await (await browser.open<typeof Page>(site)).call.open('a');
  await call.writeNoise('/video', 64 * MiB);
  await call.remove('/video');
  await call.compact();
  const onDisk = () => files().reduce((sum, file) => sum + statSync(file).size, 0);
  await expect.poll(onDisk, { timeout: 90_000, interval: 1000 }).toBeLessThan(8 * MiB);
});
