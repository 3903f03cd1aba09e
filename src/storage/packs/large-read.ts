import { type Extent, HOLE, PACK_SIZE, totalLength } from '../../core/contents/extents.js';
import { unreadable } from '../format/pack-format.js';
import { Pack } from './pack.js';

const fillsPack = ({ pack, length, bytes }: Extent): boolean => pack > HOLE && length === PACK_SIZE && !bytes;

/** Whether the extents are whole packs, but for a little at the ends or in between. */
export function isLarge(extents: readonly Extent[]): boolean {
  const whole = extents.filter(fillsPack).length;
  return whole > 1 && totalLength(extents) <= (whole + 2) * PACK_SIZE;
}

/**
 * Has the browser read all the packs into one buffer. Reading each and copying it would fill twice the fresh memory,
 * which takes longer than the disk does. Undefined if the packs are not Blobs.
 */
export async function readAsOneBlob(
  extents: readonly Extent[],
  open: (id: number) => Promise<Pack>,
  read: (extent: Extent) => Promise<Uint8Array>,
): Promise<Uint8Array | undefined> {
  if (!(await open((extents.find(fillsPack) as Extent).pack)).blob) return undefined;
  const partOf = async (extent: Extent): Promise<Pack | Uint8Array> => {
    const pack = fillsPack(extent) ? await open(extent.pack) : undefined;
    return pack?.blob?.size === PACK_SIZE ? pack : read(extent);
  };
  const parts = await Promise.all(extents.map(partOf));
  const blob = new Blob(parts.map((part) => (part instanceof Pack ? part.blob : part) as BlobPart));
  const bytes = new Uint8Array(await blob.arrayBuffer());
  if (bytes.length !== totalLength(extents)) throw unreadable();
  let at = 0;
  for (const part of parts) {
    if (part instanceof Pack) part.verify(bytes.subarray(at, (at += PACK_SIZE)), 0);
    else at += part.length;
  }
  return bytes;
}
