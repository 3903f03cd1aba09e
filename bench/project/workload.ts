import type { Options } from '../options.js';
import type { Figures } from '../pages/tools.js';
import { type Probe, servePage, session } from '../session.js';

export const FILES = 8000;

/** The timed steps in their order. */
export const ROWS = [
  { step: 'writeAll', label: 'Write all, 100 at a time' },
  { step: 'readInOrder', label: 'Read all in order, one by one' },
  { step: 'readShuffled', label: 'Read all shuffled, 100 at a time' },
  { step: 'readRandom', label: '500 random reads, one by one' },
  { step: 'writeSingles', label: 'Write 1,000 more, each awaited' },
  { step: 'readSingles', label: 'Read those back at once' },
];

export const ALL_STEPS = [...ROWS.map(({ step }) => step), 'verify'];

/** Runs steps of a module in `pages/` on one profile. */
export async function runSteps(
  page: string,
  steps: string[],
  options: Options,
  settings: Record<string, number>,
  probes: Record<string, Probe> = {},
): Promise<Figures> {
  const worker = page === 'opfs-file' ? new URL('./pages/opfs-file.worker.ts', import.meta.url) : undefined;
  const site = await servePage(new URL(`./pages/${page}.ts`, import.meta.url), worker);
  try {
    return await session(site, options, settings, async (step) => {
      const figures: Figures = {};
      for (const name of steps) Object.assign(figures, await step(name, probes[name]));
      return figures;
    });
  } finally {
    await site.stop();
  }
}
