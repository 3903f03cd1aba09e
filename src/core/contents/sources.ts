import { isBlob, piecesOf } from '../../common/blobs.js';
import { chunksOf, isWebStream } from '../../common/streams.js';
import type { Data, Source } from '../types.js';
import type { Call } from '../views/call.js';

/** The pieces of contents that are still arriving. */
export function toIterator(call: Call, source: Exclude<Source, Data>): AsyncIterator<Data, unknown> {
  const pieces = isBlob(source) ? piecesOf(source) : source;
  if (isWebStream(pieces)) {
    if (pieces.locked) throw call.error('EINVAL', 'the stream is already being read');
    return chunksOf(pieces);
  }
  if (Symbol.asyncIterator in Object(pieces)) return pieces[Symbol.asyncIterator]();
  throw call.error('EINVAL', 'contents must be a string, bytes, a Blob or a stream');
}
