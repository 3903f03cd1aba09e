import type { Data, Source } from '../../../index.js';
import { toData } from './encodings.js';

function isInParts(source: unknown): boolean {
  if (typeof source !== 'object' || source === null || ArrayBuffer.isView(source)) return false;
  return Symbol.iterator in source || Symbol.asyncIterator in source || source instanceof ReadableStream;
}

/** Safari's streams cannot be iterated. */
async function* readParts(stream: ReadableStream<unknown>): AsyncGenerator<unknown, void> {
  const reader = stream.getReader();
  try {
    for (let part = await reader.read(); !part.done; part = await reader.read()) yield part.value;
  } finally {
    await reader.cancel();
  }
}

/** Whatever `writeFile` accepts, part by part. */
export async function* partsOf(given: unknown, encoding: string | null | undefined): AsyncGenerator<Data, void> {
  const source = given instanceof Blob ? given.stream() : given;
  const parts = source instanceof ReadableStream ? readParts(source) : isInParts(source) ? source : [source];
  for await (const part of parts as AsyncIterable<unknown>) yield toData(part, encoding);
}

/** Whatever `promises.writeFile` accepts, as the core takes it. */
export function toSource(source: unknown, encoding: string | null | undefined): Source {
  if (isInParts(source)) return partsOf(source, encoding);
  return toWholeSource(source, encoding);
}

/** What the callback form accepts: as in Node, nothing that comes in parts. */
export function toWholeSource(source: unknown, encoding: string | null | undefined): Source {
  return source instanceof Blob ? source : toData(source, encoding);
}
