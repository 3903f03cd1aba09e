import { afterAll, beforeAll, expect, test } from 'vitest';
import { launch, serve } from '../../support/browser.js';
import {
  countAnswers,
  FILE_READS,
  throughSyncTwins,
  fullFolder,
  readTopic,
  readTrees,
  sampleFolder,
  topicsIn,
} from './recorded-cases.js';
import type * as Page from './recorded.page.js';

let site: Awaited<ReturnType<typeof serve>>;
let browser: Awaited<ReturnType<typeof launch>>;
let tab: Awaited<ReturnType<typeof browser.open<typeof Page>>>;

beforeAll(async () => {
  site = await serve({ page: new URL('./recorded.page.ts', import.meta.url) });
  browser = await launch();
  tab = await browser.open<typeof Page>(site, '/');
});

afterAll(async () => {
  await browser?.close();
  await site?.stop();
});

test.each(topicsIn(fullFolder))('answers as Qt does on IndexedDB, in sandboxes: %s', async (topic) => {
  const cases = readTopic(fullFolder, topic);
  const result = await tab.call.replayInSandboxes(cases, readTrees(fullFolder));
  expect(result).toEqual({ checked: countAnswers(cases), failures: [] });
});

test('answers as Qt does on IndexedDB through the synchronous twins of the reads, after a preload', async () => {
  const cases = throughSyncTwins(readTopic(fullFolder, 'file'), FILE_READS);
  const result = await tab.call.replayInSandboxes(cases, readTrees(fullFolder), true);
  expect(result).toEqual({ checked: countAnswers(cases), failures: [] });
});

test('a synchronous read that cannot work says so, and leaves the position for the promise form', async () => {
  expect(await tab.call.readWithoutPreload()).toEqual(['EAGAIN', 'EAGAIN', 'EAGAIN', 0, 'one\ntwo\n']);
});

const slowFolder = process.env.QT_CASES ?? sampleFolder;

test.each(topicsIn(slowFolder))('answers as Qt does on IndexedDB, with a database for each case: %s', async (topic) => {
  const cases = readTopic(slowFolder, topic);
  const result = await tab.call.replayInDatabases(cases, readTrees(slowFolder));
  expect(result).toEqual({ checked: countAnswers(cases), failures: [] });
});
