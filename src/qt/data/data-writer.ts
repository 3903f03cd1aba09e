import { asBytes, isBinary, type Data } from '../../common/bytes.js';
import { FsError } from '../../common/fs-error.js';
import { bytesOf } from '../file/backend.js';
import { DAY, isDate, julianDayOf, localWallTime, OldTimeSpec, TimeSpec } from './calendar.js';
import {
  ByteOrder,
  checkHasVariants,
  INTEGER_WIDTHS,
  MAX_LIST_DEPTH,
  NULL_LENGTH,
  storedWidth,
  StreamVersion,
  TypeId,
  type DataFormat,
  type IntegerType,
  type Variant,
} from './data-format.js';

const NULL_JULIAN_DAY = -(2n ** 63n);
const NULL_TIME = 0xffffffff;

/** Puts the bytes of one value together. It throws `EINVAL` for what the type cannot hold. */
export class DataWriter {
  readonly parts: Uint8Array[] = [];
  readonly #format: DataFormat;
  readonly #isLittleEndian: boolean;
  readonly #version: number;

  constructor(format: DataFormat) {
    this.#format = format;
    this.#isLittleEndian = format.byteOrder === ByteOrder.LittleEndian;
    this.#version = format.version;
  }

  integer(type: IntegerType, value: number): void {
    const width = INTEGER_WIDTHS[type];
    const checked = checkInteger(value, 8 * width, type.startsWith('Int'));
    this.#add(width)[`set${type}`](0, Number(checked), this.#isLittleEndian);
  }

  int64(value: number | bigint): void {
    this.uint64(BigInt.asUintN(64, checkInteger(value, 64, true)));
  }

  uint64(value: number | bigint): void {
    const checked = checkInteger(value, 64, false);
    if (this.#version >= StreamVersion.Qt_3_3) return this.#add(8).setBigUint64(0, checked, this.#isLittleEndian);
    this.integer('Uint32', Number(checked >> 32n));
    this.integer('Uint32', Number(BigInt.asUintN(32, checked)));
  }

  bool(value: boolean): void {
    this.integer('Int8', value ? 1 : 0);
  }

  real(width: 4 | 8, value: number): void {
    if (typeof value !== 'number') refuse('a number', value);
    const view = this.#add(storedWidth(this.#format, width));
    const rounded = width === 4 ? Math.fround(value) : value;
    view[view.byteLength === 4 ? 'setFloat32' : 'setFloat64'](0, rounded, this.#isLittleEndian);
  }

  char(char: string): void {
    if (typeof char !== 'string' || char.length !== 1) refuse('one UTF-16 unit', char);
    this.integer('Uint16', char.charCodeAt(0));
  }

  string(text: string | null): void {
    if (text === null) return this.#null(StreamVersion.Qt_2_1);
    if (typeof text !== 'string') refuse('a string', text);
    if (this.#version === StreamVersion.Qt_1_0) return this.byteArray(latin1Of(text));
    this.integer('Uint32', 2 * text.length);
    const view = this.#add(2 * text.length);
    for (let at = 0; at < text.length; at++) view.setUint16(2 * at, text.charCodeAt(at), this.#isLittleEndian);
  }

  stringList(texts: readonly string[]): void {
    if (!isList(texts)) refuse('an array of strings', texts);
    this.integer('Uint32', texts.length);
    for (const text of texts) this.string(text);
  }

  byteArray(data: Data | null): void {
    if (data === null) return this.#null(StreamVersion.Qt_3_3);
    const bytes = bytesOf(data);
    this.integer('Uint32', bytes.length);
    this.parts.push(bytes);
  }

  date(date: Date | null): void {
    this.#day(timeOf(date));
  }

  dateTime(date: Date | null): void {
    const hasZone = this.#version >= StreamVersion.Qt_4_0;
    const isValid = !Number.isNaN(timeOf(date));
    const wallTime = isValid && !hasZone ? localWallTime(date!) : timeOf(date);
    this.#day(wallTime);
    this.integer('Uint32', isValid ? ((wallTime % DAY) + DAY) % DAY : hasZone ? NULL_TIME : 0);
    const specs =
      this.#version === StreamVersion.Qt_5_0 || this.#version >= StreamVersion.Qt_5_2 ? TimeSpec : OldTimeSpec;
    if (hasZone) this.integer('Int8', isValid ? specs.Utc : specs.Local);
  }

  variant(value: Variant, depth = 0): void {
    checkHasVariants(this.#format, 'writeQVariant');
    const begin = (type: number): this => {
      this.integer('Uint32', type);
      if (this.#version >= StreamVersion.Qt_4_2) this.bool(type === TypeId.Invalid);
      return this;
    };
    if (value === null) {
      begin(TypeId.Invalid);
      if (this.#version < StreamVersion.Qt_5_0) this.string(null);
    } else if (typeof value === 'boolean') begin(TypeId.Bool).bool(value);
    else if (typeof value === 'string') begin(TypeId.String).string(value);
    else if (typeof value === 'bigint' && value >= 2n ** 63n) begin(TypeId.ULongLong).uint64(value);
    else if (typeof value === 'bigint') begin(TypeId.LongLong).int64(value);
    else if (typeof value === 'number') {
      if (!Number.isSafeInteger(value)) begin(TypeId.Double).real(8, value);
      else if (value === (value | 0)) begin(TypeId.Int).integer('Int32', value);
      else begin(TypeId.LongLong).int64(value);
    } else if (isBinary(value)) begin(TypeId.ByteArray).byteArray(value);
    else if (isDate(value)) begin(TypeId.DateTime).dateTime(value);
    else if (!isList(value)) refuse('null, a boolean, number, string, Date, bytes or an array of those', value);
    else if (isStringList(value)) begin(TypeId.StringList).stringList(value);
    else {
      if (depth === MAX_LIST_DEPTH) refuse(`arrays that are at most ${MAX_LIST_DEPTH} deep`, value);
      begin(TypeId.List).integer('Uint32', value.length);
      for (const item of value) this.variant(item, depth + 1);
    }
  }

  #day(wallTime: number): void {
    const day = julianDayOf(wallTime);
    if (this.#version >= StreamVersion.Qt_5_0) this.int64(Number.isNaN(day) ? NULL_JULIAN_DAY : day);
    else this.integer('Uint32', day || 0);
  }

  /** Before `firstVersion`, a null value is an empty one. */
  #null(firstVersion: number): void {
    this.integer('Uint32', this.#version >= firstVersion ? NULL_LENGTH : 0);
  }

  #add(length: number): DataView {
    const view = new DataView(new ArrayBuffer(length));
    this.parts.push(asBytes(view));
    return view;
  }
}

export function isList(value: unknown): value is readonly unknown[] {
  return Array.isArray(value);
}

export function isStringList(values: readonly unknown[]): values is readonly string[] {
  return values.every((value) => typeof value === 'string');
}

/** A character past U+00FF becomes `?`. */
export function latin1Of(text: string): Uint8Array {
  const narrow = text.replace(/[^\0-\xff]/g, '?');
  return new Uint8Array(text.length).map((_, index) => narrow.charCodeAt(index));
}

function timeOf(date: Date | null): number {
  if (date !== null && !isDate(date)) refuse('a Date or null', date);
  return date?.getTime() ?? NaN;
}

function checkInteger(value: number | bigint, bits: number, isSigned: boolean): bigint {
  const whole = typeof value === 'bigint' || Number.isInteger(value) ? BigInt(value) : undefined;
  if (whole !== undefined && whole === BigInt[isSigned ? 'asIntN' : 'asUintN'](bits, whole)) return whole;
  return refuse(`${isSigned ? 'a signed' : 'an unsigned'} integer of ${bits} bits`, value);
}

function refuse(wanted: string, value: unknown): never {
  const given = typeof value === 'number' || typeof value === 'bigint' ? String(value) : `this ${typeof value}`;
  throw new FsError('EINVAL', 'write', '', { reason: `it takes ${wanted}, not ${given}` });
}
