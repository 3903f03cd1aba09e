import { dataViewOf } from '../../../common/bytes.js';
import { DIRECTORY_RECORD, EXTRA, getUint64, LOCAL_HEADER, MAX_32 } from '../format.js';
import { readTime } from '../times.js';
import type { ArchiveReader } from './archive-reader.js';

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
  /** The part of a split archive that the offset counts from. */
  part: number;
  extra: Map<number, Uint8Array>;
}

/** The whole length of the directory record that these bytes start, or undefined if they start none. */
export function recordLength(head: Uint8Array): number | undefined {
  const view = dataViewOf(head);
  if (head.length < DIRECTORY_RECORD.length || view.getUint32(0, true) !== DIRECTORY_RECORD.signature) return undefined;
  return DIRECTORY_RECORD.length + view.getUint16(28, true) + view.getUint16(30, true) + view.getUint16(32, true);
}

/** The whole length of the local header that these bytes start, or undefined if they start none. */
export function headerLength(head: Uint8Array): number | undefined {
  const view = dataViewOf(head);
  if (head.length < LOCAL_HEADER.length || view.getUint32(0, true) !== LOCAL_HEADER.signature) return undefined;
  return LOCAL_HEADER.length + view.getUint16(26, true) + view.getUint16(28, true);
}

/** Whether a local header with the record's name is at this position. */
export async function isHeaderOf({ rawName }: ZipRecord, position: number, archive: ArchiveReader): Promise<boolean> {
  const head = await archive.peek(position, LOCAL_HEADER.length + rawName.length);
  return !!headerLength(head) && rawName.every((byte, index) => head[LOCAL_HEADER.length + index] === byte);
}

export function parseRecord(bytes: Uint8Array): ZipRecord {
  const view = dataViewOf(bytes);
  const nameEnd = DIRECTORY_RECORD.length + view.getUint16(28, true);
  const extra = parseExtra(bytes.subarray(nameEnd, nameEnd + view.getUint16(30, true)));

  // The zip64 field holds, in this order, only the values that did not fit.
  const zip64 = dataViewOf(extra.get(EXTRA.zip64) ?? new Uint8Array());
  let used = 0;
  const widen = (at: number): number => {
    const value = view.getUint32(at, true);
    return value === MAX_32 && used + 8 <= zip64.byteLength ? getUint64(zip64, (used += 8) - 8) : value;
  };
  return {
    size: widen(24),
    compressedSize: widen(20),
    offset: widen(42),
    part: view.getUint16(34, true),
    rawName: bytes.subarray(DIRECTORY_RECORD.length, nameEnd),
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
