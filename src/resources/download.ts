import { FsError } from '../common/fs-error.js';
import { checkLimit, limitsOf, refuse, type RccLimits } from '../rcc/read/limits.js';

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
  cache: RequestCache,
  earlier?: Download,
): Promise<Download> {
  const headers: Record<string, string> = {};
  // To another origin these headers need a preflight, which few servers allow. There the HTTP cache asks for us.
  if (earlier && (!globalThis.location || new URL(url).origin === location.origin)) {
    if (earlier.etag) headers['If-None-Match'] = earlier.etag;
    else if (earlier.lastModified) headers['If-Modified-Since'] = earlier.lastModified;
  }
  const response = await orFail(
    fetch(url, { signal: options.signal, cache, headers }),
    'no such file, and it could not be fetched',
  );
  const { status } = response;
  const header = (name: string): string | null => response.headers.get(name);
  const reader = response.body?.getReader();
  try {
    if (earlier && status === 304) return earlier;
    if (!response.ok) {
      const code = status === 404 || status === 410 ? 'ENOENT' : status === 401 || status === 403 ? 'EACCES' : 'EIO';
      refuse(`the server answered HTTP ${status} ${response.statusText}`.trim(), code);
    }
    const length = header('Content-Encoding') ? 0 : Number(header('Content-Length'));
    return {
      bytes: await receive(reader, length, options),
      etag: header('ETag'),
      lastModified: header('Last-Modified'),
    };
  } finally {
    reader?.cancel().catch(() => undefined);
  }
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
  for (let chunk; reader && (chunk = (await orFail(reader.read(), 'the download was cut off')).value);) {
    checkLimit(limits, 'maxBundleSize', (loaded += chunk.length));
    chunks.push(chunk);
    options.onProgress?.({ loaded, total: loaded <= length ? length : undefined });
  }
  const bytes = new Uint8Array(loaded);
  for (const chunk of chunks.reverse()) bytes.set(chunk, (loaded -= chunk.length));
  return bytes;
}

function orFail<T>(step: Promise<T>, reason: string): Promise<T> {
  return step.catch((cause: unknown) => {
    throw new FsError('EIO', 'fetch', '', { reason: `${reason} (${String(cause)})`, cause });
  });
}
