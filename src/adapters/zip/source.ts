import type { Job } from '../transfer/job.js';

/** An archive, at hand or still arriving. */
export type ZipSource = ArrayBuffer | ArrayBufferView | Blob | Response | ReadableStream<Uint8Array>;

/** How much of an archive has arrived. */
export interface DownloadProgress {
  loaded: number;
  /** Known only for a response that states its length. */
  total: number | undefined;
}

interface DownloadOptions {
  maxBytes: number;
  onDownloadProgress?: (progress: DownloadProgress) => void;
  signal?: AbortSignal;
}

const WINDOW = 1 << 20;

/** Reads any part of an archive. Neighbouring small reads share one read of the Blob. */
export class ArchiveReader {
  readonly size: number;
  readonly #blob: Blob;
  readonly #job: Job;
  #window = new Uint8Array();
  #windowStart = 0;

  constructor(blob: Blob, job: Job) {
    this.size = blob.size;
    this.#blob = blob;
    this.#job = job;
  }

  /** Gives fewer bytes at the end of the archive. */
  async read(start: number, length: number): Promise<Uint8Array> {
    const end = Math.min(start + length, this.size);
    if (start < this.#windowStart || end > this.#windowStart + this.#window.length) {
      try {
        this.#window = new Uint8Array(await this.#blob.slice(start, Math.max(end, start + WINDOW)).arrayBuffer());
      } catch (error) {
        throw this.#job.explain(error, 'read the archive');
      }
      this.#windowStart = start;
    }
    return this.#window.subarray(start - this.#windowStart, end - this.#windowStart);
  }
}

/** A zip's index is at its end, so what arrives is first collected in a Blob, which a browser can keep on disk. */
export async function toBlob(source: ZipSource, job: Job, options: DownloadOptions): Promise<Blob> {
  const object = Object(source) as ZipSource;
  if ('getReader' in object) return collect(object, undefined, job, options);
  if ('headers' in object) {
    const { ok, status, headers, body } = object;
    if (!ok) throw job.error(status === 404 ? 'ENOENT' : 'EIO', `the server answered ${status} for the archive`);
    // With an encoding, the length counts other bytes than those that we get.
    const length = headers.has('content-encoding') ? undefined : Number(headers.get('content-length')) || undefined;
    return body ? collect(body, length, job, options) : new Blob();
  }
  if ('size' in object && 'slice' in object) return object;
  if ('byteLength' in object) return new Blob([object as BlobPart]);
  throw job.error('EINVAL', 'the archive must be bytes, a Blob, a Response or a stream');
}

async function collect(
  stream: ReadableStream<Uint8Array>,
  total: number | undefined,
  job: Job,
  { maxBytes, signal, onDownloadProgress }: DownloadOptions,
): Promise<Blob> {
  let loaded = 0;
  let refusal: Error | undefined;
  const counter = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller): void {
      loaded += chunk.byteLength;
      if (Math.max(loaded, total ?? 0) > maxBytes) {
        throw (refusal = job.error(
          'EFBIG',
          `the archive is larger than ${maxBytes} bytes; raise maxBytes to allow it`,
        ));
      }
      onDownloadProgress?.({ loaded, total });
      controller.enqueue(chunk);
    },
  });
  try {
    return await new Response(stream.pipeThrough(counter, { signal })).blob();
  } catch (error) {
    // Browsers replace the stream's error with one of their own.
    job.checkSignal();
    throw refusal ?? job.explain(error, 'receive the archive');
  }
}
