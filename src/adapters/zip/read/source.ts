import { asBytes, type Bytes, isBinary } from '../../../common/bytes.js';
import { chunksOf } from '../../../common/streams.js';
import type { Job } from '../../transfer/job.js';

type Binary = ArrayBufferLike | ArrayBufferView;

/** An archive, at hand or still arriving. */
export type ZipSource = Binary | Blob | Response | ReadableStream<Binary> | AsyncIterable<Binary>;

/** How much of an archive has arrived. */
export interface DownloadProgress {
  loaded: number;
  /** Known only for a response that states its length, and never less than `loaded`. */
  total: number | undefined;
}

interface DownloadOptions {
  maxBytes: number;
  onDownloadProgress?: (progress: DownloadProgress) => void;
  signal?: AbortSignal;
}

type Chunks = AsyncIterator<unknown, unknown>;

/** A zip's index is at its end, so what arrives is first collected in a Blob, which a browser can keep on disk. */
export async function receive(source: ZipSource, job: Job, options: DownloadOptions): Promise<Blob | Bytes> {
  if (isBinary(source)) return asBytes(source).slice();
  const object = Object(source) as Exclude<ZipSource, Binary>;
  if ('size' in object && 'slice' in object) return object;
  if (!('ok' in object)) return collect(toIterator(object, job), undefined, job, options);

  const { ok, status, headers, body, bodyUsed } = object;
  if (!ok) throw job.error(status === 404 ? 'ENOENT' : 'EIO', `the server answered ${status} for the archive`);
  if (bodyUsed) throw job.error('EINVAL', 'the response has already been read');
  // With an encoding, the length counts other bytes than those that we get.
  const length = headers.has('content-encoding') ? undefined : Number(headers.get('content-length')) || undefined;
  return body ? collect(toIterator(body, job), length, job, options) : new Uint8Array();
}

function toIterator(source: ReadableStream<Binary> | AsyncIterable<Binary>, job: Job): Chunks {
  if ('getReader' in source) {
    if (source.locked) throw job.error('EINVAL', 'the stream is already being read');
    return chunksOf(source);
  }
  if (Symbol.asyncIterator in source) return source[Symbol.asyncIterator]();
  throw job.error('EINVAL', 'the archive must be bytes, a Blob, a Response, a stream or an async iterable');
}

async function collect(
  chunks: Chunks,
  total: number | undefined,
  job: Job,
  { maxBytes, signal, onDownloadProgress }: DownloadOptions,
): Promise<Blob> {
  let loaded = 0;
  let failure: unknown;
  let onAbort = (): void => undefined;

  function take(chunk: unknown): Bytes {
    if (!isBinary(chunk))
      throw job.error('EINVAL', 'the stream must give bytes; a zip that was read as text is ruined');
    loaded += chunk.byteLength;
    // From another origin, a response shows its length but hides its encoding.
    if (total !== undefined && loaded > total) total = undefined;
    if (Math.max(loaded, total ?? 0) > maxBytes) {
      throw job.error('EFBIG', `the archive is larger than ${maxBytes} bytes; raise maxBytes to allow it`);
    }
    onDownloadProgress?.({ loaded, total });
    // The source may use its buffer again.
    return asBytes(chunk).slice();
  }

  const stream = new ReadableStream<Bytes>({
    start(controller): void {
      onAbort = (): void => controller.error(signal?.reason);
      signal?.addEventListener('abort', onAbort);
    },
    async pull(controller): Promise<void> {
      try {
        const { done, value } = await chunks.next();
        if (done) return controller.close();
        controller.enqueue(take(value));
        await job.pause();
      } catch (error) {
        // Browsers replace a stream's error with one of their own.
        throw (failure = error);
      }
    },
  });
  try {
    const blob = await new Response(stream).blob();
    if (total !== undefined && loaded < total) onDownloadProgress?.({ loaded, total: loaded });
    return blob;
  } catch (error) {
    // It is not awaited, since a source that has stalled may never answer.
    Promise.resolve(chunks.return?.()).catch(() => undefined);
    job.checkSignal();
    throw job.explain(failure ?? error, 'receive the archive');
  } finally {
    signal?.removeEventListener('abort', onAbort);
  }
}
