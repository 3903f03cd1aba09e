import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir, type } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { buildSync } from 'esbuild';
import { format, resolveConfig } from 'prettier';
import { projectRoot } from '../../scripts/entries.js';
import type { Figures } from '../pages/tools.js';
import { ALL_STEPS, FILES, ROWS } from '../project/workload.js';
import { figure, replaceSection, runCount, table, times } from '../report.js';
import { measure } from '../session.js';

const PAGE = join(projectRoot, 'docs/sqlite.md');
const RUNS = 5;

const { write } = parseArgs({ options: { write: { type: 'boolean' } } }).values;
const scratch = mkdtempSync(join(tmpdir(), 'qvfs-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true }));

const script = join(scratch, 'step.mjs');
const entryPoints = [join(projectRoot, 'bench/sqlite/step.ts')];
buildSync({ entryPoints, outfile: script, bundle: true, format: 'esm', platform: 'node' });

async function runOnce(system: string): Promise<Figures> {
  const folder = mkdtempSync(join(scratch, system));
  const figures: Figures = {};
  for (const step of ALL_STEPS) {
    // No step pays for what an earlier one left unwritten.
    execFileSync('sync', ['-f', folder]);
    const args = [script, system, folder, step, `?files=${FILES}&shrink=1`];
    Object.assign(figures, JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' })));
  }
  return figures;
}

const { qvfs = {}, plain = {}, synced = {} } = await measure(['qvfs', 'plain', 'synced'], () => RUNS, runOnce);
const rows = ROWS.map(({ step, label }) => [
  label,
  figure(qvfs[step]),
  figure(plain[step]),
  times(qvfs[step]! / plain[step]!),
  step.startsWith('write') ? figure(synced[step]) : '',
]);
const text = `${figure(FILES)} files, ${figure(qvfs.megabytes)} MB in all; ${runCount(RUNS)}. Mounting them takes ${figure(qvfs.mount)} ms.

${table([['Work, in ms', 'qvfs', '`node:fs`', 'Ratio', '`node:fs`, then `sync`'], ...rows])}

Node ${process.versions.node} with SQLite ${process.versions.sqlite} on ${type()}, ${availableParallelism()} cores of ${cpus()[0]?.model}.`;

const style = { ...(await resolveConfig(PAGE)), parser: 'markdown' };
console.log(await format(text, style));
if (write) writeFileSync(PAGE, await format(replaceSection(readFileSync(PAGE, 'utf8'), 'sqlite', text), style));
