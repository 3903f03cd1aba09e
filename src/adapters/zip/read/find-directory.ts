import { dataViewOf } from '../../../common/bytes.js';
import type { Job } from '../../transfer/job.js';
import { DIRECTORY_RECORD, END, END64, END64_LOCATOR, FLAG, getUint64, LOCAL_HEADER, MAX_16 } from '../format.js';
import type { ArchiveReader } from './archive-reader.js';
import { splitArchiveError } from './parts.js';
import { headerLength, isHeaderOf, parseRecord, recordLength, type ZipRecord } from './records.js';

/** What an archive's last record claims, and where it is. */
interface EndRecord {
  count: number;
  directoryLength: number;
  directoryOffset: number;
  isSplit: boolean;
  /** Where it starts, or its zip64 form if it has one. The directory ends here. */
  end: number;
  /** Where its comment ends, and with it the archive. */
  archiveEnd: number;
}

export interface Directory extends EndRecord {
  start: number;
  /** What to add to every offset: the length of whatever was put before the archive, such as a self-extractor. */
  shift: number;
}

/** How far from its end a file that does not start as a zip is searched. */
const SEARCH_IN_OTHER_FILES = 1 << 20;
/** Each look at a possible end record takes several reads, and a file can be made of nothing else. */
const MOST_CANDIDATES = 1000;
const LONGEST_HEADER = LOCAL_HEADER.length + 2 * MAX_16;
/** Deflate puts this much before bytes that it cannot compress. */
const STORED_BLOCK_HEADER = 5;

/** What files that are mistaken for a zip start with. */
const OTHER_FORMATS: [start: string, name: string][] = [
  ['<', 'an HTML or XML page'],
  ['\x1f\x8b', 'a gzip file'],
  ['7z\xbc\xaf', 'a 7z archive'],
  ['Rar!', 'a RAR archive'],
  ['qres', 'a Qt resource bundle'],
  ['version https://git-lfs', 'a Git LFS pointer'],
];

/** Finds the index of the last archive in a file. */
export async function findDirectory(archive: ArchiveReader, job: Job): Promise<Directory> {
  const opening = String.fromCharCode(...(await archive.peek(0, 64)));
  const opensAsZip = opening.startsWith('PK');
  const searchStart = opensAsZip ? 0 : archive.size - SEARCH_IN_OTHER_FILES;
  let isPart = opening.startsWith('PK\x07\x08');
  let candidates = 0;

  for await (const position of archive.findBackwards(END.signature, searchStart, archive.size)) {
    if (++candidates > MOST_CANDIDATES) break;
    const record = await readEnd(archive, position);
    const directory = record && (await locate(archive, record, opensAsZip));
    if (directory && !(opensAsZip && (await isInsideEntry(archive, directory)))) {
      return (await ownerOfComment(archive, position, opensAsZip)) ?? directory;
    }
    isPart ||= !!record?.isSplit && record.archiveEnd === archive.size;
  }

  if (isPart) throw splitArchiveError(job);
  if (opensAsZip) throw job.error('EBADMSG', 'the archive is cut off or damaged: its index is missing');
  const other = OTHER_FORMATS.find(([start]) => opening.trimStart().startsWith(start))?.[1];
  const what = archive.size ? other : 'an empty file';
  throw job.error('EBADMSG', what ? `this is ${what}, not a zip archive` : 'this is not a zip archive');
}

/** The archive, if any, in whose comment the end record at `inner` lies. */
async function ownerOfComment(
  archive: ArchiveReader,
  inner: number,
  opensAsZip: boolean,
): Promise<Directory | undefined> {
  for await (const position of archive.findBackwards(END.signature, inner - MAX_16 - END.length, inner)) {
    // Only the nearest can be the owner, unless the comment holds several archives.
    const record = await readEnd(archive, position);
    const holdsInner = record && record.archiveEnd >= inner + END.length && record.archiveEnd <= archive.size;
    return holdsInner ? locate(archive, record, opensAsZip) : undefined;
  }
  return undefined;
}

async function readEnd(archive: ArchiveReader, position: number): Promise<EndRecord | undefined> {
  const basic = dataViewOf(await archive.peek(position, END.length));
  if (basic.byteLength < END.length) return undefined;
  const position64 = await findEnd64(archive, position - END64_LOCATOR.length);
  const wide = position64 === undefined ? undefined : dataViewOf(await archive.peek(position64, END64.length));
  return {
    isSplit: (wide ? wide.getUint32(16, true) : basic.getUint16(4, true)) > 0,
    count: wide ? getUint64(wide, 32) : basic.getUint16(10, true),
    directoryLength: wide ? getUint64(wide, 40) : basic.getUint32(12, true),
    directoryOffset: wide ? getUint64(wide, 48) : basic.getUint32(16, true),
    end: position64 ?? position,
    archiveEnd: position + END.length + basic.getUint16(20, true),
  };
}

/** The locator's offset is wrong in a shifted archive, so the usual place is tried first. */
async function findEnd64(archive: ArchiveReader, locatorPosition: number): Promise<number | undefined> {
  if ((await archive.signatureAt(locatorPosition)) !== END64_LOCATOR.signature) return undefined;
  const usual = locatorPosition - END64.length;
  const stated = getUint64(dataViewOf(await archive.peek(locatorPosition, END64_LOCATOR.length)), 8);
  for (const position of [usual, stated]) {
    if (position <= usual && (await archive.signatureAt(position)) === END64.signature) return position;
  }
  return undefined;
}

/** Either the directory's length or its offset may be wrong. The right reading is the one that leads to an entry. */
async function locate(archive: ArchiveReader, record: EndRecord, opensAsZip: boolean): Promise<Directory | undefined> {
  const { count, directoryLength, directoryOffset, end, archiveEnd, isSplit } = record;
  const start = end - directoryLength;
  const byLength = { ...record, start, shift: start - directoryOffset };
  const byOffset = { ...record, start: directoryOffset, shift: 0 };
  const unshifted = { ...record, start, shift: 0 };
  if (!count && !directoryLength && !isSplit && (!end || archiveEnd === archive.size)) return byLength;

  for (const reading of [byLength, byOffset, unshifted]) {
    const first = await firstRecord(archive, reading);
    if (first && (await isHeaderOf(first, first.offset + reading.shift, archive))) return reading;
  }
  // The first entry is odd or damaged. If it is needed, reading it will say so.
  const isPlausible = !isSplit && (!byLength.shift || (byLength.shift > 0 && !opensAsZip));
  return isPlausible && (await firstRecord(archive, byLength)) ? byLength : undefined;
}

async function firstRecord(archive: ArchiveReader, { start, end }: Directory): Promise<ZipRecord | undefined> {
  const length = recordLength(await archive.peek(start, DIRECTORY_RECORD.length));
  return length && start + length <= end ? parseRecord(await archive.peek(start, length)) : undefined;
}

/** Tells a zip that is stored inside one that was cut off from a zip that was appended to another. */
async function isInsideEntry(archive: ArchiveReader, { shift, archiveEnd }: Directory): Promise<boolean> {
  for await (const position of archive.findBackwards(LOCAL_HEADER.signature, shift - LONGEST_HEADER, shift)) {
    const head = await archive.peek(position, LOCAL_HEADER.length);
    const contentsStart = position + (headerLength(head) ?? Infinity);
    if (contentsStart > shift) return false;
    const isSizeUnknown = dataViewOf(head).getUint16(6, true) & FLAG.descriptor;
    const reachesEnd = contentsStart + dataViewOf(head).getUint32(18, true) >= archiveEnd;
    const opensEntry = shift - contentsStart <= STORED_BLOCK_HEADER;
    return isSizeUnknown ? opensEntry : reachesEnd && (opensEntry || archiveEnd < archive.size);
  }
  return false;
}
