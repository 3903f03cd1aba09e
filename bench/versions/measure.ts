import type { Options } from '../options.js';
import type { Figures } from '../pages/tools.js';
import { figure, inUnit, runCount, table } from '../report.js';
import { measure, medians, servePage, session, type Step } from '../session.js';

const HISTORY = '1,000 versions';
const TREES: Record<string, Record<string, number>> = {
  '50 to a folder': { files: 100_000, perFolder: 50, isScattered: 0 },
  'In one folder': { files: 100_000, perFolder: 100_000, isScattered: 0 },
  'No two stored side by side': { files: 100_000, perFolder: 50, isScattered: 1 },
};
/** A mount is so short that a single one is mostly noise. */
const MOUNTS = 9;

async function measureHistory(step: Step): Promise<Figures> {
  const { stored: before } = await step('writePlain');
  await step('write');
  const { stored, save } = await step('history');
  const mounts: Figures[] = [];
  while (mounts.length < MOUNTS) {
    mounts.push({ mountBefore: (await step('mountPlain')).mount!, mountAfter: (await step('mount')).mount! });
  }
  return { added: (stored! - before!) / 1e6, save: save!, ...medians(mounts) };
}

async function measureFirstSave(step: Step): Promise<Figures> {
  await step('write');
  return step('first');
}

export async function measureVersions(options: Options): Promise<string> {
  const site = await servePage(new URL('./page.ts', import.meta.url));
  const runOnce = (subject: string): Promise<Figures> =>
    subject === HISTORY
      ? session(site, options, { files: 10_000, perFolder: 50 }, measureHistory)
      : session(site, options, TREES[subject]!, measureFirstSave);
  const results = await measure([HISTORY, ...Object.keys(TREES)], () => options.runs, runOnce);
  await site.stop();

  const { added, save, mountBefore, mountAfter } = results[HISTORY]!;
  const history = table([
    ['1,000 versions of 10,000 files, with one edit each', 'Result'],
    ['Added to the database, the edits included', inUnit(added, ' MB')],
    ['Mount and first listing, without and with them', `${figure(mountBefore)} ms, ${figure(mountAfter)} ms`],
    ['Added to that', inUnit((mountAfter! / mountBefore! - 1) * 100, '%')],
    ['An edit and a save, stored', `${figure(save)} ms`],
  ]);
  const row = (label: string, name: string): string[] => [
    label,
    ...Object.keys(TREES).map((tree) => inUnit(results[tree]![name], ' ms')),
  ];
  const large = table([
    ['100,000 files', ...Object.keys(TREES)],
    row('First save, in a new browser', 'first'),
    row('Longest wait of a timer during it', 'stall'),
    row('Next save, after one edit', 'second'),
    row('`diff`', 'diff'),
    row('`open`', 'open'),
    row('`restore`, with its backup', 'restore'),
  ]);
  return `${history}\n\n${large}\n\nFiles have 500 bytes. Mounts take turns, ${MOUNTS} of each in a run, each in a new browser. Each figure: ${runCount(options.runs)}.`;
}
