import { concatenate } from '../common/bytes.js';
import { FsError, type ErrorCode } from '../common/fs-error.js';
import { checkLimit, limitsOf, refuse, type RccLimits } from '../rcc/read/limits.js';

/** A browser hides these behind the type `opaqueredirect`. Node shows them. */
const REDIRECTS = [301, 302, 303, 307, 308];
/** By HTTP status. Any other failure is `EIO`. */
const ERROR_CODES: Record<number, ErrorCode> = { 401: 'EACCES', 403: 'EACCES', 404: 'ENOENT', 410: 'ENOENT' };

/** How far a download has come, in bytes. */
export interface ResourceProgress {
  loaded: number;
  /** Undefined while it is not known, as when the server compresses. The last report has it. */
  total: number | undefined;
}

export interface DownloadOptions {
  /** Stops the load with `ECANCELED`; nothing is registered. */
  signal?: AbortSignal;
  /** Called as bytes arrive, and once more at the end, wherever the bundle came from. */
  onProgress?: (progress: ResourceProgress) => void;
  limits?: RccLimits;
}

/** How `fetch` may use the HTTP cache. Node's types have no name for it. */
type CacheMode = 'default' | 'no-cache';

/** A bundle's bytes, with what lets the server say that they are still current. */
export interface Download {
  bytes: Uint8Array;
  etag: string | null;
  lastModified: string | null;
}

/** Fetches a URL. Given an earlier download, it gives that very one back if the server has nothing newer. */
export async function download(
  url: string,
  options: DownloadOptions,
  cache: CacheMode,
  earlier?: Download,
): Promise<Download> {
  const response = await orFail(
    request(url, { signal: options.signal, cache }, earlier && conditionFor(url, earlier)),
    'no such file, and it could not be fetched',
  );
  const { status } = response;
  const header = (name: string): string | null => response.headers.get(name);
  const reader = response.body?.getReader();
  try {
    if (earlier && status === 304) return earlier;
    if (!response.ok) {
      refuse(`the server answered HTTP ${status} ${response.statusText}`.trim(), ERROR_CODES[status] ?? 'EIO');
    }
    const length = header('Content-Encoding') ? 0 : Number(header('Content-Length'));
    const bytes = await receive(reader, length, options);
    // After a redirect these describe another URL, and say nothing of what this one will lead to next.
    if (response.redirected) return { bytes, etag: null, lastModified: null };
    return { bytes, etag: header('ETag'), lastModified: header('Last-Modified') };
  } finally {
    reader?.cancel().catch(() => undefined);
  }
}

/** The header that asks whether an earlier download is current, if one can be sent. */
function conditionFor(url: string, { etag, lastModified }: Download): Record<string, string> | undefined {
  // To another origin it needs a preflight, which few servers allow. There the HTTP cache asks for us.
  if (globalThis.location && new URL(url).origin !== location.origin) return undefined;
  if (etag) return { 'If-None-Match': etag };
  return lastModified ? { 'If-Modified-Since': lastModified } : undefined;
}

/** A condition must not follow a redirect: it is about this URL alone, and the next may be on another origin. */
async function request(url: string, init: RequestInit, condition?: Record<string, string>): Promise<Response> {
  if (condition) {
    const response = await fetch(url, { ...init, headers: condition, redirect: 'manual' });
    if (response.type !== 'opaqueredirect' && !REDIRECTS.includes(response.status)) return response;
  }
  return fetch(url, init);
}

/** `length` is only a claim: another origin hides its Content-Encoding, and any server may lie. */
async function receive(
  reader: ReadableStreamDefaultReader<Uint8Array> | undefined,
  length: number,
  options: DownloadOptions,
): Promise<Uint8Array> {
  const limits = limitsOf(options.limits);
  const chunks: Uint8Array[] = [];
  let loaded = 0;
  checkLimit(limits, 'maxBundleSize', length || 0);
  while (reader) {
    const { value: chunk } = await orFail(reader.read(), 'the download was cut off');
    if (!chunk) break;
    loaded += chunk.length;
    checkLimit(limits, 'maxBundleSize', loaded);
    chunks.push(chunk);
    options.onProgress?.({ loaded, total: loaded <= length ? length : undefined });
  }
  return concatenate(chunks);
}

function orFail<T>(step: Promise<T>, reason: string): Promise<T> {
  return step.catch((cause: unknown) => {
    throw new FsError('EIO', 'fetch', '', { reason: `${reason} (${String(cause)})`, cause });
  });
}
