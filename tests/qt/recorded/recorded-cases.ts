import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { sharedDir } from '../../support/shared.js';

export const sampleFolder = fileURLToPath(new URL('../../fixtures/qt/cases', import.meta.url));

/** QT_CASES names a folder of other recordings. Otherwise: the full set where it is present, or the sample. */
export const fullFolder = process.env.QT_CASES ?? (sharedDir ? join(sharedDir, 'qt-cases/cases') : sampleFolder);

export interface Case {
  name: string;
  steps: object[];
}

export function readTopic(folder: string, topic: string): Case[] {
  const lines = readFileSync(join(folder, `${topic}.jsonl`), 'utf8').split('\n');
  return lines.filter(Boolean).map((line) => JSON.parse(line));
}

export function readTrees(folder: string): Record<string, object[]> {
  return JSON.parse(readFileSync(join(folder, 'trees.json'), 'utf8'));
}

/** All but Qt's own bugs, which are matched only in part. */
export function topicsIn(folder: string): string[] {
  const files = readdirSync(folder).filter((name) => name.endsWith('.jsonl') && name !== 'quirks.jsonl');
  return files.map((name) => name.replace('.jsonl', ''));
}

/** The cases that call any of `reads`, with those calls turned into calls of their synchronous twins. */
export function throughSyncTwins(cases: Case[], reads: string[]): Case[] {
  const isRead = (step: object): step is { call: string } => 'call' in step && reads.includes(step.call as string);
  return cases
    .filter(({ steps }) => steps.some(isRead))
    .map((each) => ({
      ...each,
      steps: each.steps.map((step) => (isRead(step) ? { ...step, call: `${step.call}Sync` } : step)),
    }));
}

export const FILE_READS = ['read', 'readAll', 'readLine', 'peek', 'getChar'];

export function countAnswers(cases: Case[]): number {
  return cases.flatMap(({ steps }) => steps).filter((step) => 'expect' in step).length;
}
