// Runs the recipe of docs/testing.md as it is printed, and harder cases beside it.

import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, inject, test } from 'vitest';
import { projectRoot } from '../../scripts/entries.js';
import { writeFiles } from '../tools/cli/support.js';
import { run } from './install.js';

const project = `${inject('app')}-with-tests`;
const report = join(project, 'report.json');
const page = readFileSync(join(projectRoot, 'docs/testing.md'), 'utf8');
/** The blocks whose first line names a file. */
const recipe = [...page.matchAll(/```js\n\/\/ (\S+)\n([^]*?)```/g)].map(([, name, code]) => [name, code]);
const cases = (name: string) => readFileSync(new URL(`./user-tests/${name}.cases.js`, import.meta.url));
/** The newest that run on Node 20. */
const RUNNERS = [
  'vitest@4',
  'jsdom@26',
  'jest@30',
  'jest-environment-jsdom@30',
  'fake-indexeddb@6',
  '@babel/preset-env@7',
];
const VITEST = ['node_modules/vitest/vitest.mjs', 'run', '--reporter=json'];
const JEST = ['node_modules/jest/bin/jest.js', '--runInBand', '--json'];

beforeAll(async () => {
  writeFiles(project, {
    ...Object.fromEntries(recipe),
    'package.json': JSON.stringify({ private: true, type: 'module' }),
    'contents.test.js': cases('contents'),
    'bare.test.js': cases('bare'),
  });
  await run(project, 'npm', 'install', '--prefer-offline', '--no-audit', inject('tarball'), ...RUNNERS);
}, 400_000);

test.each([
  ['Vitest with jsdom', VITEST, 3],
  ['Jest with jsdom', JEST, 3],
  ['Jest with jsdom and ES modules', ['--experimental-vm-modules', ...JEST, '--transform={}'], 3],
  ['Jest in Node', [...JEST, '--env=node'], 3],
  ["Jest with jsdom and without the recipe's environment", [...JEST, '--env=jsdom', 'bare'], 1],
])('%s', async (_, args, files) => {
  // A runner that fails has still written its report.
  await run(project, process.execPath, ...args, '--outputFile=report.json').catch((error) => {
    if (!existsSync(report)) throw error;
  });
  const { testResults, success } = JSON.parse(readFileSync(report, 'utf8'));
  rmSync(report);
  const failures = testResults
    .flatMap((file) => file.assertionResults)
    .filter(({ status }) => status !== 'passed')
    .map(({ title, failureMessages }) => `${title}: ${failureMessages[0]?.split('\n')[0]}`);
  expect(failures).toEqual([]);
  expect(testResults.map(({ message }) => message)).toEqual(Array(files).fill(''));
  expect(success).toBe(true);
});
