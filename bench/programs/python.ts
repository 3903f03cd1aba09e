import { fileURLToPath } from 'node:url';
import { buildModule, pyodideFiles } from '../../tests/programs/recipes.js';
import { figure, runCount, table, times } from '../report.js';
import { PROJECT_FILES } from './project.js';
import type * as PythonWorker from './python.worker.js';
import { compare, type Sizes } from './subjects.js';

declare const recipe: Promise<typeof PythonWorker>;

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

  const row = (label: string, name: string): string[] => [
    label,
    figure(qvfs![name]),
    figure(IDBFS![name]),
    times(IDBFS![name]! / qvfs![name]!),
  ];
  const results = table([
    [`Python, ${figure(bytes / 1e6)} MB in ${figure(files)} files stored, ms`, 'qvfs', 'IDBFS', 'IDBFS over qvfs'],
    row('Start-up: mount, and import a stored package', 'start'),
    row('The same, plus loading Pyodide itself', 'loadAndStart'),
    row('Save a 2 KiB file, stored', 'save'),
  ]);
  return `${results}\n\nEach figure: ${runCount(runs)}.`;
}
