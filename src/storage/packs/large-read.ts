import type { Bytes } from '../../common/bytes.js';
import { PACK_SIZE } from '../../core/contents/chunk.js';
import { type Extent, inPack } from '../../core/contents/extent.js';
import { extentsOf, lengthOf, type Rope } from '../../core/contents/rope.js';
import { damaged, Pack } from './pack.js';
import type { PackReader } from './pack-reader.js';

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
 * Has the browser read all the packs into one buffer. Reading each and copying it would fill twice the fresh memory,
 * which takes longer than the disk does. Undefined if the packs are not Blobs.
 */
export async function readAsOneBlob(
  rope: Rope,
  reader: PackReader,
  read: (extent: Extent) => Promise<Bytes>,
): Promise<Bytes | undefined> {
  const extents = extentsOf(rope);
  if (!(await reader.open(extents.map(wholePackOf).find(Boolean) as number)).blob) return undefined;
  const partOf = async (extent: Extent): Promise<Pack | Bytes> => {
    const id = wholePackOf(extent);
    const pack = id ? await reader.open(id) : undefined;
    return pack?.blob?.size === PACK_SIZE ? pack : read(extent);
  };
  const parts = await Promise.all(extents.map(partOf));
  const blob = new Blob(parts.map((part) => (part instanceof Pack ? part.blob : part) as BlobPart));
  const bytes = new Uint8Array(await blob.arrayBuffer());
  if (bytes.length !== lengthOf(rope)) throw damaged();
  let at = 0;
  for (const part of parts) {
    if (part instanceof Pack) part.verify(bytes.subarray(at, (at += PACK_SIZE)), 0);
    else at += part.length;
  }
  return bytes;
}
