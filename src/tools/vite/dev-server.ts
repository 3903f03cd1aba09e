import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Connect, ViteDevServer } from 'vite';
import { shortHash, type ImportedBundle } from './imported-bundle.js';

const DEV_PATH = /\/@qvfs\/(\w+)\/[^/]+\.rcc(?:\?|$)/;

/** Where the dev server has a bundle. The name changes with the contents, as in a build. */
export function devUrl({ config }: ViteDevServer, bundle: ImportedBundle, bytes: Uint8Array): string {
  const fileName = `${encodeURIComponent(bundle.name)}-${shortHash(bytes)}.rcc`;
  return `${config.server.origin ?? ''}${config.base}@qvfs/${bundle.key}/${fileName}`;
}

/** Answers at the URLs from {@link devUrl}. */
export function serveBundles(
  server: ViteDevServer,
  bytesOf: (key: string) => Uint8Array | undefined,
): Connect.NextHandleFunction {
  return (request, response, next) => {
    // By now Vite may have changed `url` to that of the app's fallback page.
    const key = DEV_PATH.exec(request.originalUrl ?? '')?.[1];
    const bytes = key && bytesOf(key);
    if (bytes) respond(server, request, response, bytes);
    else next();
  };
}

/** Sends bytes with the headers that Vite gives an asset. */
export function respond(
  server: ViteDevServer,
  request: IncomingMessage,
  response: ServerResponse,
  bytes: Uint8Array,
  type = 'application/octet-stream',
): void {
  const etag = `"${shortHash(bytes)}"`;
  const headers = { 'content-type': type, 'cache-control': 'no-cache', etag };
  for (const [name, value] of Object.entries({ ...headers, ...server.config.server.headers })) {
    if (value !== undefined) response.setHeader(name, value);
  }
  if (request.headers['if-none-match'] === etag) response.writeHead(304).end();
  else response.writeHead(200, { 'content-length': bytes.length }).end(bytes);
}

/** Has a bundle built again when it is next asked for, and tells the pages that use one of its modules to ask. */
export function invalidate(server: ViteDevServer, bundle: ImportedBundle, moduleIds: string[]): void {
  const built = bundle.bytes !== undefined;
  bundle.bytes = undefined;
  for (const environment of Object.values(server.environments)) {
    for (const id of moduleIds) {
      const module = environment.moduleGraph.getModuleById(id);
      if (!module) continue;
      if (built) void environment.reloadModule(module);
      else {
        // A page whose import failed has no module to replace.
        environment.moduleGraph.invalidateModule(module);
        environment.hot.send({ type: 'full-reload' });
      }
    }
  }
}

/** Whether some module imports this one, as opposed to a request having named it. */
export function isImported(server: ViteDevServer, id: string): boolean {
  return Object.values(server.environments).some(({ moduleGraph }) => moduleGraph.getModuleById(id)?.importers.size);
}
