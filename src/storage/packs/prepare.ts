import { Chunk, PACK_SIZE } from '../../core/contents/chunk.js';
import { blockSums, BLOCK, type PreparedPack } from '../format/pack-format.js';
import type { Store } from '../store.js';
import { verify } from './verified-pack.js';

/** Makes a whole pack from a caller's bytes. Copying them first, for the store to copy again, takes half as long again. */
export function prepareChunk(store: Store, bytes: Uint8Array): Chunk | undefined {
  const { length } = bytes;
  const stored = length === PACK_SIZE && store.prepare?.({ ranges: [0, length], sums: blockSums([bytes]) }, bytes);
  if (!stored) return undefined;
  const prepared: PreparedPack = {
    stored,
    async read(span) {
      const start = span.offset - (span.offset % BLOCK);
      const blocks = await stored.read(start, Math.ceil((span.offset + span.length) / BLOCK) * BLOCK);
      verify(stored, blocks, start);
      return blocks.subarray(span.offset - start, span.offset - start + span.length);
    },
  };
  return Chunk.preparedAs(prepared, length);
}
