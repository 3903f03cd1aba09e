import { isBlob, piecesOf } from '../../../common/blobs.js';
import { chunksOf, isWebStream } from '../../../common/streams.js';
import type { Data, Source } from '../../../index.js';
import { toData } from './encodings.js';

function isInParts(source: unknown): boolean {
  if (typeof source !== 'object' || source === null || ArrayBuffer.isView(source)) return false;
  return Symbol.iterator in source || Symbol.asyncIterator in source || isWebStream(source);
}

/** Whatever `writeFile` accepts, part by part. */
export async function* partsOf(given: unknown, encoding: string | null | undefined): AsyncGenerator<Data, void> {
  const source = isBlob(given) ? piecesOf(given) : given;
  const parts = isWebStream(source) ? chunksOf(source) : isInParts(source) ? source : [source];
  for await (const part of parts as AsyncIterable<unknown>) yield toData(part, encoding);
}

/** Whatever `promises.writeFile` accepts, as the core takes it. */
export function toSource(source: unknown, encoding: string | null | undefined): Source {
  if (isInParts(source)) return partsOf(source, encoding);
  return toWholeSource(source, encoding);
}

/** What the callback form accepts: as in Node, nothing that comes in parts. */
export function toWholeSource(source: unknown, encoding: string | null | undefined): Source {
  return isBlob(source) ? source : toData(source, encoding);
}
