import type { Job } from '../../transfer/job.js';
import { DIRECTORY_RECORD, END, END64, LOCAL_HEADER, MAX_16 } from '../format.js';
import type { Warnings } from '../warnings.js';
import type { ArchiveReader } from './archive-reader.js';
import { type Directory, findDirectory } from './find-directory.js';
import { joinParts, splitArchiveError } from './parts.js';
import { parseRecord, recordLength, type ZipRecord } from './records.js';

const DIGITAL_SIGNATURE = 0x05054b50;

/** Reads the archive's index. It gives the records in the order listed, and where the entries' contents end. */
export async function readDirectory(
  archive: ArchiveReader,
  job: Job,
  maxEntries: number,
  warnings: Warnings,
): Promise<{ records: ZipRecord[]; contentsEnd: number }> {
  const directory = await findDirectory(archive, job);
  const { start, end, count, shift, isSplit } = directory;
  if (count * DIRECTORY_RECORD.length <= end - start) checkEntryCount(count, maxEntries, job);

  const records: ZipRecord[] = [];
  let position = start;
  for (;;) {
    const length = recordLength(await archive.read(position, DIRECTORY_RECORD.length));
    if (!length || position + length > end) break;
    const record = parseRecord(await archive.read(position, length));
    record.offset += shift;
    checkEntryCount(records.push(record), maxEntries, job);
    position += length;
    await job.pause();
  }

  // Some tools let the count wrap around rather than turn to zip64.
  const isCountRight = records.length === count || records.length % (MAX_16 + 1) === count;
  const next = position < end ? await archive.signatureAt(position) : undefined;
  if (next === DIGITAL_SIGNATURE) warnings.say('The archive is signed. Its signature was not checked.');
  else if (position < end && (!isCountRight || next === END.signature || next === END64.signature)) {
    // Entries are missing, or these are the entries of an earlier archive.
    throw job.error('EBADMSG', "the archive's index is damaged");
  } else if (position - start !== directory.directoryLength || (!isCountRight && count !== MAX_16)) {
    warnings.say(`The archive misstates the size of its index. The ${records.length} entries in it were taken.`);
  }

  if (isSplit) {
    await joinParts(records, archive, job);
    if (records.some(({ offset, compressedSize }) => offset + compressedSize > start)) throw splitArchiveError(job);
  }
  await warnOfSurroundings(archive, directory, records, warnings);
  return { records, contentsEnd: start };
}

export function checkEntryCount(count: number, maxEntries: number, job: Job): void {
  if (count <= maxEntries) return;
  throw job.error('EFBIG', `the archive has more than ${maxEntries} entries; raise maxEntries to allow it`);
}

async function warnOfSurroundings(
  archive: ArchiveReader,
  { start, shift, archiveEnd }: Directory,
  records: ZipRecord[],
  warnings: Warnings,
): Promise<void> {
  const before = records.reduce((lowest, { offset }) => Math.min(lowest, offset), start);
  if (before > 0 && (await archive.signatureAt(0)) === LOCAL_HEADER.signature) {
    warnings.say(`The archive follows an earlier one in the same file. The first ${before} bytes were ignored.`);
  } else if (before > 0 && shift > 0) {
    warnings.say(`The ${before} bytes before the archive were ignored.`);
  }

  const after = archive.size - archiveEnd;
  if (after <= 0) return;
  const isArchive = (await archive.signatureAt(archiveEnd)) === LOCAL_HEADER.signature;
  const what = isArchive ? ' They hold a later archive that is cut off or damaged.' : '';
  warnings.say(`The ${after} bytes after the archive were ignored.${what}`);
}
