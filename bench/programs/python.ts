import { fileURLToPath } from 'node:url';
import { buildModule, pyodideFiles } from '../../tests/programs/recipes.js';
import { atLeast, figure, runCount, table } from '../report.js';
import { PROJECT_FILES } from './project.js';
import type * as PythonWorker from './python.worker.js';
import { compare, type Sizes } from './subjects.js';

declare const recipe: Promise<typeof PythonWorker>;

const TARGET = 10;

/** Pyodide with a large project stored: in qvfs, and in Emscripten's IDBFS. */
export async function comparePython({ runs, shrink }: Sizes): Promise<string> {
  const source = fileURLToPath(new URL('./python.worker.ts', import.meta.url));
  const files = Math.ceil(PROJECT_FILES / shrink);
  let bytes = 0;
  const { qvfs, IDBFS } = await compare({
    routes: { ...(await buildModule('python', source)), ...pyodideFiles() },
    modules: { qvfs: 'python', IDBFS: 'python' },
    runs,
    async prepare(worker, storage) {
      bytes = await worker.evaluate(async (job) => (await recipe).storeProject(job), { storage, files });
    },
    run: (worker, storage, run) =>
      worker.evaluate(async (job) => (await recipe).startAndSave(job), { storage, files, run }),
  });

  const ratio = (name: string): number => IDBFS![name]! / qvfs![name]!;
  const row = (label: string, name: string, verdict: string): string[] => [
    label,
    figure(qvfs![name]),
    figure(IDBFS![name]),
    verdict,
  ];
  const results = table([
    [`Python, ${figure(bytes / 1e6)} MB in ${figure(files)} files stored, ms`, 'qvfs', 'IDBFS', 'IDBFS over qvfs'],
    row('Start-up: mount, and import a stored package', 'start', atLeast(ratio('start'), TARGET, '×')),
    row('The same, plus loading Pyodide itself', 'loadAndStart', `${figure(ratio('loadAndStart'))}×`),
    row('Save a 2 KiB file, stored', 'save', atLeast(ratio('save'), TARGET, '×')),
  ]);
  return `${results}\n\nEach figure: ${runCount(runs)}.`;
}
