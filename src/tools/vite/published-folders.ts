// Vite empties its output folder, so each folder is published into Vite's cache, where earlier pieces stay.
// A build copies from there, and the dev server serves from there.

import { readFileSync } from 'node:fs';
import { basename, join, posix, resolve } from 'node:path';
import { lookup } from 'mrmime';
import type { Connect, ResolvedConfig, ViteDevServer } from 'vite';
import { piecePath } from '../../extensions/remote/format/release.js';
import { tryStat } from '../../rcc/node/scan-folder.js';
import {
  checkOutput,
  INDEX_NAME,
  isPublished,
  keepOnly,
  listPieces,
  replaceIndex,
  writePiece,
} from '../publish/output-folder.js';
import { publishSources } from '../publish/publish.js';
import { listSources, type Source } from '../publish/sources.js';
import { respond } from './dev-server.js';
import { shortHash } from './imported-bundle.js';
import type { PublishedFolder } from './options.js';

/** Publishes a folder into a build's output. */
export function writePublished(folder: PublishedFolder, outDir: string, config: ResolvedConfig): void {
  const [cache, output] = [cacheOf(folder, config), join(outDir, folder.output)];
  checkOutput(output);
  publishSources(folder.input, sourcesOf(folder, outDir, config), cache, folder);
  const hashes = listPieces(cache);
  for (const hash of hashes) writePiece(output, hash, readFileSync(join(cache, piecePath(hash))));
  replaceIndex(output, readFileSync(join(cache, INDEX_NAME)));
  if (folder.prune) keepOnly(output, new Set(hashes));
}

/**
 * Two middlewares for the dev server. `answer` comes after Vite's own, so that its checks of host and origin hold.
 * `claim` comes before them, since the input may have an index.json of its own at that very URL.
 */
export function servePublished(
  folder: PublishedFolder,
  server: ViteDevServer,
): Record<'claim' | 'answer', Connect.NextHandleFunction> {
  const { config } = server;
  const cache = cacheOf(folder, config);
  const start = posix.join(config.base, encodeURI(folder.output), '/');
  let publishedListing: string | undefined;

  /** Listing at each request for the index sees every change, with no watcher on what may be 100,000 files. */
  function refresh(): void {
    const sources = sourcesOf(folder, resolve(config.root, config.build.outDir), config);
    const listing = shortHash(JSON.stringify(sources));
    if (listing === publishedListing && tryStat(join(cache, INDEX_NAME))) return;
    // Open pages may need any piece that this server has published, but those of earlier servers would pile up.
    publishSources(folder.input, sources, cache, { prune: publishedListing === undefined });
    publishedListing = listing;
  }

  function fileFor({ originalUrl = '' }: Connect.IncomingMessage): string | undefined {
    if (!originalUrl.startsWith(start)) return undefined;
    const file = join(cache, originalUrl.slice(start.length).split('?')[0]!);
    return isPublished(cache, file) ? file : undefined;
  }

  return {
    claim(request, _response, next) {
      if (fileFor(request)) request.url = `${config.base}@qvfs/published`;
      next();
    },
    answer(request, response, next) {
      const file = fileFor(request);
      if (!file) return next();
      if (basename(file) === INDEX_NAME || publishedListing === undefined) refresh();
      if (!tryStat(file)) response.writeHead(404).end();
      else respond(server, request, response, readFileSync(file), lookup(file));
    },
  };
}

function cacheOf({ output }: PublishedFolder, { cacheDir, root, command }: ResolvedConfig): string {
  return join(cacheDir, 'qvfs', `${command}-${shortHash(join(root, output))}`);
}

function sourcesOf(folder: PublishedFolder, outDir: string, { root, cacheDir, logger }: ResolvedConfig): Source[] {
  const onWarning = (message: string): void => logger.warnOnce(`qvfs: ${message}`);
  return listSources(resolve(root, folder.input), [outDir, cacheDir], { ...folder, onWarning });
}
