import { Inflate } from 'pako';
import type { Bytes } from '../../common/bytes.js';
import type { Data } from '../../core/types.js';
import { deflateWithLength } from '../../rcc/write/deflate.js';
import { checkLimit, refuse, type Limits, type RccLimits } from '../../rcc/read/limits.js';
import { attemptAs } from '../binding/attempt.js';
import { bytesOf } from '../file/backend.js';
import { contextOf } from '../binding/context.js';
import { readLimits } from './options.js';

const LENGTH_SIZE = 4;

/** Compresses bytes, or text as UTF-8, to the very bytes that Qt gives. Levels are 0 to 9; any other means 6. */
export function qCompress(data: Data, compressionLevel = -1): Bytes {
  const bytes = bytesOf(data);
  if (!bytes.length) return new Uint8Array(LENGTH_SIZE);
  return deflateWithLength(
    bytes,
    compressionLevel >= 0 && compressionLevel <= 9 ? Math.trunc(compressionLevel) : -1,
  ) as Bytes;
}

/**
 * Undoes `qCompress`. As in Qt, damaged data gives no bytes, and so does data that grows past `maxFileSize`, 512 MiB
 * by default. `QResource.lastError()` then says why.
 */
export function qUncompress(this: unknown, data: Data, limits?: Pick<RccLimits, 'maxFileSize'>): Bytes {
  const bytes = bytesOf(data);
  let result: Bytes = new Uint8Array();
  attemptAs(contextOf(this), 'qUncompress', '', () => {
    const own = readLimits('qUncompress', limits);
    if (bytes.length > LENGTH_SIZE || bytes.some(Boolean)) result = inflateAll(bytes.subarray(LENGTH_SIZE), own);
  });
  return result;
}

/** Qt takes the stated length only as a hint, and lets bytes follow the stream. pako can find its end; fflate cannot. */
function inflateAll(stream: Uint8Array, limits: Limits): Bytes {
  const inflater = new Inflate({ windowBits: 15 });
  const keep = inflater.onData.bind(inflater);
  let size = 0;
  inflater.onData = (chunk): void => {
    checkLimit(limits, 'maxFileSize', (size += chunk.length));
    keep(chunk);
  };
  inflater.push(stream, true);
  if (inflater.err || !inflater.ended) refuse(`the compressed data is damaged (${inflater.msg || 'cut off'})`);
  return inflater.result;
}
