import { setTimeout as sleep } from 'node:timers/promises';
import { launch, serve, type Browser, type Site, type Tab } from '../tests/support/browser.js';
import { launchFirefox } from '../tests/support/firefox.js';
import { profiled } from './cpu-profile.js';
import type { Options } from './options.js';
import type { Figures, Runner } from './pages/tools.js';

/** A browser that has just started is still busy with itself. */
const SETTLE_MS = 750;

/** Wraps a step to measure something from outside the page. */
export type Probe = (step: () => Promise<Figures>, tab: Tab<unknown>, browser: Browser) => Promise<Figures>;
/** Runs one of the page's steps in a newly started browser. */
export type Step = (name: string, probe?: Probe) => Promise<Figures>;

/** Serves a module, or by its name one of `pages/`. Isolating the origin gives it a clock that is fine enough. */
export function servePage(page: string | URL, worker?: URL): Promise<Site> {
  return serve({
    page: page instanceof URL ? page : new URL(`./pages/${page}.ts`, import.meta.url),
    scripts: worker ? { '/worker.js': worker } : {},
    headers: { 'cross-origin-opener-policy': 'same-origin', 'cross-origin-embedder-policy': 'require-corp' },
  });
}

/** Runs steps on one new profile on disk, and restarts the browser between them. */
export async function session(
  site: Site,
  options: Options,
  settings: Record<string, number>,
  body: (step: Step) => Promise<Figures>,
): Promise<Figures> {
  const query = Object.entries({ shrink: options.shrink, ...settings }).map((pair) => pair.join('='));
  if (options.browser === 'Firefox') return inFirefox(`${site.url}/?${query.join('&')}`, body);
  const browser = await launch({ store: options.browser });
  let used = false;
  try {
    return await body(async (name, probe = (step) => step()) => {
      if (used) await browser.restart();
      used = true;
      const tab = await browser.open<{ run: Runner }>(site, `/?${query.join('&')}`);
      await sleep(SETTLE_MS);
      const step = (): Promise<Figures> => tab.call.run(name);
      const figures = await probe(options.profile ? () => profiled(tab.page, name, step) : step, tab, browser);
      if (tab.errors.length > 0) throw new AggregateError(tab.errors, `Uncaught errors in step ${name}`);
      return figures;
    });
  } finally {
    await browser.close();
  }
}

/** Firefox has no probes and no profile. */
async function inFirefox(url: string, body: (step: Step) => Promise<Figures>): Promise<Figures> {
  const firefox = await launchFirefox();
  let used = false;
  try {
    return await body(async (name) => {
      if (used) await firefox.restart();
      used = true;
      const page = await firefox.open(url);
      await sleep(SETTLE_MS);
      return page.evaluate(`pageModule.then(({ run }) => run(${JSON.stringify(name)}))`) as Promise<Figures>;
    });
  } finally {
    await firefox.close();
  }
}

/** Each figure's median over the runs. */
export function medians(runs: Figures[]): Figures {
  return Object.fromEntries(
    Object.keys(runs[0] ?? {}).map((name) => {
      const sorted = runs.map((figures) => figures[name]!).sort((a, b) => a - b);
      const middle = (sorted.length - 1) / 2;
      return [name, (sorted[Math.floor(middle)]! + sorted[Math.ceil(middle)]!) / 2];
    }),
  );
}

/** Measures each subject several times, taking turns so that a slow spell of the machine hits them all. */
export async function measure(
  subjects: string[],
  runsOf: (subject: string) => number,
  runOnce: (subject: string) => Promise<Figures>,
): Promise<Record<string, Figures>> {
  const runs = new Map(subjects.map((subject): [string, Figures[]] => [subject, []]));
  for (let run = 1; subjects.some((subject) => run <= runsOf(subject)); run++) {
    for (const subject of subjects.filter((subject) => run <= runsOf(subject))) {
      const figures = await runOnce(subject);
      runs.get(subject)!.push(figures);
      const shown = Object.entries(figures).map(([name, value]) => `${name} ${Number(value.toPrecision(4))}`);
      console.error(`${subject}, run ${run}: ${shown.join(', ')}`);
    }
  }
  return Object.fromEntries([...runs].map(([subject, all]) => [subject, medians(all)]));
}
