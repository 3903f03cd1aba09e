import { Deflate, type DeflateOptions, deflateSync } from 'fflate';
import { asBytes, type Bytes, concatenate, totalLength } from '../../../common/bytes.js';
import { crc32 } from '../../../common/crc32.js';
import type { Job } from '../../transfer/job.js';
import { METHOD } from '../format.js';
import { type Member, withNames } from './members.js';
import { descriptor, directoryRecord, endRecords, type Header, localHeader } from './records.js';

type Level = NonNullable<DeflateOptions['level']>;

/** Compressing this much takes a few milliseconds, so the page stays responsive. */
const STEP = 1 << 17;
const SMALL_FILE = 1 << 15;

/**
 * The bytes of an archive. A reader that streams cannot find the end of a stored entry, so only deflated entries
 * ever leave their sizes to a descriptor.
 */
export async function* writeArchive(members: Member[], level: Level, job: Job): AsyncGenerator<Bytes, void> {
  job.start(members.reduce((sum, { stat }) => sum + (stat.type === 'file' ? stat.size : 0), 0));
  const headers: Header[] = [];
  let position = 0;
  for (const [member, name] of withNames(members)) {
    const { stat } = member;
    const unknowns = { method: METHOD.store, hasDescriptor: false, crc: 0, compressedSize: 0 };
    const header: Header = { stat, size: stat.size, offset: position, ...unknowns };
    const write = stat.type !== 'file' || stat.size <= STEP ? writeWhole : level ? writeDeflated : writeStored;
    for await (const chunk of write(member, name, header, job, level)) {
      position += chunk.length;
      if (chunk.length) yield chunk;
    }
    headers.push(header);
    await job.pause();
  }
  yield* writeDirectory(members, headers, position, job);
}

async function* writeDirectory(members: Member[], headers: Header[], start: number, job: Job): AsyncGenerator<Bytes> {
  const batch: Bytes[] = [];
  let count = 0;
  let length = 0;
  let sentLength = 0;
  for (const [, name] of withNames(members)) {
    const record = directoryRecord(name, headers[count++]!);
    batch.push(record);
    length += record.length;
    if (length - sentLength < STEP) continue;
    yield concatenate(batch.splice(0));
    sentLength = length;
    await job.pause();
  }
  yield concatenate([...batch, endRecords(count, start, length)]);
}

// Each of the three writers gives one entry's bytes, and fills in its header.

async function* writeWhole(
  member: Member,
  name: Uint8Array,
  header: Header,
  job: Job,
  level: Level,
): AsyncGenerator<Bytes> {
  const isFile = member.stat.type === 'file';
  const contents = isFile ? await member.fs.readFile(member.pathInFs) : asBytes(member.target ?? '');
  // For a small file, setting up a large hash table would be most of the work.
  const mem = contents.length < SMALL_FILE ? 1 : 4;
  const deflated = level && contents.length ? deflateSync(contents, { level, mem }) : contents;
  const packed = deflated.length < contents.length ? deflated : contents;
  header.method = packed === contents ? METHOD.store : METHOD.deflate;
  header.crc = crc32(contents);
  header.size = contents.length;
  header.compressedSize = packed.length;
  if (isFile) job.advance(contents.length, member.path);
  yield concatenate([localHeader(name, header), packed]);
}

/** Reads the file twice, since the CRC has to come first. */
async function* writeStored(member: Member, name: Uint8Array, header: Header, job: Job): AsyncGenerator<Bytes> {
  for await (const chunk of chunksOf(member, job)) header.crc = crc32(chunk, header.crc);
  header.compressedSize = header.size;
  yield localHeader(name, header);
  for await (const chunk of chunksOf(member, job)) {
    job.advance(chunk.length, member.path);
    yield chunk;
  }
}

async function* writeDeflated(
  member: Member,
  name: Uint8Array,
  header: Header,
  job: Job,
  level: Level,
): AsyncGenerator<Bytes> {
  header.method = METHOD.deflate;
  header.hasDescriptor = true;
  yield localHeader(name, header);
  const output: Bytes[] = [];
  const deflater = new Deflate({ level, mem: 4 }, (chunk) => output.push(chunk));
  let left = header.size;
  for await (const chunk of chunksOf(member, job)) {
    left -= chunk.length;
    deflater.push(chunk, !left);
    header.crc = crc32(chunk, header.crc);
    header.compressedSize += totalLength(output);
    job.advance(chunk.length, member.path);
    yield* output.splice(0);
  }
  yield descriptor(header);
}

async function* chunksOf({ fs, pathInFs, stat }: Member, job: Job): AsyncGenerator<Bytes> {
  for (let start = 0; start < stat.size; start += STEP) {
    yield await fs.readFile(pathInFs, { start, end: start + STEP });
    await job.pause();
  }
}
