import { afterAll, beforeAll, expect, test } from 'vitest';
import { launch, serve } from '../support/browser.js';
import { countAnswers, fullFolder, readTopic, readTrees, topicsIn } from './recorded-cases.js';
import type * as Page from './recorded.page.js';

let site: Awaited<ReturnType<typeof serve>>;
let browser: Awaited<ReturnType<typeof launch>>;

beforeAll(async () => {
  site = await serve({ page: new URL('./recorded.page.ts', import.meta.url) });
  browser = await launch();
});

afterAll(async () => {
  await browser?.close();
  await site?.stop();
});

test.each(topicsIn(fullFolder))('answers as Qt does on IndexedDB: %s', async (topic) => {
  const cases = readTopic(fullFolder, topic);
  const tab = await browser.open<typeof Page>(site, '/');
  const result = await tab.call.replayAll(cases, readTrees(fullFolder));
  expect(result).toEqual({ checked: countAnswers(cases), failures: [] });
  expect(tab.errors).toEqual([]);
  await tab.page.close();
});
