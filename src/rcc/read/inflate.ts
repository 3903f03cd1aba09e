// fflate verifies no checksum, and silently cuts what does not fit its output, so both are checked here.

import { gunzipSync, unzlibSync } from 'fflate';
import { dataViewOf, type Bytes } from '../../common/bytes.js';
import { crc32 } from '../../common/crc32.js';
import { checkLimit, refuse, type Limits } from './limits.js';

/** Deflate cannot expand further, so a size declared beyond this is not worth allocating. */
const MAX_RATIO = 1032;
const ADLER_MODULUS = 65521;
/** The most bytes whose Adler sums stay below 2^31. */
const ADLER_RUN = 3800;
/** A header of 10 bytes, and a trailer with the CRC-32 and the size. */
const SMALLEST_GZIP = 18;

/** Inflates a zlib stream of at most `size` bytes. As in Qt, it may turn out shorter. */
export function inflate(stream: Uint8Array, size: number): Bytes {
  const bytes = unzlibSync(stream, { out: new Uint8Array(Math.min(size, stream.length * MAX_RATIO)) });
  if (adler32(bytes) !== dataViewOf(stream).getInt32(stream.length - 4)) throw new Error('wrong checksum');
  return bytes.length < size ? bytes.slice() : bytes;
}

/** Undoes gzip, which a server may leave on; any other bytes are returned as they are. */
export function gunzipIfNeeded(bytes: Uint8Array, limits: Limits): Uint8Array {
  checkLimit(limits, 'maxBundleSize', bytes.length);
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  const damaged = (): never => refuse('the gzip data is cut off or damaged');
  if (bytes.length < SMALLEST_GZIP) damaged();
  const checksum = dataViewOf(bytes).getUint32(bytes.length - 8, true);
  const size = dataViewOf(bytes).getUint32(bytes.length - 4, true);
  if (size > bytes.length * MAX_RATIO) damaged();
  // In a file that was cut off, the place of the size holds any number.
  if (size > limits.maxBundleSize) refuse('the gzip data is cut off, or more than limits.maxBundleSize', 'EFBIG');
  try {
    const plain = gunzipSync(bytes);
    return crc32(plain) === checksum ? plain : damaged();
  } catch {
    return damaged();
  }
}

function adler32(bytes: Uint8Array): number {
  let low = 1;
  let high = 0;
  for (let at = 0; at < bytes.length;) {
    for (const end = Math.min(at + ADLER_RUN, bytes.length); at < end; at++) {
      // `| 0` tells the engine that the sums stay integers.
      low = (low + bytes[at]!) | 0;
      high = (high + low) | 0;
    }
    low %= ADLER_MODULUS;
    high %= ADLER_MODULUS;
  }
  return (high << 16) | low;
}
