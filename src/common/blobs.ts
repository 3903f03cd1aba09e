import type { Data } from './bytes.js';
import { FsError } from './fs-error.js';

/** What lies behind the one symbol of a jsdom Blob. Version 28 renamed the field. */
type JsdomBlob = Partial<Record<'_buffer' | '_bytes', Uint8Array>>;

/**
 * Also reads the Blobs of jsdom before 28.1, which users' tests pass. Those have no method to read them with, and their
 * `FileReader` is no way round: a set-up may leave it out, and fake timers stop it. The result may be the Blob's own memory.
 */
export async function readBlob(blob: Blob): Promise<ArrayBuffer | Uint8Array> {
  if (typeof blob.arrayBuffer === 'function') return blob.arrayBuffer();
  const [key = ''] = Object.getOwnPropertySymbols(blob);
  const inner = Reflect.get(blob, key) as JsdomBlob | undefined;
  const bytes = inner?._bytes ?? inner?._buffer;
  if (!bytes) throw new FsError('ENOTSUP', 'read', '', { reason: 'this Blob has no arrayBuffer method' });
  return bytes;
}

/** Goes by tag or shape, so that a Blob of a polyfill or of another realm counts. */
export function isBlob(value: unknown): value is Blob {
  if (typeof value !== 'object' || !value) return false;
  return /(Blob|File)]$/.test(Object.prototype.toString.call(value)) || ('arrayBuffer' in value && 'stream' in value);
}

/** A Blob's bytes as they come. jsdom's have no `stream`, and come in one piece. */
export function piecesOf(blob: Blob): ReadableStream<Data> | AsyncIterable<Data> {
  return 'stream' in blob ? blob.stream() : readWhole(blob);
}

async function* readWhole(blob: Blob): AsyncGenerator<Data> {
  yield await readBlob(blob);
}
