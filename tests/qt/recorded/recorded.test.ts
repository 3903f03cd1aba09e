import { mount } from 'qvfs';
import { expect, test } from 'vitest';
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
import { replayOn } from './replay-on.js';

const inMemory = () => mount('case', { storage: 'memory' });

test.each(topicsIn(fullFolder))('answers as Qt does: %s', async (topic) => {
  const cases = readTopic(fullFolder, topic);
  expect(cases).not.toHaveLength(0);
  expect(await replayOn(inMemory, cases, readTrees(fullFolder))).toEqual({
    checked: countAnswers(cases),
    failures: [],
  });
});

test('answers as Qt does through the synchronous twins of the reads', async () => {
  const all = topicsIn(fullFolder).flatMap((topic) => readTopic(fullFolder, topic));
  const cases = throughSyncTwins(all, FILE_READS);
  expect(cases).not.toHaveLength(0);
  const preloaded = async () => {
    const fs = await inMemory();
    await fs.preload('/');
    return fs;
  };
  expect(await replayOn(preloaded, cases, readTrees(fullFolder))).toEqual({
    checked: countAnswers(cases),
    failures: [],
  });
});

test("shares those of Qt's caching habits that keep answers fresh", async () => {
  const kept = /what (exists|size|permissions|absoluteFilePath|entryInfoList)/;
  const cases = readTopic(sampleFolder, 'quirks').filter(({ name }) => kept.test(name));
  expect(cases).toHaveLength(6);
  expect((await replayOn(inMemory, cases, {})).failures).toEqual([]);
});
