import { serve } from '../../tests/support/browser.js';
import type { Options } from '../options.js';
import type { Figures } from '../pages/tools.js';
import { figure, runCount, table, times } from '../report.js';
import { measure, session } from '../session.js';

const SIZES = { files: 10_000, largeMib: 128 };
const STEPS = ['write', 'readTogether', 'readInTurn', 'readScattered', 'preload', 'messages'];
const BULK = {
  writeSmall: 'Write 10,000 files of 1 to 16 KiB, 100 at a time',
  writeLarge: 'Write 128 MiB at once',
  writeStream: 'Write 128 MiB as a stream',
  readTogether: 'Read the 10,000 files, 100 at a time',
  readInTurn: 'Read them one by one',
  readScattered: 'Read 1,000 scattered ones, 100 at a time',
  preload: 'Preload them',
  readLarge: 'Read 128 MiB at once',
  readStream: 'Read 128 MiB as a stream',
};

/** Compares a guest in an `<iframe sandbox="allow-scripts">` with the same sandbox used directly. */
export async function measurePort(options: Options): Promise<string> {
  const site = await serve({
    page: new URL('./page.ts', import.meta.url),
    scripts: { '/frame.js': new URL('./frame.ts', import.meta.url) },
    routes: { '/frame.html': '<!doctype html><script type="module" src="/frame.js"></script>' },
    headers: { 'access-control-allow-origin': '*' },
  });
  const runOnce = (subject: string): Promise<Figures> =>
    session(site, options, { ...SIZES, throughPort: Number(subject === 'guest') }, async (step) => {
      const figures = {};
      for (const name of STEPS) Object.assign(figures, await step(name));
      return figures;
    });
  const { direct = {}, guest = {} } = await measure(['direct', 'guest'], () => options.runs, runOnce);
  await site.stop();

  const both = (name: string): string[] => [figure(direct[name]), figure(guest[name])];
  const ratio = (name: string): number => guest[name]! / direct[name]!;
  const rows = [
    ['Work, in ms', 'Direct', 'In a frame', 'Ratio'],
    ['Connect to 10,000 files', ...both('connect'), ''],
    ...Object.entries(BULK).map(([name, label]) => [label, ...both(name), times(ratio(name))]),
    ['Save one small file 200 times, waiting for each', ...both('save'), times(ratio('save'))],
    ['Only send 128 MiB from the frame, without qvfs', ...both('messages'), ''],
  ];
  return `${table(rows)}\n\nReads begin in a browser that has just started. Each figure: ${runCount(options.runs)}.`;
}
