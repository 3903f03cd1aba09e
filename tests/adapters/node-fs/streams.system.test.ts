import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { launch, serve, type Browser, type Site } from '../../support/browser.js';
import type * as Page from './streams.page.js';

const GIB = 2 ** 30;
let site: Site;

beforeAll(async () => {
  site = await serve({ page: new URL('./streams.page.ts', import.meta.url) });
});
afterAll(() => site.stop());

async function start(): Promise<Browser> {
  const browser = await launch();
  onTestFinished(() => browser.close());
  return browser;
}

/** The most memory that any one of the browser's processes has held, as Linux counts it. */
async function peakMemory(browser: Browser): Promise<number> {
  const peakOf = (id: number) => Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${id}/status`, 'utf8'))![1]) * 1024;
  return Math.max(...(await browser.processes()).map(({ id }) => peakOf(id)));
}

test('1 GiB goes through streams in less than half that memory, and is stored at finish', async () => {
  const browser = await start();
  await (await browser.open<typeof Page>(site)).call.write(GIB);
  const whileWriting = await peakMemory(browser);

  await browser.restart({ kill: true });
  expect(await (await browser.open<typeof Page>(site)).call.read()).toEqual({ size: GIB, wrongParts: 0 });
  const whileReading = await peakMemory(browser);
  console.log(`Peak memory: ${whileWriting >> 20} MiB writing, ${whileReading >> 20} MiB reading.`);
  expect(Math.max(whileWriting, whileReading)).toBeLessThan(GIB / 2);
}, 300_000);

test('without the stream option, the error says what to pass', async () => {
  const { call } = await (await start()).open<typeof Page>(site);
  await expect(call.streamWithoutThePackage()).rejects.toThrow(/^ENOTSUP: .*readable-stream/);
});
