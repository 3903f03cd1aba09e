import { totalLength } from '../common/bytes.js';
import { PACK_SIZE } from '../core/contents/chunk.js';
import type { StoredExtent } from '../core/contents/extent.js';

/** Enough to keep storage busy, without holding much twice. */
const BYTES_IN_FLIGHT = 16 << 20;
const MAX_LANES = 1024;

/** Runs reads of the given lengths side by side, with a bounded number of bytes on their way. */
export async function inLanes<Item extends { readonly length: number }>(
  items: readonly Item[],
  read: (item: Item) => Promise<void>,
): Promise<void> {
  let next = 0;
  const lane = async (): Promise<void> => {
    for (let item; (item = items[next++]);) await read(item);
  };
  const lanes = Math.ceil(items.length * Math.min(BYTES_IN_FLIGHT / totalLength(items), 1));
  await Promise.all(Array.from({ length: Math.min(lanes, MAX_LANES) }, lane));
}

/** Cuts an extent into parts that one read can bring. Only a guest has longer ones. */
export function inReadableParts({ source, offset, length }: StoredExtent): StoredExtent[] {
  return Array.from({ length: Math.ceil(length / PACK_SIZE) }, (_, index) => ({
    source,
    offset: offset + index * PACK_SIZE,
    length: Math.min(PACK_SIZE, length - index * PACK_SIZE),
  }));
}
