import { type Bytes, concatenate } from '../../../common/bytes.js';
import type { Stat } from '../../../index.js';
import {
  DESCRIPTOR_SIGNATURE,
  DIRECTORY_RECORD,
  DOS_DIRECTORY,
  END,
  END64,
  END64_LOCATOR,
  EXTRA,
  FLAG,
  HOST_UNIX,
  LOCAL_HEADER,
  MAX_16,
  MAX_32,
  TYPE_BITS,
} from '../format.js';
import { dosTimeOf, timeFields } from '../times.js';

/** What the records say of one entry, besides its name. */
export interface Header {
  stat: Stat;
  method: number;
  /** Whether the CRC and sizes are left out of the local header, and follow the contents. */
  hasDescriptor: boolean;
  crc: number;
  size: number;
  compressedSize: number;
  /** Where its local header starts. */
  offset: number;
}

/** A number, after the bytes that it takes. */
type Field = [width: 2 | 4 | 8, value: number];

/** The versions of the format that brought Deflate and zip64. */
const VERSION = { basic: 20, zip64: 45 };

export function localHeader(name: Uint8Array, header: Header): Bytes {
  const { hasDescriptor, size } = header;
  const sizes = hasDescriptor ? [0, 0] : [size, header.compressedSize];
  const isWide = hasDescriptor ? size > MAX_32 : size >= MAX_32;
  const extra = extraFields(header, isWide ? sizes : []);
  const stated = hasDescriptor ? { ...header, crc: 0, size: 0, compressedSize: 0 } : header;
  const shared = sharedFields(name, stated, isWide, extra);
  return concatenate([pack([4, LOCAL_HEADER.signature], ...shared), name, extra]);
}

/** A reader that streams, as Java's does, tells the width of the sizes from the bytes that it has counted. */
export function descriptor({ crc, size, compressedSize }: Header): Bytes {
  const width = Math.max(size, compressedSize) > MAX_32 ? 8 : 4;
  return pack([4, DESCRIPTOR_SIGNATURE], [4, crc], [width, compressedSize], [width, size]);
}

export function directoryRecord(name: Uint8Array, header: Header): Bytes {
  const { stat, size, compressedSize, offset } = header;
  const isWide = Math.max(size, compressedSize, offset) >= MAX_32;
  const extra = extraFields(header, isWide ? [size, compressedSize, offset] : []);
  const fixed = pack(
    [4, DIRECTORY_RECORD.signature],
    [2, (HOST_UNIX << 8) | VERSION.zip64],
    ...sharedFields(name, header, isWide, extra),
    [2, 0], // The length of its comment.
    [2, 0], // Its part of a split archive.
    [2, 0], // Whether it is known to be text.
    [2, stat.type === 'directory' ? DOS_DIRECTORY : 0],
    [2, TYPE_BITS[stat.type] | stat.mode],
    [4, isWide ? MAX_32 : offset],
  );
  return concatenate([fixed, name, extra]);
}

/** What follows a directory of `count` records, which takes `length` bytes from `offset`. */
export function endRecords(count: number, offset: number, length: number): Bytes {
  const end = pack(
    [4, END.signature],
    [4, 0], // The parts that hold this record and the directory.
    [2, Math.min(count, MAX_16)], // In this part.
    [2, Math.min(count, MAX_16)],
    [4, Math.min(length, MAX_32)],
    [4, Math.min(offset, MAX_32)],
    [2, 0], // The length of the comment.
  );
  if (count < MAX_16 && Math.max(offset, length) < MAX_32) return end;
  const end64 = pack(
    [4, END64.signature],
    [8, END64.length - 12], // The length of what follows this field.
    [2, (HOST_UNIX << 8) | VERSION.zip64],
    [2, VERSION.zip64],
    [8, 0], // From here on, the fields of the basic record.
    [8, count],
    [8, count],
    [8, length],
    [8, offset],
  );
  const locator = pack([4, END64_LOCATOR.signature], [4, 0], [8, offset + length], [4, 1]);
  return concatenate([end64, locator, end]);
}

/** The run of fields that a local header and a directory record have in common. */
function sharedFields(name: Uint8Array, header: Header, isWide: boolean, extra: Uint8Array): Field[] {
  const { date, time } = dosTimeOf(header.stat.mtimeMs);
  return [
    [2, isWide ? VERSION.zip64 : VERSION.basic],
    [2, FLAG.utf8 | (header.hasDescriptor ? FLAG.descriptor : 0)],
    [2, header.method],
    [2, time],
    [2, date],
    [4, header.crc],
    [4, isWide ? MAX_32 : header.compressedSize],
    [4, isWide ? MAX_32 : header.size],
    [2, name.length],
    [2, extra.length],
  ];
}

function extraFields({ stat }: Header, wideValues: number[]): Bytes {
  const fields: Record<number, Uint8Array> = {
    ...timeFields(stat.mtimeMs),
    // The owner field names nobody. It tells importZip that a backslash is part of a name.
    [EXTRA.unixOwner]: new Uint8Array(),
  };
  if (wideValues.length > 0) fields[EXTRA.zip64] = pack(...wideValues.map((value): Field => [8, value]));
  return concatenate(
    Object.entries(fields).flatMap(([id, bytes]) => [pack([2, Number(id)], [2, bytes.length]), bytes]),
  );
}

function pack(...fields: Field[]): Bytes {
  const bytes = new Uint8Array(fields.reduce((sum, [width]) => sum + width, 0));
  let at = 0;
  for (const [width, value] of fields) {
    // Division, since shifts stop at 32 bits.
    for (let rest = value, left: number = width; left > 0; left--, rest = Math.floor(rest / 256))
      bytes[at++] = rest % 256;
  }
  return bytes;
}
