import { heapGrowth } from '../memory.js';
import type { Options } from '../options.js';
import type { Figures } from '../pages/tools.js';
import { figure, runCount, table, times } from '../report.js';
import { measure } from '../session.js';
import { ALL_STEPS, FILES, ROWS, runSteps } from './workload.js';

const READS = ROWS.filter(({ step }) => step.startsWith('read'));

/** The project at a tenth of its size and at ten times. */
export async function measureSizes(options: Options): Promise<string> {
  const counts = [FILES / 10, FILES, FILES * 10];
  const runOnce = (files: string): Promise<Figures> =>
    runSteps('qvfs', ALL_STEPS, options, { files: Number(files) }, { readShuffled: heapGrowth });
  const all = Object.values(await measure(counts.map(String), () => options.runs, runOnce));
  const fixedCounts: Record<string, number> = { readRandom: 500, writeSingles: 1000, readSingles: 1000 };
  const rows = ROWS.map(({ step, label }) => {
    const costs = all.map((figures, index) => (figures[step]! * 1000) / (fixedCounts[step] ?? counts[index]!));
    return [label, ...costs.map(figure), times(costs[2]! / costs[1]!)];
  });
  const sizes = all.map(({ megabytes }, index) => `${figure(counts[index])} files, ${figure(megabytes)} MB`);
  const heap = ['Heap after the shuffled reads, MiB', ...all.map(({ heap }) => figure(heap! / 2 ** 20)), ''];
  return `${table([['Work, in µs a file', ...sizes, 'Largest over middle'], ...rows, heap])}

Each figure: ${runCount(options.runs)}.`;
}

export async function measureAging(options: Options): Promise<string> {
  const reads = READS.map(({ step }) => step);
  const histories: Record<string, string[]> = {
    fresh: ['writeAll', 'writeSingles', ...reads],
    aged: ['writeAll', 'writeSingles', 'age', ...reads, 'verify'],
  };
  const runOnce = (history: string): Promise<Figures> =>
    runSteps('qvfs', histories[history]!, options, { files: FILES });
  const { fresh = {}, aged = {} } = await measure(Object.keys(histories), () => options.runs, runOnce);
  const rows = READS.map(({ step, label }) => [
    label,
    figure(fresh[step]),
    figure(aged[step]),
    times(aged[step]! / fresh[step]!),
  ]);
  return `${table([['Work, in ms', 'Fresh', 'Aged', 'Ratio'], ...rows])}\n\nEach figure: ${runCount(options.runs)}.`;
}

export async function measureDatabase(options: Options): Promise<string> {
  const steps = ['fill', 'commitFresh', 'readFresh', 'commitAged', 'readAged'];
  const runOnce = (system: string): Promise<Figures> =>
    runSteps('database', steps, options, { raw: Number(system === 'raw') });
  const { qvfs = {}, raw = {} } = await measure(['qvfs', 'raw'], () => options.runs, runOnce);
  const row = (label: string, name: string): string[] => [
    label,
    figure(qvfs[name]),
    figure(raw[name]),
    times(qvfs[name]! / raw[name]!),
  ];
  const rows = [
    ['Work, in ms', 'qvfs', 'Raw IndexedDB', 'Ratio'],
    row('The first 2,000 commits', 'commitFresh'),
    row('2,000 page reads after those', 'readFresh'),
    row('The next 48,000 commits', 'commitAll'),
    row('The last 2,000 of them', 'commitAged'),
    row('2,000 page reads after those', 'readAged'),
  ];
  return `${table(rows)}\n\nEach figure: ${runCount(options.runs)}.`;
}
