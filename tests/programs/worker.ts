import type { Page, Worker as RemoteWorker } from 'playwright-core';

/** The route that `startWorker` needs. */
export const WORKER_ROUTE = {
  '/worker.js': `globalThis.recipe = import(new URL(location).searchParams.get('module')); postMessage('started');`,
};

/** Runs the module at `/<name>.js` in a worker. Code evaluated there has a promise of its exports as `recipe`. */
export async function startWorker(page: Page, name: string): Promise<RemoteWorker> {
  const start = (url: string) =>
    new Promise((started) => (new Worker(url, { type: 'module' }).onmessage = () => started(true)));
  const [worker] = await Promise.all([
    page.waitForEvent('worker'),
    page.evaluate(start, `/worker.js?module=/${name}.js`),
  ]);
  await worker.evaluate('recipe.then(() => {})');
  return worker;
}
