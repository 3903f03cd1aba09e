import type { Bytes } from '../../common/bytes.js';
import { PACK_SIZE } from '../../core/contents/chunk.js';
import { type Extent, inPack } from '../../core/contents/extent.js';
import { extentsOf, lengthOf, type Rope } from '../../core/contents/rope.js';
import type { StoredPack } from '../store.js';
import type { OpenPacks } from './open-packs.js';
import { damaged, verify } from './verified-pack.js';

/** The id of the pack that an extent fills. */
const wholePackOf = (extent: Extent): number | undefined =>
  extent.length === PACK_SIZE ? inPack(extent)?.source : undefined;

/** Whether a rope is whole packs, but for a little at the ends or in between. */
export function isLarge(rope: Rope): boolean {
  if (lengthOf(rope) < 2 * PACK_SIZE) return false;
  const extents = extentsOf(rope);
  const whole = extents.filter(wholePackOf).length;
  return whole > 1 && lengthOf(rope) <= (whole + 2) * PACK_SIZE && extents.length <= 2 * whole;
}

/**
 * Has the store read all the packs into one buffer. Reading each and copying it would fill twice the fresh memory, which
 * takes longer than the disk does. Undefined if the store has no such way.
 */
export async function readJoined(
  rope: Rope,
  packs: OpenPacks,
  read: (extent: Extent) => Promise<Bytes>,
): Promise<Bytes | undefined> {
  const extents = extentsOf(rope);
  if (!packs.source.readJoined || (await packs.open(extents.map(wholePackOf).find(Boolean) as number)).stored.data)
    return undefined;
  const partOf = async (extent: Extent): Promise<StoredPack | Bytes> => {
    const id = wholePackOf(extent);
    const pack = id ? (await packs.open(id)).stored : undefined;
    return pack?.size === PACK_SIZE ? pack : read(extent);
  };
  const parts = await Promise.all(extents.map(partOf));
  const bytes = await packs.source.readJoined(parts);
  if (bytes.length !== lengthOf(rope)) throw damaged();
  let at = 0;
  for (const part of parts) {
    if (ArrayBuffer.isView(part)) at += part.length;
    else verify(part, bytes.subarray(at, (at += PACK_SIZE)), 0);
  }
  return bytes;
}
