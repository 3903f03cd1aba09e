import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { compileWithQt, QT_PREFIX } from '../tests/qt/judged/qt-program.js';
import { breezeBundles } from './breeze.js';
import type { Options } from './options.js';
import { expectEqual, type Figures } from './pages/tools.js';
import { figure, runCount, table, times } from './report.js';
import { measure, servePage, session } from './session.js';

export async function measureResources(options: Options): Promise<string> {
  const { digests, totalSize, bundles } = breezeBundles();
  const site = await servePage('resources');
  site.routes.set('/digests.json', JSON.stringify(digests));
  const scratch = mkdtempSync(join(tmpdir(), 'qvfs-qt-'));
  const program = join(scratch, 'resources');
  const hasQt = existsSync(QT_PREFIX);
  if (hasQt) compileWithQt('bench/resources.cpp', program, '-O2');
  else console.error(`Qt is left out, as there is none in ${QT_PREFIX}. QT_PREFIX can name another place.`);

  async function runOnce(system: string, bundle: Uint8Array): Promise<Figures> {
    if (system !== 'qt') {
      site.routes.set('/bundle.rcc', bundle);
      return session(site, options, {}, (step) => step(system));
    }
    const { bytes, ...figures } = JSON.parse(execFileSync(program, { input: bundle, encoding: 'utf8' }));
    expectEqual(bytes, totalSize, 'number of bytes that Qt read');
    return figures;
  }

  const systems = ['qvfs', 'floor', ...(hasQt ? ['qt'] : [])];
  const results: Record<string, Record<string, Figures>> = {};
  try {
    for (const [name, bundle] of Object.entries(bundles)) {
      console.error(`The ${name} bundle:`);
      results[name] = await measure(
        systems,
        () => options.runs,
        (system) => runOnce(system, bundle),
      );
    }
  } finally {
    await site.stop();
    rmSync(scratch, { recursive: true });
  }

  const row = (label: string, name: string, work: string): string[] => {
    const [qvfs = NaN, floor = NaN, qt = NaN] = systems.map((system) => results[name]![system]![work]);
    return [label, ...[qvfs, floor, qt].map(figure), times(qvfs / floor), times(qvfs / qt)];
  };
  const megabytes = (bytes: number): string => `${figure(bytes / 1e6)} MB`;
  const rows = [
    ['Work, in ms', 'qvfs', 'Floor', 'Qt in C++', 'qvfs to the floor', 'qvfs to Qt'],
    row('Register', 'shipped', 'register'),
    row('Walk', 'shipped', 'walk'),
    row('Read every file', 'shipped', 'read'),
    ...['zlib', 'zstd'].map((name) =>
      row(`Read every file of the ${name} rebuild (${megabytes(bundles[name]!.length)})`, name, 'read'),
    ),
  ];
  const files = `${figure(Object.keys(digests).length)} files of ${megabytes(totalSize)} in all`;
  return `${table(rows)}\n\n${files}. Each figure: ${runCount(options.runs)}.`;
}
