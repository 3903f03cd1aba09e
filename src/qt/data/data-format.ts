// The enums of QDataStream, with Qt 6's values, and the facts of its format that reading and writing share.

import { FsError } from '../../common/fs-error.js';

/** Which byte of a number comes first. */
export const ByteOrder = {
  /** The most significant. The default. */
  BigEndian: 0,
  /** The least significant. */
  LittleEndian: 1,
} as const;

/** How many bytes both floats and doubles take, from `Qt_4_6` on. */
export const FloatingPointPrecision = {
  /** Four. */
  SinglePrecision: 0,
  /** Eight. The default. */
  DoublePrecision: 1,
} as const;

/** What has gone wrong with a stream. */
export const DataStatus = {
  /** Nothing. */
  Ok: 0,
  /** The data ended in the middle of a value. */
  ReadPastEnd: 1,
  /** The data is not what was asked for. */
  ReadCorruptData: 2,
  /** The device refused a write. */
  WriteFailed: 3,
  /** A length is negative, or more than can be held. */
  SizeLimitExceeded: 4,
} as const;

/** The format of each release of Qt. */
export const StreamVersion = {
  Qt_1_0: 1,
  Qt_2_0: 2,
  Qt_2_1: 3,
  Qt_3_0: 4,
  Qt_3_1: 5,
  Qt_3_3: 6,
  Qt_4_0: 7,
  Qt_4_1: 7,
  Qt_4_2: 8,
  Qt_4_3: 9,
  Qt_4_4: 10,
  Qt_4_5: 11,
  Qt_4_6: 12,
  Qt_4_7: 12,
  Qt_4_8: 12,
  Qt_4_9: 12,
  Qt_5_0: 13,
  Qt_5_1: 14,
  Qt_5_2: 15,
  Qt_5_3: 15,
  Qt_5_4: 16,
  Qt_5_5: 16,
  Qt_5_6: 17,
  Qt_5_7: 17,
  Qt_5_8: 17,
  Qt_5_9: 17,
  Qt_5_10: 17,
  Qt_5_11: 17,
  Qt_5_12: 18,
  Qt_5_13: 19,
  Qt_5_14: 19,
  Qt_5_15: 19,
  Qt_6_0: 20,
  Qt_6_1: 20,
  Qt_6_2: 20,
  Qt_6_3: 20,
  Qt_6_4: 20,
  Qt_6_5: 20,
  Qt_6_6: 21,
  Qt_6_7: 22,
  Qt_6_8: 22,
  Qt_DefaultCompiledVersion: 22,
} as const;

/** A stream's settings. */
export interface DataFormat {
  readonly version: number;
  readonly byteOrder: number;
  readonly precision: number;
}

/** A value that a `QVariant` can hold here. `null` is the invalid variant. */
export type Variant = null | boolean | number | bigint | string | Uint8Array | Date | readonly Variant[];

/** The numbers by which a `QVariant` names its type. */
export const TypeId = {
  Invalid: 0,
  Bool: 1,
  Int: 2,
  UInt: 3,
  LongLong: 4,
  ULongLong: 5,
  Double: 6,
  List: 9,
  String: 10,
  StringList: 11,
  ByteArray: 12,
  Date: 14,
  DateTime: 16,
  Float: 38,
  FloatOfQt4: 135,
} as const;

/** The bytes of the integers that a `number` holds, under the names that `DataView` has for them. */
export const INTEGER_WIDTHS = { Int8: 1, Uint8: 1, Int16: 2, Uint16: 2, Int32: 4, Uint32: 4 } as const;
export type IntegerType = keyof typeof INTEGER_WIDTHS;

/** What stands for the length of a null string or byte array. */
export const NULL_LENGTH = 0xffffffff;
export const MAX_LIST_DEPTH = 64;

/** The bytes of a float or double, whose own size is `width`. */
export function storedWidth({ version, precision }: DataFormat, width: 4 | 8): 4 | 8 {
  if (version < StreamVersion.Qt_4_6) return width;
  return precision === FloatingPointPrecision.SinglePrecision ? 4 : 8;
}

export function checkHasVariants({ version }: DataFormat, operation: string): void {
  if (version >= StreamVersion.Qt_4_0) return;
  throw new FsError('ENOTSUP', operation, '', { reason: 'a QVariant needs the version Qt_4_0 or a later one' });
}
