import { dataViewOf, type Bytes } from '../../common/bytes.js';
import { textOfUnits } from '../../common/text.js';
import { checkGathered, MAX_GATHERED, type Cursor } from '../device/cursor.js';
import { MAX_ARRAY_SIZE } from '../device/memory-backend.js';
import type { Reading } from '../device/reading.js';
import { dateAt, DAY, fromLocalWallTime, fromWallTimeIn, OldTimeSpec, startOfDay, TimeSpec } from './calendar.js';
import {
  ByteOrder,
  checkHasVariants,
  DataStatus,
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

/** From `Qt_6_7` on, this length says that the true one follows in 64 bits. */
const EXTENDED_LENGTH = 0xfffffffe;
const MAX_LIST_ITEMS = 2 ** 24;
/** No item of a list is shorter. */
const SMALLEST_ITEM = 4;
/** Of a list that cannot be whole, so many items are read to tell corrupt data from an early end, as Qt would. */
const ITEMS_OF_FALSE_LIST = 1000;

export interface ReadSettings extends DataFormat {
  readonly isInTransaction: boolean;
  readonly dropsReturns: boolean;
}

/** Reads one value. Where it finds none it gives an empty one, and uses up what Qt would. */
export class DataReader {
  /** The first failure. In a transaction, nothing is read after one. */
  status: number = DataStatus.Ok;
  readonly #cursor: Cursor;
  readonly #isLittleEndian: boolean;
  readonly #version: number;
  #listItems = 0;

  constructor(
    cursor: Cursor,
    readonly settings: ReadSettings,
  ) {
    this.#cursor = cursor;
    this.#isLittleEndian = settings.byteOrder === ByteOrder.LittleEndian;
    this.#version = settings.version;
  }

  *raw(length: number): Reading<Bytes> {
    const cursor = this.#cursor;
    const { isInTransaction, dropsReturns } = this.settings;
    const limit = length > 0 && !(this.status && isInTransaction) ? Math.floor(length) : 0;
    const bytes = yield* cursor.knowsEnd && !dropsReturns ? cursor.take(limit) : cursor.scan(limit, { dropsReturns });
    if (bytes.length !== length) this.#fail(DataStatus.ReadPastEnd);
    return bytes;
  }

  *integer(type: IntegerType): Reading<number> {
    return (yield* this.#view(INTEGER_WIDTHS[type]))[`get${type}`](0, this.#isLittleEndian);
  }

  *int64(): Reading<bigint> {
    return BigInt.asIntN(64, yield* this.uint64());
  }

  *uint64(): Reading<bigint> {
    if (this.#version >= StreamVersion.Qt_3_3) return (yield* this.#view(8)).getBigUint64(0, this.#isLittleEndian);
    // In these formats Qt writes the high half first, and reads the low half first.
    const low = BigInt(yield* this.integer('Uint32'));
    return (BigInt(yield* this.integer('Uint32')) << 32n) + low;
  }

  *bool(): Reading<boolean> {
    return !!(yield* this.integer('Int8'));
  }

  *real(width: 4 | 8): Reading<number> {
    const view = yield* this.#view(storedWidth(this.settings, width));
    const value = view[view.byteLength === 4 ? 'getFloat32' : 'getFloat64'](0, this.#isLittleEndian);
    return width === 4 ? Math.fround(value) : value;
  }

  *char(): Reading<string> {
    return String.fromCharCode(yield* this.integer('Uint16'));
  }

  *string(): Reading<string> {
    if (this.#version === StreamVersion.Qt_1_0) return textOfUnits(yield* this.byteArray(true, MAX_GATHERED / 2));
    const length = yield* this.#length(true);
    if (length % 2) return this.#fail(DataStatus.ReadCorruptData, '');
    const view = dataViewOf(yield* this.#block(length, MAX_GATHERED));
    const units = new Uint16Array(view.byteLength / 2);
    return textOfUnits(units.map((_, index) => view.getUint16(2 * index, this.#isLittleEndian)));
  }

  stringList(): Reading<string[]> {
    return this.#list(() => this.string());
  }

  *byteArray(mayBeNull = true, maxLength = MAX_ARRAY_SIZE): Reading<Bytes> {
    return yield* this.#block(yield* this.#length(mayBeNull), maxLength);
  }

  *date(): Reading<Date | null> {
    const start = yield* this.#day();
    return this.status ? null : dateAt(start);
  }

  *dateTime(): Reading<Date | null> {
    const day = yield* this.#day();
    const sinceMidnight = yield* this.integer('Uint32');
    const time = yield* this.#inZone(day + (sinceMidnight < DAY ? sinceMidnight : 0));
    return this.status ? null : dateAt(time);
  }

  *variant(depth = 0): Reading<Variant> {
    checkHasVariants(this.settings, 'readQVariant');
    const type = yield* this.integer('Uint32');
    // Whether it is null, which leaves its value as it is.
    if (this.#version >= StreamVersion.Qt_4_2) yield* this.bool();
    const value = yield* this.#valueOf(type, depth);
    if (typeof value === 'bigint' && Number.isSafeInteger(Number(value))) return this.status ? null : Number(value);
    return this.status ? null : value;
  }

  *#valueOf(type: number, depth: number): Reading<Variant> {
    switch (type) {
      case TypeId.Invalid:
        if (this.#version < StreamVersion.Qt_5_0) yield* this.string();
        return null;
      case TypeId.Bool:
        return yield* this.bool();
      case TypeId.Int:
        return yield* this.integer('Int32');
      case TypeId.UInt:
        return yield* this.integer('Uint32');
      case TypeId.LongLong:
        return yield* this.int64();
      case TypeId.ULongLong:
        return yield* this.uint64();
      case TypeId.Double:
        return yield* this.real(8);
      case this.#version < StreamVersion.Qt_5_0 ? TypeId.FloatOfQt4 : TypeId.Float:
        return yield* this.real(4);
      case TypeId.String:
        return yield* this.string();
      case TypeId.StringList:
        return yield* this.stringList();
      case TypeId.ByteArray:
        return yield* this.byteArray();
      case TypeId.Date:
        return yield* this.date();
      case TypeId.DateTime:
        return yield* this.dateTime();
      case TypeId.List:
        if (depth === MAX_LIST_DEPTH) return this.#fail(DataStatus.SizeLimitExceeded, null);
        return yield* this.#list(() => this.variant(depth + 1));
      default:
        return this.#fail(DataStatus.ReadCorruptData, null);
    }
  }

  /** The start of a day as a wall time; NaN, or far out of range, for the null date. */
  *#day(): Reading<number> {
    if (this.#version >= StreamVersion.Qt_5_0) return startOfDay(Number(yield* this.int64()));
    return startOfDay((yield* this.integer('Uint32')) || NaN);
  }

  /** Reads what the format says of the zone, and gives the time at which clocks there show `wallTime`. */
  *#inZone(wallTime: number): Reading<number> {
    if (this.#version < StreamVersion.Qt_4_0) return fromLocalWallTime(wallTime);
    const spec = yield* this.integer('Int8');
    if (this.#version === StreamVersion.Qt_5_0) return wallTime;
    if (this.#version < StreamVersion.Qt_5_2) {
      return spec === OldTimeSpec.Utc || spec === OldTimeSpec.Offset ? wallTime : fromLocalWallTime(wallTime);
    }
    if (spec === TimeSpec.Utc) return wallTime;
    if (spec === TimeSpec.Offset) return wallTime - 1000 * (yield* this.integer('Int32'));
    if (spec !== TimeSpec.Zone) return fromLocalWallTime(wallTime);

    const zone = yield* this.string();
    if (zone !== 'OffsetFromUtc') return fromWallTimeIn(zone, wallTime);
    // A zone with one offset: its id, that offset, its name, abbreviation and territory, and a comment.
    yield* this.string();
    const offset = yield* this.integer('Int32');
    yield* this.string();
    yield* this.string();
    yield* this.integer('Int32');
    yield* this.string();
    return wallTime - 1000 * offset;
  }

  /** All zeros if the data ends first. */
  *#view(width: number): Reading<DataView> {
    const bytes = yield* this.raw(width);
    return dataViewOf(bytes.length === width ? bytes : new Uint8Array(width));
  }

  *#length(mayBeNull: boolean): Reading<number> {
    let length = yield* this.integer('Uint32');
    if (length === NULL_LENGTH) length = -1;
    else if (length === EXTENDED_LENGTH && this.#version >= StreamVersion.Qt_6_7) length = Number(yield* this.int64());
    if (length >= 0) return length;
    return length === -1 && mayBeNull ? 0 : this.#fail(DataStatus.SizeLimitExceeded, 0);
  }

  /** All of the bytes, or none. A length is believed only as far as the device bears it out. */
  *#block(length: number, maxLength: number): Reading<Bytes> {
    if (this.#isFalse(length)) return this.#skipToEnd(new Uint8Array());
    if (length > maxLength && this.#cursor.knowsEnd) return this.#fail(DataStatus.SizeLimitExceeded, new Uint8Array());
    const bytes = yield* this.raw(length);
    return bytes.length === length ? bytes : new Uint8Array();
  }

  *#list<T>(readItem: () => Reading<T>): Reading<T[]> {
    const { position } = this.#cursor;
    const count = yield* this.#length(false);
    const isFalse = this.#isFalse(count * SMALLEST_ITEM);
    if (!isFalse && (this.#listItems += count) > MAX_LIST_ITEMS) return this.#fail(DataStatus.SizeLimitExceeded, []);
    const items: T[] = [];
    while (items.length < count && !this.status) {
      if (isFalse && items.length === ITEMS_OF_FALSE_LIST) return this.#skipToEnd([]);
      items.push(yield* readItem());
      checkGathered(this.#cursor.position - position);
    }
    return this.status ? [] : items;
  }

  #isFalse(length: number): boolean {
    return this.#cursor.knowsEnd && length > this.#cursor.remaining();
  }

  #skipToEnd<T>(nothing: T): T {
    this.#cursor.position += this.#cursor.remaining();
    return this.#fail(DataStatus.ReadPastEnd, nothing);
  }

  #fail<T = void>(status: number, nothing?: T): T {
    this.status ||= status;
    return nothing as T;
  }
}
