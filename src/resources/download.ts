import type { Bytes } from '../common/bytes.js';
import { FsError, type ErrorCode } from '../common/fs-error.js';
import { Timeout } from '../common/timeout.js';
import { checkLimit, limitsOf, refuse, type RccLimits } from '../rcc/read/limits.js';
import { gather, readerOf, type ChunkReader } from './memory.js';

/** A browser hides these behind the type `opaqueredirect`. Node shows them. */
const REDIRECTS = [301, 302, 303, 307, 308];
/** By HTTP status. Any other failure is `EIO`. */
const ERROR_CODES: Record<number, ErrorCode> = { 401: 'EACCES', 403: 'EACCES', 404: 'ENOENT', 410: 'ENOENT' };
export const DEFAULT_STALL_TIMEOUT = 3000;

/** How far a download has come, in bytes. */
export interface ResourceProgress {
  loaded: number;
  /** Undefined while it is not known, as when the server compresses. The last report has it. */
  total: number | undefined;
}

export interface DownloadOptions {
  /** Stops the load with `ECANCELED`; nothing is registered. After `AbortSignal.timeout`, an offline copy is used. */
  signal?: AbortSignal;
  /** Called as bytes arrive, and once more at the end, wherever the bundle came from. */
  onProgress?: (progress: ResourceProgress) => void;
  /** The milliseconds for which the server may send nothing before an offline copy is used. Default 3000. */
  stallTimeout?: number;
  limits?: RccLimits;
}

/** How `fetch` may use the HTTP cache. Node's types have no name for it. */
type CacheMode = 'default' | 'no-cache';

/** What lets the server say that a download is still current. */
export interface Validators {
  etag: string | null;
  lastModified: string | null;
}

export interface Download extends Validators {
  bytes: Bytes;
}

export async function download(url: string, options: DownloadOptions, cache: CacheMode): Promise<Download> {
  return receive(await request(url, { signal: options.signal, cache }), options);
}

/** Undefined if the server has nothing newer. There is something to fall back on, so it gives up on a stall. */
export async function downloadIfNewer(
  url: string,
  options: DownloadOptions,
  earlier: Validators,
): Promise<Download | undefined> {
  const { signal, stallTimeout = DEFAULT_STALL_TIMEOUT } = options;
  signal?.throwIfAborted();
  const controller = new AbortController();
  const passAbortOn = (): void => controller.abort(signal?.reason);
  signal?.addEventListener('abort', passAbortOn);
  const stall = new Timeout(stallTimeout, () => controller.abort(new Error(`nothing came for ${stallTimeout} ms`)));
  const onProgress = (progress: ResourceProgress): void => {
    stall.restart();
    options.onProgress?.(progress);
  };
  try {
    const response = await request(url, { signal: controller.signal, cache: 'no-cache' }, conditionFor(url, earlier));
    stall.restart();
    return response.status === 304 ? undefined : await receive(response, { ...options, onProgress });
  } finally {
    stall.stop();
    signal?.removeEventListener('abort', passAbortOn);
  }
}

/** The header that asks whether an earlier download is current, if one can be sent. */
function conditionFor(url: string, { etag, lastModified }: Validators): Record<string, string> | undefined {
  // To another origin it needs a preflight, which few servers allow. There the HTTP cache asks for us.
  if (globalThis.location && new URL(url).origin !== location.origin) return undefined;
  if (etag) return { 'If-None-Match': etag };
  return lastModified ? { 'If-Modified-Since': lastModified } : undefined;
}

/** A condition must not follow a redirect: it is about this URL alone, and the next may be on another origin. */
async function request(url: string, init: RequestInit, condition?: Record<string, string>): Promise<Response> {
  const send = (extra?: RequestInit): Promise<Response> =>
    orFail(fetch(url, { ...init, ...extra }), 'no such file, and it could not be fetched');
  if (condition) {
    const response = await send({ headers: condition, redirect: 'manual' });
    if (response.type !== 'opaqueredirect' && !REDIRECTS.includes(response.status)) return response;
  }
  return send();
}

async function receive(response: Response, options: DownloadOptions): Promise<Download> {
  const { status, headers } = response;
  const reader = response.body && readerOf(response.body);
  try {
    if (!response.ok) {
      refuse(`the server answered HTTP ${status} ${response.statusText}`.trim(), ERROR_CODES[status] ?? 'EIO');
    }
    const bytes = await readBody(response, reader, options);
    // After a redirect these describe another URL, and say nothing of what this one will lead to next.
    if (response.redirected) return { bytes, etag: null, lastModified: null };
    return { bytes, etag: headers.get('ETag'), lastModified: headers.get('Last-Modified') };
  } finally {
    reader?.cancel().catch(() => undefined);
  }
}

async function readBody(
  { headers, type }: Response,
  reader: ChunkReader | null,
  options: DownloadOptions,
): Promise<Bytes> {
  // This is only a claim: another origin hides its Content-Encoding, and any server may lie.
  const length = headers.has('Content-Encoding') ? 0 : Math.max(parseInt(headers.get('Content-Length') ?? '') || 0, 0);
  const limits = limitsOf(options.limits);
  checkLimit(limits, 'maxBundleSize', length);
  let loaded = 0;
  const read = async (): Promise<Uint8Array | undefined> => {
    const chunk = reader && (await orFail(reader.read(), 'the download was cut off'));
    if (!chunk) return undefined;
    checkLimit(limits, 'maxBundleSize', (loaded += chunk.length));
    options.onProgress?.({ loaded, total: loaded <= length ? length : undefined });
    return chunk;
  };
  // A first block of the wrong length would be held twice while it is moved.
  return gather(read, type === 'cors' ? 0 : length);
}

function orFail<T>(step: Promise<T>, reason: string): Promise<T> {
  return step.catch((cause: unknown) => {
    throw new FsError('EIO', 'fetch', '', { reason: `${reason} (${String(cause)})`, cause });
  });
}
