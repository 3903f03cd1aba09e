import { expect, test } from 'vitest';
import { projectRoot } from '../../scripts/entries.js';
import { run } from '../package/install.js';

test('the benchmark runs', async () => {
  const flags = '--systems qvfs,lightning-fs --workloads project --runs 1 --shrink 100'.split(' ');
  const output = await run(projectRoot, process.execPath, 'bench/run.js', ...flags);
  expect(output).toMatch(/Write all, 100 at a time *(\| +[\d.,]+ ){2}\| +[\d.,]+× \|/);
});
