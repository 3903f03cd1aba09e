import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { lookup } from 'mrmime';
import { type BuildOptions, bundle } from './bundle.js';

export type Route = string | Uint8Array | ((request: IncomingMessage, response: ServerResponse) => unknown);

export interface SiteOptions {
  /** The module that `/` loads. Its exports are what a tab can call. */
  page?: URL;
  /** More modules to bundle, such as workers, by the path they are served at. */
  scripts?: Record<string, URL>;
  /** How those modules are built. */
  build?: BuildOptions;
  /** Bodies or handlers, by path. */
  routes?: Record<string, Route>;
  /** A folder to serve where no route matches. */
  folder?: string;
  /** Headers for every response. */
  headers?: Record<string, string>;
}

export interface Site {
  /** The origin, without a trailing slash. */
  url: string;
  /** Can be changed while the site runs. */
  routes: Map<string, Route>;
  /** The path of every request so far. */
  requests: string[];
  stop(): Promise<void>;
  /** Listens again after `stop`, at the same origin. */
  start(): Promise<void>;
}

const PAGE = `<!doctype html><meta charset="utf-8"><title>qvfs</title><link rel="icon" href="data:,">
<script>globalThis.pageModule = import('/page.js');</script>`;

/** Serves a site on a free loopback port. */
export async function serve(options: SiteOptions): Promise<Site> {
  const { page, scripts = {}, build, routes: given = {}, folder, headers } = options;
  const routes = new Map<string, Route>(page && [['/', PAGE]]);
  for (const [path, module] of Object.entries({ ...(page && { '/page.js': page }), ...scripts })) {
    routes.set(path, await bundle(module, build));
  }
  for (const [path, route] of Object.entries(given)) routes.set(path, route);

  const requests: string[] = [];
  const server = createServer(async (request, response) => {
    const path = new URL(request.url ?? '/', 'http://localhost').pathname;
    const file = path.endsWith('/') ? `${path}index.html` : path;
    requests.push(path);
    response.setHeaders(new Map(Object.entries({ 'cache-control': 'no-store', ...headers })));
    const route = routes.get(path) ?? (folder && (await readFile(join(folder, file)).catch(() => undefined)));
    if (typeof route === 'function') route(request, response);
    else if (route === undefined) response.writeHead(404).end('Not found');
    else response.setHeader('content-type', lookup(file) ?? 'application/octet-stream').end(route);
  });

  let port = 0;
  const start = (): Promise<void> =>
    new Promise((resolve, reject) => server.once('error', reject).listen(port, '127.0.0.1', resolve));
  const stop = (): Promise<void> => new Promise((resolve) => server.close(() => resolve()).closeAllConnections());
  await start();
  port = (server.address() as AddressInfo).port;
  return { url: `http://127.0.0.1:${port}`, routes, requests, start, stop };
}
