import { execFileSync } from 'node:child_process';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { CASES } from './cases.js';
import { compileWithQt } from './qt-program.js';
import { type Case, replay, TIME_ZONE } from './replay.js';

const SEED = Number(process.env.QT_SEED ?? 1);
const RUNS = Number(process.env.QT_RUNS ?? 150);
const RECORDED = { seed: 0, numRuns: 20 };

let scratch: string;

beforeAll(() => {
  scratch = realpathSync(mkdtempSync(join(tmpdir(), 'qvfs-qt-')));
  compileWithQt('tests/qt/judged/ask-qt.cpp', join(scratch, 'ask-qt'));
  vi.stubEnv('TZ', TIME_ZONE);
  vi.spyOn(console, 'warn').mockImplementation(() => {});
});

afterAll(() => rmSync(scratch, { recursive: true }));

/** Leaves out the few cases in which Qt crashes, as it does when a false length exhausts its memory. */
function askQt(cases: Case[]) {
  const input = cases.map((each) => JSON.stringify(each)).join('\n');
  const env = { TMPDIR: scratch, TZ: TIME_ZONE, LC_ALL: 'C.UTF-8' };
  const lines = execFileSync(join(scratch, 'ask-qt'), { input, env, encoding: 'utf8', maxBuffer: Infinity }).split(
    '\n',
  );
  const answered = cases.map((each, index) => ({ ...each, qt: JSON.parse(lines[index]!) })).filter(({ qt }) => qt);
  expect(answered.length).toBeGreaterThan(cases.length * 0.9);
  return answered;
}

describe.each(Object.entries(CASES))('%s', (name, arbitrary) => {
  const sample = (parameters: fc.Parameters<Case>) => fc.sample(arbitrary, { ...parameters, unbiased: true });

  test('is answered as by Qt', async () => {
    const answered = askQt(sample({ seed: SEED, numRuns: RUNS }));
    for (const [index, each] of answered.entries()) await replay(each, each.qt, index % 2 === 1);
  });

  test('is recorded as Qt answers it', async () => {
    const lines = askQt(sample(RECORDED)).map((each) => `${JSON.stringify(each)}\n`);
    await expect(lines.join('')).toMatchFileSnapshot(`../../fixtures/qt/answers/${name}.jsonl`);
  });
});
