import { type Bytes, concatenate } from '../../common/bytes.js';
import { type ErrorCode, FsError } from '../../common/fs-error.js';
import { Timeout } from '../../common/timeout.js';
import type { Credentials } from '../../contents/pieces.js';

export const DEFAULT_STALL_MS = 30_000;

/** What an app adds to its requests. A tab that has set nothing asks with the defaults. */
export interface RequestSettings {
  readonly headers?: () => [name: string, value: string][];
  readonly credentials: Credentials;
  /** For how many milliseconds the server may send nothing. */
  readonly timeout?: number;
}

export interface RemoteRequest extends RequestSettings {
  readonly url: string;
}

/** The URL goes only into the cause, which a guest never sees. */
export function fetchError(
  code: ErrorCode,
  reason: string,
  cause: { url: string; [detail: string]: unknown },
): FsError {
  return new FsError(code, 'fetch', '', { reason, cause });
}

/** Stops as soon as it has more than `maxBytes`, and leaves it to the caller to refuse those. */
export async function fetchBytes(
  { url, headers, credentials, timeout = DEFAULT_STALL_MS }: RemoteRequest,
  { cache, maxBytes, signal }: { cache: 'no-cache' | 'no-store'; maxBytes: number; signal: AbortSignal | undefined },
): Promise<Bytes> {
  const controller = new AbortController();
  const init = { headers: headers?.(), credentials, cache, signal: controller.signal };
  const abort = (): void => controller.abort();
  const timer = new Timeout(timeout, abort);
  let hasAnswered = false;
  signal?.addEventListener('abort', abort);
  try {
    if (signal?.aborted) abort();
    const response = await fetch(url, init);
    hasAnswered = true;
    checkStatus(url, response.status);
    const reader = response.body?.getReader();
    const chunks: Uint8Array[] = [];
    for (let size = 0; size <= maxBytes;) {
      timer.restart();
      const chunk = (await reader?.read())?.value;
      if (!chunk) return concatenate(chunks);
      chunks.push(chunk);
      size += chunk.length;
    }
    abort();
    return concatenate(chunks);
  } catch (error) {
    const hasStalled = controller.signal.aborted;
    abort();
    if (signal?.aborted) throw new FsError('ECANCELED', 'fetch', '', { cause: signal.reason });
    throw error instanceof FsError ? error : networkError(url, error, { hasStalled, hasAnswered });
  } finally {
    timer.stop();
    signal?.removeEventListener('abort', abort);
  }
}

/** Only in a dedicated or shared worker. The timeout is for the whole request. */
export function fetchBytesSync({ url, headers, credentials, timeout = DEFAULT_STALL_MS }: RemoteRequest): Bytes {
  const request = new XMLHttpRequest();
  request.open('GET', url, false);
  request.responseType = 'arraybuffer';
  request.withCredentials = credentials === 'include';
  // It takes 32 bits, and 0 for no limit.
  request.timeout = timeout < 2 ** 31 ? Math.ceil(timeout) : 0;
  for (const [name, value] of headers?.() ?? []) request.setRequestHeader(name, value);
  try {
    request.send();
  } catch (error) {
    throw networkError(url, error, { hasStalled: (error as Error).name === 'TimeoutError', hasAnswered: false });
  }
  checkStatus(url, request.status);
  return new Uint8Array(request.response as ArrayBuffer);
}

/** A 404 must not be `ENOENT`, nor a 403 `EACCES`: the file is there, and its modes allow the read. */
function checkStatus(url: string, status: number): void {
  if (status < 200 || status > 299) throw fetchError('ENOLINK', `the server answered HTTP ${status}`, { url, status });
}

function networkError(url: string, error: unknown, how: { hasStalled: boolean; hasAnswered: boolean }): FsError {
  if (how.hasStalled) return fetchError('ETIMEDOUT', 'the server has stopped answering', { url });
  const reason = how.hasAnswered
    ? "the server's answer was cut off"
    : 'it must be fetched, and the server cannot be reached';
  return fetchError('ENETUNREACH', reason, { url, error });
}
