import { setTimeout as sleep } from 'node:timers/promises';
import type { Worker } from 'playwright-core';
import type { Routes } from '../../tests/programs/recipes.js';
import { startWorker, WORKER_ROUTE } from '../../tests/programs/worker.js';
import { type Browser, launch, serve, type Site } from '../../tests/support/browser.js';
import type { Figures } from '../pages/tools.js';
import { measure } from '../session.js';

/** A browser that has just started is still busy with itself. */
export const SETTLE_MS = 750;

export interface Sizes {
  runs: number;
  shrink: number;
}

export interface Comparison {
  routes: Routes;
  /** The name of the module that each subject's worker runs. */
  modules: Record<string, string>;
  runs: number;
  /** Stores what the runs work on. */
  prepare(worker: Worker, subject: string): Promise<unknown>;
  /** Checks what the runs before it stored, and measures. Runs count from 0. */
  run(worker: Worker, subject: string, run: number): Promise<Figures>;
}

export function serveWorkers(routes: Routes): Promise<Site> {
  return serve({ routes: { ...routes, ...WORKER_ROUTE, '/': '<!doctype html><title>qvfs</title>' } });
}

/** Gives each subject a profile on disk, starts its browser anew for each run, and takes the medians. */
export async function compare({ routes, modules, runs, prepare, run }: Comparison): Promise<Record<string, Figures>> {
  const site = await serveWorkers(routes);
  const profiles = new Map<string, { browser: Browser; runsDone: number }>();

  /** Leaves the browser restarted, so that none of its work goes on during another subject's run. */
  async function inWorker<T>(subject: string, work: (worker: Worker) => Promise<T>): Promise<T> {
    const { browser } = profiles.get(subject)!;
    await sleep(SETTLE_MS);
    const { page } = await browser.open(site);
    const result = await work(await startWorker(page, modules[subject]!));
    await browser.restart();
    return result;
  }

  try {
    for (const subject of Object.keys(modules)) {
      profiles.set(subject, { browser: await launch(), runsDone: 0 });
      await inWorker(subject, (worker) => prepare(worker, subject));
    }
    const runOnce = (subject: string): Promise<Figures> =>
      inWorker(subject, (worker) => run(worker, subject, profiles.get(subject)!.runsDone++));
    return await measure(Object.keys(modules), () => runs, runOnce);
  } finally {
    for (const { browser } of profiles.values()) await browser.close();
    await site.stop();
  }
}
