import { heapGrowth, peakMemory } from './memory.js';
import type { Options } from './options.js';
import type { Figures } from './pages/tools.js';
import { figure, inUnit, runCount, table, times } from './report.js';
import { measure, servePage, session } from './session.js';

const [SMALL, MEDIUM] = ['10,000 files', '100,000 files'];
const TREES: Record<string, { files: number; perFolder: number }> = {
  [SMALL]: { files: 10_000, perFolder: 50 },
  [MEDIUM]: { files: 100_000, perFolder: 50 },
  '1,000,000 files': { files: 1_000_000, perFolder: 50 },
  '100,000 in one folder': { files: 100_000, perFolder: 100_000 },
};

function entriesTables(results: Record<string, Figures>): string {
  const trees = Object.values(results);
  const [small, medium] = [results[SMALL]!, results[MEDIUM]!];
  const row = (label: string, name: string, factor: number, ratio: string): string[] => [
    label,
    ...trees.map((figures) => figure(figures[name]! * factor)),
    ratio,
  ];
  const worst = (name: string): number => Math.max(...trees.map((figures) => figures[name]!));
  const flat = (label: string, name: string, factor: number): string[] =>
    row(label, name, factor, times(worst(name) / small[name]!));
  const tasks = (label: string, count: number, longest: number): string[] => [
    `Tasks over 50 ms ${label}`,
    figure(count) + (longest > 0 ? `, the longest ${figure(longest)} ms` : ''),
  ];

  const growth = table([
    ['Cost', ...Object.keys(results), 'Largest over first'],
    flat('A save, stored, ms', 'save', 1),
    flat('A stat, µs', 'stat', 1000),
    flat('Renaming the top folder, stored, ms', 'rename', 1),
    flat('Writing all, µs a file', 'write', 1000),
    flat('Listing and stat of all, cold, µs a file', 'walk', 1000),
    row('Mount and first listing, ms', 'mount', 1, ''),
    row('Heap with all loaded, bytes a file', 'heap', 1, ''),
  ]);
  const history = table([
    ['At 100,000 files', 'Result'],
    ['Mount, over that of 10,000', times(medium.mount! / small.mount!)],
    ['The same after 200,000 edits, quitting at once', times(medium.mountAfterEdits! / small.mount!)],
    ['The same after `compact()` and `close()`', times(medium.mountAfterClose! / small.mount!)],
    tasks('during those edits and their checkpoints', medium.editTasks!, medium.longestEditTask!),
    tasks('during `compact()`', medium.compactTasks!, medium.longestCompactTask!),
  ]);
  return `${growth}\n\n${history}`;
}

export async function measureEntries(options: Options): Promise<string> {
  const site = await servePage('entries');
  const runOnce = (tree: string): Promise<Figures> =>
    session(site, options, TREES[tree]!, async (step) => {
      const figures = { ...(await step('write')), ...(await step('walk', heapGrowth)), ...(await step('change')) };
      if (tree === MEDIUM) Object.assign(figures, await step('edit'), await step('compact'), await step('reopen'));
      return { ...figures, heap: (figures.heap! * options.shrink) / TREES[tree]!.files };
    });
  const results = await measure(Object.keys(TREES), () => options.runs, runOnce);
  await site.stop();
  return `${entriesTables(results)}\n\nEach figure: ${runCount(options.runs)}.`;
}

export async function measureStream(options: Options): Promise<string> {
  const site = await servePage('stream');
  const runOnce = (): Promise<Figures> =>
    session(site, options, {}, async (step) => {
      const figures: Figures = {};
      for (const way of ['streamIn', 'streamOut']) {
        for (const [name, value] of Object.entries(await step(way, peakMemory))) figures[`${way}.${name}`] = value;
      }
      await step('addSmallFiles');
      return { ...figures, ...(await step('readParts')) };
    });
  const figures = (await measure(['stream'], () => options.runs, runOnce)).stream!;
  await site.stop();

  const row = (label: string, way: string): string[] => [
    label,
    figure(figures[`${way}.time`]),
    inUnit(figures[`${way}.page`], ' MiB'),
    figure(figures[`${way}.browser`]),
  ];
  const streams = table([
    ['1 GiB', 'Time, ms', "Extra memory in the page's process", 'In all browser processes, MiB'],
    row('Streamed in', 'streamIn'),
    row('Streamed out and checked, cold', 'streamOut'),
  ]);
  const { part, small } = figures;
  return `${streams}

A cold read of 4 KiB from inside it takes ${figure(part)} ms, and of a 2 KiB file ${figure(small)} ms: ${times(part! / small!)}.
Each figure: ${runCount(options.runs)}.`;
}
