import { dataViewOf } from '../../common/bytes.js';
import type { Job } from '../transfer/job.js';
import { EXTRA, getUint64 } from './format.js';
import type { ArchiveReader } from './source.js';
import { readTime } from './times.js';

/** One entry, as the central directory describes it. */
export interface ZipRecord {
  rawName: Uint8Array;
  host: number;
  flags: number;
  method: number;
  attributes: number;
  mtime: number | undefined;
  crc: number;
  size: number;
  compressedSize: number;
  /** Where its local header starts. */
  offset: number;
  /** Where the next entry starts. */
  limit: number;
  extra: Map<number, Uint8Array>;
}

interface Directory {
  start: number;
  end: number;
  count: number;
  /** The length of whatever was put before the archive, such as a self-extractor. */
  shift: number;
}

export const LOCAL_SIGNATURE = 0x04034b50;
export const LOCAL_LENGTH = 30;
const RECORD_SIGNATURE = 0x02014b50;
const RECORD_LENGTH = 46;
const END_SIGNATURE = 0x06054b50;
const END_LENGTH = 22;
const END64_SIGNATURE = 0x06064b50;
const END64_LENGTH = 56;
const LOCATOR_SIGNATURE = 0x07064b50;
const LOCATOR_LENGTH = 20;
const LONGEST_COMMENT = 0xffff;
const SEE_ZIP64 = 0xffffffff;

/** What files that are mistaken for a zip start with. */
const OTHER_FORMATS: [start: string, name: string][] = [
  ['<', 'an HTML or XML page'],
  ['\x1f\x8b', 'a gzip file'],
  ['7z\xbc\xaf', 'a 7z archive'],
  ['Rar!', 'a RAR archive'],
  ['qres', 'a Qt resource bundle'],
  ['version https://git-lfs', 'a Git LFS pointer'],
];

/** Reads the archive's index. The records come in the order of their contents. */
export async function readDirectory(archive: ArchiveReader, job: Job, maxEntries: number): Promise<ZipRecord[]> {
  const { start, end, count, shift } = await findDirectory(archive, job);
  const damaged = (): Error => job.error('EBADMSG', "the archive's index is damaged");
  const records: ZipRecord[] = [];
  for (let position = start; position < end;) {
    checkEntryCount(Math.max(count, records.length + 1), maxEntries, job);
    const head = dataViewOf(await archive.read(position, RECORD_LENGTH));
    if (position + RECORD_LENGTH > end || head.getUint32(0, true) !== RECORD_SIGNATURE) throw damaged();
    const length = RECORD_LENGTH + head.getUint16(28, true) + head.getUint16(30, true) + head.getUint16(32, true);
    if (position + length > end) throw damaged();
    records.push(parseRecord(await archive.read(position, length), shift));
    position += length;
    await job.pause();
  }
  // Some tools let the count wrap around rather than turn to zip64.
  if (records.length !== count && records.length % 0x10000 !== count && count !== 0xffff) throw damaged();

  records.sort((a, b) => a.offset - b.offset);
  for (const [index, record] of records.entries()) {
    record.limit = records[index + 1]?.offset ?? start;
    if (record.offset + LOCAL_LENGTH + record.compressedSize > record.limit) {
      throw job.error('EBADMSG', "the archive's entries overlap, so it is damaged or a zip bomb");
    }
  }
  return records;
}

export function checkEntryCount(count: number, maxEntries: number, job: Job): void {
  if (count <= maxEntries) return;
  throw job.error('EFBIG', `the archive has more than ${maxEntries} entries; raise maxEntries to allow it`);
}

async function findDirectory(archive: ArchiveReader, job: Job): Promise<Directory> {
  const opening = String.fromCharCode(...(await archive.read(0, 64)));
  const opensWithEntry = opening.startsWith('PK\x03\x04');
  const tailStart = Math.max(archive.size - LONGEST_COMMENT - END_LENGTH - LOCATOR_LENGTH - END64_LENGTH, 0);
  const tail = dataViewOf(await archive.read(tailStart, archive.size));

  // A comment can hold the signature too, so a candidate counts only if it points at a directory.
  for (let at = tail.byteLength - END_LENGTH; at >= 0; at--) {
    if (tail.getUint32(at, true) !== END_SIGNATURE) continue;
    const { count, length, offset, disk, recordAt } = parseEnd(tail, at);
    const end = tailStart + recordAt;
    const start = end - length;
    const shift = start - offset;
    if (end === 0) return { start: 0, end, count, shift: 0 };
    if (start < 0 || length < RECORD_LENGTH) continue;
    if (dataViewOf(await archive.read(start, 4)).getUint32(0, true) !== RECORD_SIGNATURE) continue;
    if (disk) throw job.error('ENOTSUP', 'the archive is one part of a split archive; join the parts first');
    // A shifted directory after other entries is that of a zip stored inside a zip that was cut off.
    if (shift === 0 || (shift > 0 && !opensWithEntry)) return { start, end, count, shift };
  }

  if (opening.startsWith('PK')) throw job.error('EBADMSG', 'the archive is cut off or damaged: its index is missing');
  const other = OTHER_FORMATS.find(([start]) => opening.trimStart().startsWith(start))?.[1];
  const what = archive.size ? other : 'an empty file';
  throw job.error('EBADMSG', what ? `this is ${what}, not a zip archive` : 'this is not a zip archive');
}

/** Reads the end record at `at`, or the zip64 one before it. */
function parseEnd(tail: DataView, at: number): Record<'count' | 'length' | 'offset' | 'disk' | 'recordAt', number> {
  const at64 = at - LOCATOR_LENGTH - END64_LENGTH;
  const is64 =
    at64 >= 0 &&
    tail.getUint32(at - LOCATOR_LENGTH, true) === LOCATOR_SIGNATURE &&
    tail.getUint32(at64, true) === END64_SIGNATURE;
  return {
    disk: is64 ? tail.getUint32(at64 + 16, true) : tail.getUint16(at + 4, true),
    count: is64 ? getUint64(tail, at64 + 32) : tail.getUint16(at + 10, true),
    length: is64 ? getUint64(tail, at64 + 40) : tail.getUint32(at + 12, true),
    offset: is64 ? getUint64(tail, at64 + 48) : tail.getUint32(at + 16, true),
    recordAt: is64 ? at64 : at,
  };
}

function parseRecord(bytes: Uint8Array, shift: number): ZipRecord {
  const view = dataViewOf(bytes);
  const nameEnd = RECORD_LENGTH + view.getUint16(28, true);
  const extra = parseExtra(bytes.subarray(nameEnd, nameEnd + view.getUint16(30, true)));

  // The zip64 field holds, in this order, only the values that did not fit.
  const zip64 = dataViewOf(extra.get(EXTRA.zip64) ?? new Uint8Array());
  let used = 0;
  const widen = (at: number): number => {
    const value = view.getUint32(at, true);
    return value === SEE_ZIP64 && used + 8 <= zip64.byteLength ? getUint64(zip64, (used += 8) - 8) : value;
  };
  return {
    size: widen(24),
    compressedSize: widen(20),
    offset: widen(42) + shift,
    limit: 0,
    rawName: bytes.subarray(RECORD_LENGTH, nameEnd),
    host: view.getUint8(5),
    flags: view.getUint16(8, true),
    method: view.getUint16(10, true),
    mtime: readTime(view.getUint16(14, true), view.getUint16(12, true), extra),
    crc: view.getUint32(16, true),
    attributes: view.getUint32(38, true),
    extra,
  };
}

function parseExtra(bytes: Uint8Array): Map<number, Uint8Array> {
  const view = dataViewOf(bytes);
  const fields = new Map<number, Uint8Array>();
  for (let at = 0; at + 4 <= bytes.length;) {
    const end = at + 4 + view.getUint16(at + 2, true);
    fields.set(view.getUint16(at, true), bytes.subarray(at + 4, end));
    at = end;
  }
  return fields;
}
