import { type Browser, serve, type Site } from '../support/browser.js';
import type * as Editor from './editor.page.js';
import type { Routes } from './recipes.js';
import { startWorker, WORKER_ROUTE } from './worker.js';

export function serveIde(routes: Routes): Promise<Site> {
  return serve({ page: new URL('./editor.page.ts', import.meta.url), routes: { ...routes, ...WORKER_ROUTE } });
}

/** Opens the editor's page, with a recipe's module running in a worker. */
export async function openIde(browser: Browser, site: Site, recipe: string) {
  const { page, call: editor } = await browser.open<typeof Editor>(site);
  return { page, editor, worker: await startWorker(page, recipe) };
}
