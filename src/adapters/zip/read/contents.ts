import { Inflate, Z_SYNC_FLUSH } from 'pako';
import { crc32 } from '../../../common/crc32.js';
import { FsError } from '../../../common/fs-error.js';
import type { Job } from '../../transfer/job.js';
import { FLAG, LOCAL_HEADER, METHOD } from '../format.js';
import type { ArchiveReader } from './archive-reader.js';
import { decodeBzip2 } from './methods/bzip2.js';
import { type Decompress, decompressWith } from './methods/decoding.js';
import { Inflate64 } from './methods/inflate64.js';
import { decodeLzma } from './methods/lzma.js';
import { headerLength, type ZipRecord } from './records.js';

/** A file or link to read. */
export interface Located {
  path: string;
  record: ZipRecord;
  /** Where the next one starts. No byte is unpacked twice, which is how the worst zip bombs work. */
  limit: number;
}

const OTHER_METHODS: Record<number, string> = {
  1: 'Shrink',
  6: 'Implode',
  93: 'Zstandard',
  95: 'XZ',
  98: 'PPMd',
};

const STORED_STEP = 1 << 20;
/** Deflate expands about a thousandfold at most, so one step gives 32 MiB at most. */
const DEFLATED_STEP = 1 << 15;
const INFLATED_STEP = 1 << 17;
/** pako leaves its fast loop this near to the end of its buffer. */
const SPARE_ROOM = 258;
/** No real stream goes this long without output. */
const LONGEST_SILENCE = 1 << 20;

/** Refuses an entry that `readContents` could not read. */
export function checkReadable({ path, record, limit }: Located, job: Job): void {
  const { flags, method, offset, compressedSize } = record;
  if (offset + LOCAL_HEADER.length + compressedSize > limit) {
    throw job.error('EBADMSG', "the archive's entries overlap, so it is damaged or a zip bomb");
  }
  if (flags & FLAG.encrypted) throw job.error('ENOTSUP', `'${path}' is encrypted; zip it again without a password`);
  if (!compressedSize || Object.values<number>(METHOD).includes(method)) return;
  const what = OTHER_METHODS[method] ?? `method ${method}`;
  throw job.error('ENOTSUP', `'${path}' is compressed with ${what}; unpack it and zip it again with Deflate`);
}

/** An entry's bytes, in one chunk at least. It throws, at the latest after the last, unless size and CRC are right. */
export async function* readContents(
  archive: ArchiveReader,
  { path, record, limit }: Located,
  job: Job,
): AsyncGenerator<Uint8Array> {
  const damaged = (why: string, cause?: unknown): Error => job.error('EBADMSG', `'${path}' is damaged: ${why}`, cause);
  let position = record.offset + (headerLength(await archive.read(record.offset, LOCAL_HEADER.length)) ?? Infinity);
  const end = position + record.compressedSize;
  if (end > limit) throw damaged('its header is wrong');

  const decompress = decompressorFor(record);
  const step = record.method === METHOD.store ? STORED_STEP : DEFLATED_STEP;
  let crc = 0;
  let size = 0;
  let lastOutputAt = position;
  do {
    const input = await archive.read(position, Math.min(step, end - position));
    position += input.length;
    try {
      for (const chunk of decompress(input, position === end)) {
        if (chunk.length) lastOutputAt = position;
        size += chunk.length;
        if (size > record.size) throw damaged('it is larger than the archive says');
        crc = crc32(chunk, crc);
        yield chunk;
      }
    } catch (error) {
      throw error instanceof FsError ? error : damaged('it cannot be decompressed', error);
    }
    if (position - lastOutputAt > LONGEST_SILENCE) throw damaged('it cannot be decompressed');
  } while (position < end);

  if (size < record.size) throw damaged('it is smaller than the archive says');
  if (crc !== record.crc) throw damaged('its CRC does not match');
}

function decompressorFor({ method, compressedSize, size }: ZipRecord): Decompress {
  // Some tools write nothing at all for an empty file, whatever the method.
  if (method === METHOD.store || !compressedSize) return (chunk) => [chunk];
  if (method === METHOD.bzip2) return decompressWith((input) => decodeBzip2(input, size));
  if (method === METHOD.lzma) return decompressWith((input) => decodeLzma(input, size));
  if (method === METHOD.deflate64) {
    const inflater = new Inflate64(size);
    return (chunk, isLast) => inflater.push(chunk, isLast);
  }
  return inflating(size);
}

/** With pako, since fflate fills tables of 32,768 entries for a block of 30 bytes. */
function inflating(size: number): Decompress {
  // A small file is spared a large buffer.
  const inflater = new Inflate({ raw: true, chunkSize: Math.min(size + SPARE_ROOM, INFLATED_STEP) });
  const output: Uint8Array[] = [];
  inflater.onData = (bytes: Uint8Array): void => void output.push(bytes);
  return (chunk, isLast) => {
    inflater.push(chunk, isLast || Z_SYNC_FLUSH);
    if (inflater.err) throw new Error(inflater.msg);
    return output.splice(0);
  };
}
