import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { format, resolveConfig } from 'prettier';
import { projectRoot } from '../../scripts/entries.js';
import { replaceSection } from '../report.js';
import { describeSetting } from '../setting.js';
import { comparePostgres } from './postgres.js';
import { comparePython } from './python.js';
import type { Sizes } from './subjects.js';
import { compareReads, measureMemory } from './sync-reads.js';
import { countWasiPasses } from './wasi-suite.js';

const PAGE = join(projectRoot, 'docs/programs.md');
/** By the name of their section of the page, each with the package whose version matters. */
const WORKLOADS: Record<string, { run(sizes: Sizes): Promise<string>; dependency?: string }> = {
  reads: { run: compareReads },
  memory: { run: measureMemory },
  python: { run: comparePython, dependency: 'pyodide' },
  postgres: { run: comparePostgres, dependency: '@electric-sql/pglite' },
};

function count(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Expected a whole number above 0.');
  return Number(text);
}

const command = new Command('node bench/programs/run.js')
  .addOption(
    new Option('--workloads <names...>').choices(Object.keys(WORKLOADS)).default(Object.keys(WORKLOADS), 'all'),
  )
  .option('--runs <count>', 'runs to take the median of', count, 3)
  .option('--shrink <factor>', 'divide the sizes, to try the benchmark out', count, 1)
  .option('--wasi-suite <folder>', 'instead of timing, count the passes in this checkout of wasi-testsuite')
  .option('--write', 'put the results into docs/programs.md')
  .parse();
const options = command.opts<Sizes & { workloads: string[]; wasiSuite?: string; write?: boolean }>();
if (options.write && options.shrink > 1) command.error('error: figures from --shrink do not belong in the docs');

const setting = await describeSetting(options);

async function publish(section: string, results: string, dependency?: string): Promise<void> {
  const manifest = dependency && readFileSync(join(projectRoot, 'node_modules', dependency, 'package.json'), 'utf8');
  const version = manifest ? ` \`${dependency}\` ${JSON.parse(manifest).version}.` : '';
  const text = `${results}${version}\n${setting}`;
  const style = { ...(await resolveConfig(PAGE)), parser: 'markdown' };
  console.log(`\n${await format(text, style)}`);
  if (!options.write) return;
  writeFileSync(PAGE, await format(replaceSection(readFileSync(PAGE, 'utf8'), section, text), style));
}

if (options.wasiSuite) {
  await publish('wasi', await countWasiPasses(options.wasiSuite), '@tybys/wasm-util');
} else {
  for (const [name, { run, dependency }] of Object.entries(WORKLOADS)) {
    if (options.workloads.includes(name)) await publish(name, await run(options), dependency);
  }
}
