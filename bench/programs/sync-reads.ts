import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import type { Worker } from 'playwright-core';
import { buildModule } from '../../tests/programs/recipes.js';
import { startWorker } from '../../tests/programs/worker.js';
import { launch, type Site } from '../../tests/support/browser.js';
import { peakMemory } from '../memory.js';
import type { Figures } from '../pages/tools.js';
import { figure, inUnit, runCount, table, times } from '../report.js';
import { measure } from '../session.js';
import { LARGE_TREE_FILES, PROJECT_FILES } from './project.js';
import { serveWorkers, SETTLE_MS, type Sizes } from './subjects.js';
import type * as ReadsWorker from './sync-reads.worker.js';

declare const recipe: Promise<typeof ReadsWorker>;

/** The files to a commit, by the heading of their column. */
const SAVED = { 'Saved 100 at a time': 100, 'Saved one at a time': 1 };

/** Runs work in a worker of a newly started browser, and adds the peak growth of its memory. */
type InWorker = (work: (worker: Worker) => Promise<Figures>) => Promise<Figures>;

async function withProject<T>(
  site: Site,
  project: { files: number; atOnce: number },
  body: (inWorker: InWorker, bytes: number) => Promise<T>,
): Promise<T> {
  const browser = await launch();
  const inWorker: InWorker = async (work) => {
    const tab = await browser.open(site);
    const worker = await startWorker(tab.page, 'reads');
    await sleep(SETTLE_MS);
    const figures = await peakMemory(() => work(worker), tab, browser);
    await browser.restart();
    return figures;
  };
  try {
    const { bytes } = await inWorker((worker) =>
      worker.evaluate(async (project) => ({ bytes: await (await recipe).store(project) }), project),
    );
    return await body(inWorker, bytes!);
  } finally {
    await browser.close();
  }
}

const mountAndRead = (job: ReadsWorker.Job) => (worker: Worker) =>
  worker.evaluate(async (job) => (await recipe).mountAndRead(job), job);

/** One column of the table for each way of saving, turned into rows. */
async function rowsOf(labels: string[], column: (atOnce: number) => Promise<string[]>): Promise<string[][]> {
  const columns: string[][] = [];
  for (const atOnce of Object.values(SAVED)) columns.push(await column(atOnce));
  const rows = labels.map((label, row) => [label, ...columns.map((cells) => cells[row]!)]);
  return [['', ...Object.keys(SAVED)], ...rows];
}

async function onSite(work: (site: Site) => Promise<string>): Promise<string> {
  const source = fileURLToPath(new URL('./sync-reads.worker.ts', import.meta.url));
  const site = await serveWorkers(await buildModule('reads', source));
  return work(site).finally(() => site.stop());
}

/** Mounting and reading a project with `syncReads`, against the same without. */
export function compareReads({ runs, shrink }: Sizes): Promise<string> {
  const files = Math.ceil(PROJECT_FILES / shrink);
  const labels = [
    'Project, MB',
    'Mount, ms',
    'Mount with `syncReads`, ms',
    'The difference',
    'Read all in order with `readFile`, ms',
    'The same with `readFileSync`, ms',
    'The ratio',
  ];
  return onSite(async (site) => {
    const rows = await rowsOf(labels, (atOnce) =>
      withProject(site, { files, atOnce }, async (inWorker, bytes) => {
        const runOnce = (form: string): Promise<Figures> =>
          inWorker(mountAndRead({ files, syncReads: form === 'sync' }));
        const { promise, sync } = await measure(['promise', 'sync'], () => runs, runOnce);
        return [
          ...[bytes / 1e6, promise!.mounting, sync!.mounting].map(figure),
          inUnit(sync!.mounting! - promise!.mounting!, ' ms'),
          ...[promise!.reading, sync!.reading].map(figure),
          times(sync!.reading! / promise!.reading!),
        ];
      }),
    );
    return `${table(rows)}\n\n${figure(files)} files. Each figure: ${runCount(runs)}.`;
  });
}

/** The most memory that mounting and reading a large tree takes, beyond what its names and metadata take. */
export function measureMemory({ runs, shrink }: Sizes): Promise<string> {
  const files = Math.ceil(LARGE_TREE_FILES / shrink);
  const labels = [
    'Contents, MB',
    'The tree: a plain mount and a `stat` of each file, MiB',
    "Beyond that, in the worker's process",
    "Beyond that, in all the browser's processes",
  ];
  return onSite(async (site) => {
    const rows = await rowsOf(labels, (atOnce) =>
      withProject(site, { files, atOnce }, async (inWorker, bytes) => {
        const loadTree = (worker: Worker): Promise<Figures> =>
          worker.evaluate(async (files) => (await recipe).loadTree(files), files);
        const runOnce = (step: string): Promise<Figures> =>
          inWorker(step === 'tree' ? loadTree : mountAndRead({ files, syncReads: true, scatteredReads: files / 10 }));
        const { tree, read } = await measure(['tree', 'read'], () => runs, runOnce);
        const beyond = (processes: string): string => inUnit(read![processes]! - tree![processes]!, ' MiB');
        return [figure(bytes / 1e6), figure(tree!.page), beyond('page'), beyond('browser')];
      }),
    );
    return `${table(rows)}\n\nPeak growth of resident memory, ${figure(files)} files. Each figure: ${runCount(runs)}.`;
  });
}
