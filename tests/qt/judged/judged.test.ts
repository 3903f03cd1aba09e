import { readFileSync } from 'node:fs';
import { beforeAll, expect, test, vi } from 'vitest';
import { CASES } from './cases.js';
import { replay, TIME_ZONE } from './replay.js';

beforeAll(() => {
  vi.stubEnv('TZ', TIME_ZONE);
  vi.spyOn(console, 'warn').mockImplementation(() => {});
});

function recorded(name: string) {
  const lines = readFileSync(new URL(`../../fixtures/qt/answers/${name}.jsonl`, import.meta.url), 'utf8');
  return lines
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
}

test.each(Object.keys(CASES))('answers as Qt 6.8 did: %s', async (name) => {
  for (const each of recorded(name)) for (const prefersSync of [false, true]) await replay(each, each.qt, prefersSync);
});

test('a wrong answer is noticed', async () => {
  const [each] = recorded('data-values');
  await expect(replay(each, each.qt.with(-1, [false, 0, 0]), false)).rejects.toThrow(/atEnd/);
});
