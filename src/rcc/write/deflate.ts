import { deflate } from 'pako';
import { dataViewOf } from '../../common/bytes.js';

/** Compresses as Qt does, byte for byte: the length in four bytes, then a zlib stream. Levels are 0 to 9, or -1 for 6. */
export function deflateWithLength(bytes: Uint8Array, level = -1): Uint8Array {
  const stream = deflate(bytes, { level, legacyHash: true });
  const packed = new Uint8Array(4 + stream.length);
  dataViewOf(packed).setUint32(0, bytes.length);
  packed.set(stream, 4);
  return packed;
}
