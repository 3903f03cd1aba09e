import { Bundle, type RccOptions } from '../rcc/read/bundle.js';
import { cacheKey, findCopy, readCopy, writeCopy } from './cache.js';
import { download, downloadIfNewer, type Download, type DownloadOptions, type Validators } from './download.js';
import { checkIntegrity } from './integrity.js';
import { free } from './memory.js';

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

/** With `cache`, the signal of `AbortSignal.timeout` ends only the wait for the server. */
export function throwIfCanceled({ signal, cache }: LoadResourceOptions): void {
  if (!cache || (signal?.reason as Error | undefined)?.name !== 'TimeoutError') signal?.throwIfAborted();
}

/** The copy is read only once it is needed, so that it is never in memory together with a download. */
export async function fetchBundle(url: string, options: LoadResourceOptions): Promise<Loaded> {
  // A `data:` URL, such as a bundler makes of an inlined bundle, is its own offline copy.
  if (!options.cache || url.startsWith('data:')) {
    const { bytes } = await download(url, options, 'default');
    return openBundle(bytes, options);
  }
  const key = cacheKey(url);
  // A cache that cannot be read is as good as empty. If that lasts, writing to it warns.
  const copy = await findCopy(key).catch(() => undefined);
  // A hash says that the server can have nothing else to offer.
  const loaded = copy && (await (options.integrity ? openCopy(key, options) : updateCopy(key, copy, options)));
  if (loaded) return loaded;
  const fresh = await download(key, options, 'no-cache');
  return keep(key, fresh, await openBundle(fresh.bytes, options), options);
}

/** The server's bundle if that is newer and sound, or else the copy. */
async function updateCopy(key: string, copy: Validators, options: LoadResourceOptions): Promise<Loaded | undefined> {
  let fresh: Download | undefined;
  try {
    fresh = await downloadIfNewer(key, options, copy);
    if (fresh) {
      const loaded = await openBundle(fresh.bytes, options);
      readEveryFile(loaded[0]);
      return await keep(key, fresh, loaded, options);
    }
  } catch (error) {
    if (fresh) free(fresh.bytes);
    throwIfCanceled(options);
    const kept = await openCopy(key, options);
    if (kept) warn(key, 'using the offline copy', error);
    return kept;
  }
  return openCopy(key, options);
}

/** Undefined if the copy is gone or damaged, or does not fit the options. It then counts as none. */
async function openCopy(key: string, options: LoadResourceOptions): Promise<Loaded | undefined> {
  const bytes = await readCopy(key).catch(() => undefined);
  return bytes && openBundle(bytes, options).catch(() => void free(bytes));
}

async function keep(key: string, fresh: Download, loaded: Loaded, options: LoadResourceOptions): Promise<Loaded> {
  throwIfCanceled(options);
  await writeCopy(key, fresh).catch((error) => warn(key, 'no offline copy was kept', error));
  return loaded;
}

/** Damage in a payload shows only when it is read, which would be after the good copy is gone. */
function readEveryFile(bundle: Bundle): void {
  const nodes = [bundle.root];
  for (const node of nodes) {
    if (node.compression) free(bundle.read(node));
    for (const child of bundle.childrenOf(node)) nodes.push(child);
  }
}

function warn(url: string, what: string, error: unknown): void {
  console.warn('%s', `qvfs: ${url}: ${what}: ${String(error)}`);
}
