import { Inflate, inflateSync } from 'fflate';
import { crc32 } from '../../common/crc32.js';
import { dataViewOf } from '../../common/bytes.js';
import type { Job } from '../transfer/job.js';
import { LOCAL_LENGTH, LOCAL_SIGNATURE, type ZipRecord } from './directory.js';
import type { ArchiveReader } from './source.js';

const STORED = 0;
const DEFLATED = 8;
const ENCRYPTED = 1;
const OTHER_METHODS: Record<number, string> = {
  1: 'Shrink',
  6: 'Implode',
  9: 'Deflate64',
  12: 'bzip2',
  14: 'LZMA',
  93: 'Zstandard',
  95: 'XZ',
  98: 'PPMd',
};

const STORED_STEP = 1 << 20;
/** Deflate expands about a thousandfold at most, so one step gives 32 MiB at most. */
const DEFLATED_STEP = 1 << 15;
/** The inflater keeps what it cannot use, and copies it at every step. No real stream goes this long without output. */
const LONGEST_SILENCE = 1 << 20;

/** Refuses an entry that `readContents` could not read. */
export function checkReadable({ flags, method }: ZipRecord, name: string, job: Job): void {
  if (flags & ENCRYPTED) throw job.error('ENOTSUP', `'${name}' is encrypted; zip it again without a password`);
  if (method === STORED || method === DEFLATED) return;
  const what = OTHER_METHODS[method] ?? `method ${method}`;
  throw job.error('ENOTSUP', `'${name}' is compressed with ${what}; only Deflate and Store are supported`);
}

/** An entry's bytes, in one chunk at least. It throws, at the latest after the last, unless size and CRC are right. */
export async function* readContents(
  archive: ArchiveReader,
  record: ZipRecord,
  name: string,
  job: Job,
): AsyncGenerator<Uint8Array> {
  const damaged = (why: string, cause?: unknown): Error => job.error('EBADMSG', `'${name}' is damaged: ${why}`, cause);
  const header = dataViewOf(await archive.read(record.offset, LOCAL_LENGTH));
  let position = record.offset + LOCAL_LENGTH + header.getUint16(26, true) + header.getUint16(28, true);
  const end = position + record.compressedSize;
  if (header.getUint32(0, true) !== LOCAL_SIGNATURE || end > record.limit) throw damaged('its header is wrong');

  const inflate = record.method === DEFLATED ? newInflater(record) : undefined;
  let crc = 0;
  let size = 0;
  let lastOutputAt = position;
  do {
    let chunk = await archive.read(position, Math.min(inflate ? DEFLATED_STEP : STORED_STEP, end - position));
    position += chunk.length;
    try {
      if (inflate) chunk = inflate(chunk, position === end);
    } catch (error) {
      throw damaged('it cannot be decompressed', error);
    }
    if (chunk.length) lastOutputAt = position;
    if (position - lastOutputAt > LONGEST_SILENCE) throw damaged('it cannot be decompressed');
    size += chunk.length;
    if (size > record.size) throw damaged('it is larger than the archive says');
    crc = crc32(chunk, crc);
    yield chunk;
  } while (position < end);

  if (size < record.size) throw damaged('it is smaller than the archive says');
  if (crc !== record.crc) throw damaged('its CRC does not match');
}

function newInflater({ compressedSize, size }: ZipRecord): (chunk: Uint8Array, isLast: boolean) => Uint8Array {
  // For a small file, the buffers of a streaming inflater would be most of the work. The spare byte shows an overrun.
  if (compressedSize <= DEFLATED_STEP && size <= STORED_STEP) {
    return (chunk) => inflateSync(chunk, { out: new Uint8Array(size + 1) });
  }
  let output: Uint8Array;
  const inflater = new Inflate((bytes) => (output = bytes));
  return (chunk, isLast) => {
    inflater.push(chunk, isLast);
    return output;
  };
}
