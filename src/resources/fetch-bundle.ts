import { Bundle, type RccOptions } from '../rcc/read/bundle.js';
import { cacheKey, readCache, writeCache } from './cache.js';
import { download, type DownloadOptions } from './download.js';
import { checkIntegrity } from './integrity.js';

/** How to load a bundle. */
export interface LoadResourceOptions extends RccOptions, Omit<DownloadOptions, 'limits'> {
  /** Hashes that the bundle must match, written as for a script tag: `sha384-…`. */
  integrity?: string;
  /** Keeps a copy in IndexedDB. It is used while the server has nothing newer, and when it gives nothing good. */
  cache?: boolean;
}

/** A checked bundle, and the number of bytes that it arrived as. */
export type Loaded = [bundle: Bundle, length: number];

export async function openBundle(bytes: Uint8Array, options: LoadResourceOptions): Promise<Loaded> {
  // In this order, so that an error page is called one, and not a wrong hash.
  const bundle = new Bundle(bytes, options);
  await checkIntegrity(bytes, options.integrity);
  return [bundle, bytes.length];
}

export async function fetchBundle(url: string, options: LoadResourceOptions): Promise<Loaded> {
  // A `data:` URL, such as a bundler makes of an inlined bundle, is its own offline copy.
  if (!options.cache || url.startsWith('data:')) {
    const { bytes } = await download(url, options, 'default');
    return openBundle(bytes, options);
  }
  const warn = (what: string, error: unknown): void => console.warn(`qvfs: ${url}: ${what}: ${String(error)}`);
  const key = cacheKey(url);
  // A cache that cannot be read is as good as empty. If that lasts, writing to it warns.
  const copy = await readCache(key).catch(() => undefined);
  const kept = copy && (await openBundle(copy.bytes, options).catch(() => undefined));
  // The hash says that the server can have nothing else to offer.
  if (kept && options.integrity) return kept;
  try {
    const fresh = await download(key, options, 'no-cache', kept && copy);
    if (kept && fresh === copy) return kept;
    const loaded = await openBundle(fresh.bytes, options);
    if (kept) readEveryFile(loaded[0]);
    options.signal?.throwIfAborted();
    await writeCache(key, fresh).catch((error) => warn('no offline copy was kept', error));
    return loaded;
  } catch (error) {
    if (!kept || options.signal?.aborted) throw error;
    warn('using the offline copy', error);
    return kept;
  }
}

/** Damage in a payload shows only when it is read, which would be after the good copy is gone. */
function readEveryFile(bundle: Bundle): void {
  const nodes = [bundle.root];
  for (const node of nodes) {
    if (node.compression) bundle.read(node);
    for (const child of bundle.childrenOf(node)) nodes.push(child);
  }
}
