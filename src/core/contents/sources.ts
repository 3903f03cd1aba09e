import { readBlob } from '../../common/blobs.js';
import type { Data, Source } from '../types.js';
import type { Call } from '../views/call.js';

/** The pieces of contents that are still arriving. */
export function toIterator(call: Call, source: Exclude<Source, Data>): AsyncIterator<Data, unknown> {
  const object = (typeof source === 'object' && source) || ({} as typeof source);
  if (isBlobWithoutStream(object)) return readWhole(object as Blob);
  const stream = 'arrayBuffer' in object && 'stream' in object ? object.stream() : object;
  if ('getReader' in stream) {
    if (stream.locked) throw call.error('EINVAL', 'the stream is already being read');
    // Not every browser can iterate over a stream.
    const reader = stream.getReader();
    return {
      next: () => reader.read(),
      return: async () => ({ done: true, value: await reader.cancel() }),
    };
  }
  if (Symbol.asyncIterator in stream) return stream[Symbol.asyncIterator]();
  throw call.error('EINVAL', 'contents must be a string, bytes, a Blob or a stream');
}

/** As jsdom's are, which users' tests pass. */
function isBlobWithoutStream(value: object): boolean {
  return /Blob]$|File]$/.test(Object.prototype.toString.call(value)) && !('stream' in value);
}

async function* readWhole(blob: Blob): AsyncGenerator<Data> {
  yield await readBlob(blob);
}
