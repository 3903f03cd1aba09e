import type { Options } from '../options.js';
import type { Figures } from '../pages/tools.js';
import { type Probe, servePage, session } from '../session.js';

export const FILES = 8000;

/** The timed steps in their order, with how many times faster than the faster peer qvfs should be. */
export const ROWS = [
  { step: 'writeAll', label: 'Write all, 100 at a time', speedUp: 8 },
  { step: 'readInOrder', label: 'Read all in order, one by one', speedUp: 8 },
  { step: 'readShuffled', label: 'Read all shuffled, 100 at a time', speedUp: 3 },
  { step: 'readRandom', label: '500 random reads, one by one', speedUp: 1.2 },
  { step: 'writeSingles', label: 'Write 1,000 more, each awaited', speedUp: 1.5 },
  { step: 'readSingles', label: 'Read those back at once', speedUp: 1.5 },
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
