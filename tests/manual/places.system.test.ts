import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startChromium, startFirefox, startWebKit } from '../storage/browsers/drivers.js';
import { type Remote, serve, type Site } from '../support/browser.js';
import { tableOf } from '../support/samples.js';
import type * as Page from './places.page.js';
import { probe } from './places.probe.js';

const table = tableOf('docs/compatibility.md', 'Where it runs');

/** Holds a column of the manual's table to what the probes answered there. */
function expectColumn(column: string, answers: Record<string, string>): void {
  const promised = table.map((row) => [
    row.Feature,
    row[column]!.startsWith('yes') ? 'works' : expect.stringMatching(/Error/),
  ]);
  expect.soft(answers, column).toEqual(Object.fromEntries(promised));
}

let site: Site;
beforeAll(async () => {
  const scripts = { '/probe.js': new URL('./places.worker.ts', import.meta.url) };
  site = await serve({ page: new URL('./places.page.ts', import.meta.url), scripts });
});
afterAll(() => site.stop());

test.each([
  ['Chromium', startChromium],
  ['Firefox', startFirefox],
  ['WebKit', startWebKit],
])('the table of what works where is true in %s', async (_, start) => {
  const driver = await start();
  onTestFinished(() => driver.close());
  const page = (await driver.open(site.url)).call as unknown as Remote<typeof Page>;
  expectColumn('Page', await page.inPage());
  expectColumn('Worker', await page.inWorker());
  expectColumn('Service worker', await page.inServiceWorker());
  expectColumn('Sandboxed frame', await page.inSandboxedFrame());
});

test('the table of what works where is true in Node', async () => expectColumn('Node', await probe()));
