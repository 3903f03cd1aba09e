import type { Job } from '../../transfer/job.js';
import { LOCAL_HEADER } from '../format.js';
import type { ArchiveReader } from './archive-reader.js';
import { headerLength, isHeaderOf, type ZipRecord } from './records.js';

/** What may lie between two entries: nothing, or a descriptor with or without its signature and zip64's sizes. */
const GAPS = [0, 12, 16, 20, 24];

export function splitArchiveError(job: Job): Error {
  const advice = 'join all its parts in order, as in `cat a.z01 a.z02 a.zip > whole.zip`, and import that';
  return job.error('ENOTSUP', `this is not the whole of a split archive; ${advice}`);
}

/**
 * Makes the offsets of a split archive count from the start of its joined parts.
 * The parts' lengths are recorded nowhere, but a part's first entry follows the last of an earlier part.
 */
export async function joinParts(records: ZipRecord[], archive: ArchiveReader, job: Job): Promise<void> {
  let previous: ZipRecord | undefined;
  let partStart = 0;
  for (const record of [...records].sort((a, b) => a.part - b.part || a.offset - b.offset)) {
    if (previous && record.part !== previous.part) {
      partStart = (await findAfter(previous, record, archive, job)) - record.offset;
      await job.pause();
    }
    record.offset += partStart;
    previous = record;
  }
}

async function findAfter(previous: ZipRecord, record: ZipRecord, archive: ArchiveReader, job: Job): Promise<number> {
  const length = headerLength(await archive.peek(previous.offset, LOCAL_HEADER.length));
  if (!length) throw splitArchiveError(job);
  const previousEnd = previous.offset + length + previous.compressedSize;
  for (const gap of GAPS) if (await isHeaderOf(record, previousEnd + gap, archive)) return previousEnd + gap;
  throw splitArchiveError(job);
}
