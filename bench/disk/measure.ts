import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { allowEditingFiles } from '../../tests/adapters/disk/real-folder.js';
import { drop } from '../../tests/adapters/web/drop.js';
import { launch, type Site } from '../../tests/support/browser.js';
import type { Options } from '../options.js';
import { expectEqual, type Figures, range, scattered } from '../pages/tools.js';
import { inUnit, runCount, table } from '../report.js';
import { measure, medians, servePage } from '../session.js';
import type * as Page from './page.js';

const FILES = 10_000;
const FILE_SIZE = 2000;
const FILES_TO_A_FOLDER: Record<string, number> = { '50 to a folder': 50, 'In one folder': FILES };
const TURNS = 5;
/** Lets the watch finish with the events of its own write, and the browser free the last walk's handles. */
const PAUSE_MS = 1000;

function pathOf(file: number, perFolder: number): string {
  const folder = Math.floor(file / perFolder);
  return `/package-${Math.floor(folder / 20)}/folder-${folder}/file-${file}.ts`;
}

async function runOnce(site: Site, paths: string[]): Promise<Figures> {
  const top = mkdtempSync(join(tmpdir(), 'qvfs-bench-disk-'));
  const editOnDisk = (path: string, text: string): void => writeFileSync(top + path, text);
  for (const path of paths) {
    mkdirSync(dirname(top + path), { recursive: true });
    editOnDisk(path, path.padEnd(FILE_SIZE));
  }
  const browser = await launch();
  try {
    await allowEditingFiles(browser, site);
    let { page, call } = await browser.open<typeof Page>(site);
    await drop(page, [top]);
    await call.keepDropped();
    await call.start();
    const first = await call.sync(paths.length);
    await call.rewriteAll(paths);
    const rewrite = await call.sync(paths.length);

    await browser.restart();
    ({ page, call } = await browser.open<typeof Page>(site));
    await call.start();
    const cold = await call.sync(0);
    const passes: Figures[] = [];
    while (passes.length < TURNS) {
      const walk = await sleep(PAUSE_MS).then(() => call.walk(paths.length));
      const idle = await sleep(PAUSE_MS).then(() => call.sync(0));
      passes.push({ walk, idle, ratio: idle / walk });
    }

    await page.exposeFunction('editOnDisk', editOnDisk);
    await call.watch();
    const edits: Figures[] = [];
    for (const path of scattered(TURNS, paths.length).map((file) => paths[file]!)) {
      const fromDisk = await sleep(PAUSE_MS).then(() => call.edit(path, 'disk', 'from the disk'));
      const toDisk = await sleep(PAUSE_MS).then(() => call.edit(path, 'stored', 'to the disk'));
      expectEqual(readFileSync(top + path, 'utf8'), 'to the disk', 'text on disk');
      edits.push({ ...fromDisk, ...toDisk });
    }
    return { first, rewrite, cold, ...medians(passes), ...medians(edits) };
  } finally {
    await browser.close();
    rmSync(top, { recursive: true });
  }
}

export async function measureDisk(options: Options): Promise<string> {
  const site = await servePage(new URL('./page.ts', import.meta.url));
  const files = range(Math.ceil(FILES / options.shrink));
  const shapes = Object.keys(FILES_TO_A_FOLDER);
  const pathsOf = (shape: string): string[] => files.map((file) => pathOf(file, FILES_TO_A_FOLDER[shape]!));
  const results = await measure(
    shapes,
    () => options.runs,
    (shape) => runOnce(site, pathsOf(shape)),
  );
  await site.stop();

  const row = (label: string, name: string, unit = ' ms'): string[] => [
    label,
    ...shapes.map((shape) => inUnit(results[shape]![name], unit)),
  ];
  const rows = table([
    ['10,000 files in a real folder', ...shapes],
    row('First pass, from the disk', 'first'),
    row('Every file replaced on disk', 'rewrite'),
    row('Idle pass, in a new browser', 'cold'),
    row('Idle pass', 'idle'),
    row('Bare walk of the handles', 'walk'),
    row('Idle pass against that', 'ratio', '×'),
    row('`watch`: one edit to the disk', 'storedEdit'),
    row('`watch`: one edit from the disk', 'diskEdit'),
  ]);
  return `${rows}\n\nFiles have 2,000 bytes. The walk lists every folder and calls \`getFile\` for every file, all at once. Walks and idle passes take turns, ${TURNS} of each in a run. Each figure: ${runCount(options.runs)}.`;
}
