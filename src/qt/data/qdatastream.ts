import { concatenate, isBinary, type Bytes, type Data } from '../../common/bytes.js';
import { FsError } from '../../common/fs-error.js';
import { Root, withConstants } from '../binding/with-constants.js';
import type { Cursor } from '../device/cursor.js';
import { STATE, type DeviceRead } from '../device/device-state.js';
import { bufferToRead } from '../device/qbuffer.js';
import { QIODevice } from '../device/qiodevice.js';
import type { Reading } from '../device/reading.js';
import { bytesOf } from '../file/backend.js';
import { OpenModeFlag } from '../file/file-flags.js';
import {
  ByteOrder,
  DataStatus,
  FloatingPointPrecision,
  StreamVersion,
  type DataFormat,
  type Variant,
} from './data-format.js';
import { DataReader } from './data-reader.js';
import { DataWriter } from './data-writer.js';

/** One call that reads. */
type ValueRead<T> = (reader: DataReader) => Reading<T>;

const Base: typeof Root & typeof ByteOrder & typeof FloatingPointPrecision & typeof DataStatus & typeof StreamVersion =
  /* @__PURE__ */ withConstants(
    /* @__PURE__ */ withConstants(Root, ByteOrder, FloatingPointPrecision),
    DataStatus,
    StreamVersion,
  );

/**
 * Reads and writes values in Qt's binary format, under the names that PySide gives those calls.
 *
 * Reads return promises and have `Sync` twins, as those of `QIODevice` do. One that finds no whole value gives zero or
 * an empty one, and sets `status()`. Writes reach the device at once, and throw `EINVAL` for a value that does not fit.
 */
export class QDataStream extends Base {
  /** Which byte of a number comes first. Each member is also on the class itself. */
  static readonly ByteOrder = ByteOrder;
  /** How many bytes floats and doubles take. Each member is also on the class itself. */
  static readonly FloatingPointPrecision = FloatingPointPrecision;
  /** What `status()` returns. Each member is also on the class itself. */
  static readonly Status = DataStatus;
  /** The format of each release of Qt. Each member is also on the class itself. */
  static readonly Version = StreamVersion;

  #device: QIODevice | null = null;
  #format: DataFormat = {
    version: StreamVersion.Qt_DefaultCompiledVersion,
    byteOrder: ByteOrder.BigEndian,
    precision: FloatingPointPrecision.DoublePrecision,
  };
  #status: number = DataStatus.Ok;
  #transactionDepth = 0;

  /** Works on an open device, or reads a copy of some bytes. To write to memory, give it a `QBuffer`. */
  constructor(source?: QIODevice | ArrayBuffer | ArrayBufferView | null, mode: number = OpenModeFlag.ReadOnly) {
    super();
    if (isBinary(source) && mode !== OpenModeFlag.ReadOnly) {
      throw new FsError('EINVAL', 'QDataStream', '', { reason: 'bytes can only be read; write to a QBuffer' });
    }
    this.setDevice(isBinary(source) ? bufferToRead(source) : (source ?? null));
  }

  /** The device, if it has one. */
  device(): QIODevice | null {
    return this.#device;
  }

  /** Goes on in another device, with the same settings and status. */
  setDevice(device: QIODevice | null): void {
    if (device !== null && !(device instanceof QIODevice)) {
      throw new FsError('EINVAL', 'setDevice', '', { reason: 'a QDataStream needs a QFile or another QIODevice' });
    }
    this.#device = device;
  }

  /** Whether nothing is left to read. Await earlier reads first. */
  atEnd(): boolean {
    return this.#device?.atEnd() ?? true;
  }

  /** The first `Status` other than `Ok` since `resetStatus`. Await earlier reads first. */
  status(): number {
    return this.#status;
  }

  /** Sets the `Status`, unless one other than `Ok` is set already. */
  setStatus(status: number): void {
    this.#status ||= status;
  }

  /** Makes the status `Ok` again. Until then, nothing more is written. */
  resetStatus(): void {
    this.#status = DataStatus.Ok;
  }

  /** The `ByteOrder`. */
  byteOrder(): number {
    return this.#format.byteOrder;
  }

  /** Sets the `ByteOrder`. */
  setByteOrder(byteOrder: number): void {
    this.#configure('setByteOrder', Object.values<number>(ByteOrder).includes(byteOrder), { byteOrder });
  }

  /** The `FloatingPointPrecision`. */
  floatingPointPrecision(): number {
    return this.#format.precision;
  }

  /** Sets the `FloatingPointPrecision`. */
  setFloatingPointPrecision(precision: number): void {
    const isKnown = Object.values<number>(FloatingPointPrecision).includes(precision);
    this.#configure('setFloatingPointPrecision', isKnown, { precision });
  }

  /** The `Version` of the format; that of Qt 6.8 by default. */
  version(): number {
    return this.#format.version;
  }

  /** Sets the `Version` of the format. One of a later Qt is taken as that of 6.8. */
  setVersion(version: number): void {
    this.#configure('setVersion', Number.isInteger(version) && version > 0, { version });
  }

  /** Begins reads that can be taken back if the data turns out to be incomplete. Transactions can be nested. */
  startTransaction(): void {
    if (!this.#device || this.#transactionDepth++) return;
    this.#device.startTransaction();
    this.resetStatus();
  }

  /** Ends a transaction, whose reads must have been awaited. After `ReadPastEnd` it goes back. True if all was `Ok`. */
  commitTransaction(): boolean {
    if (!this.#transactionDepth) return false;
    this.#endTransaction();
    return this.#status === DataStatus.Ok;
  }

  /** Ends a transaction as incomplete, and goes back unless its data was corrupt. */
  rollbackTransaction(): void {
    this.setStatus(DataStatus.ReadPastEnd);
    this.#endTransaction();
  }

  /** Ends a transaction as corrupt, without going back. */
  abortTransaction(): void {
    this.#status = DataStatus.ReadCorruptData;
    this.#endTransaction();
  }

  /** Whether the device is in a read transaction. */
  isDeviceTransactionStarted(): boolean {
    return !!this.#device?.isTransactionStarted();
  }

  /** Reads a `qint8`. */
  readInt8(): Promise<number> {
    return this.#perform((reader) => reader.integer('Int8'));
  }

  /** `readInt8` without a promise. */
  readInt8Sync(): number {
    return this.#performSync((reader) => reader.integer('Int8'));
  }

  /** Reads a `quint8`. */
  readUInt8(): Promise<number> {
    return this.#perform((reader) => reader.integer('Uint8'));
  }

  /** `readUInt8` without a promise. */
  readUInt8Sync(): number {
    return this.#performSync((reader) => reader.integer('Uint8'));
  }

  /** Reads a `qint16`. */
  readInt16(): Promise<number> {
    return this.#perform((reader) => reader.integer('Int16'));
  }

  /** `readInt16` without a promise. */
  readInt16Sync(): number {
    return this.#performSync((reader) => reader.integer('Int16'));
  }

  /** Reads a `quint16`. */
  readUInt16(): Promise<number> {
    return this.#perform((reader) => reader.integer('Uint16'));
  }

  /** `readUInt16` without a promise. */
  readUInt16Sync(): number {
    return this.#performSync((reader) => reader.integer('Uint16'));
  }

  /** Reads a `qint32`. */
  readInt32(): Promise<number> {
    return this.#perform((reader) => reader.integer('Int32'));
  }

  /** `readInt32` without a promise. */
  readInt32Sync(): number {
    return this.#performSync((reader) => reader.integer('Int32'));
  }

  /** Reads a `quint32`. */
  readUInt32(): Promise<number> {
    return this.#perform((reader) => reader.integer('Uint32'));
  }

  /** `readUInt32` without a promise. */
  readUInt32Sync(): number {
    return this.#performSync((reader) => reader.integer('Uint32'));
  }

  /** Reads a `qint64`. */
  readInt64(): Promise<bigint> {
    return this.#perform((reader) => reader.int64());
  }

  /** `readInt64` without a promise. */
  readInt64Sync(): bigint {
    return this.#performSync((reader) => reader.int64());
  }

  /** Reads a `quint64`. */
  readUInt64(): Promise<bigint> {
    return this.#perform((reader) => reader.uint64());
  }

  /** `readUInt64` without a promise. */
  readUInt64Sync(): bigint {
    return this.#performSync((reader) => reader.uint64());
  }

  /** Reads a `bool`. */
  readBool(): Promise<boolean> {
    return this.#perform((reader) => reader.bool());
  }

  /** `readBool` without a promise. */
  readBoolSync(): boolean {
    return this.#performSync((reader) => reader.bool());
  }

  /** Reads a `float`, in the stream's precision. */
  readFloat(): Promise<number> {
    return this.#perform((reader) => reader.real(4));
  }

  /** `readFloat` without a promise. */
  readFloatSync(): number {
    return this.#performSync((reader) => reader.real(4));
  }

  /** Reads a `double`, in the stream's precision. */
  readDouble(): Promise<number> {
    return this.#perform((reader) => reader.real(8));
  }

  /** `readDouble` without a promise. */
  readDoubleSync(): number {
    return this.#performSync((reader) => reader.real(8));
  }

  /** Reads one UTF-16 unit. */
  readQChar(): Promise<string> {
    return this.#perform((reader) => reader.char());
  }

  /** `readQChar` without a promise. */
  readQCharSync(): string {
    return this.#performSync((reader) => reader.char());
  }

  /** Reads a `QString`. A null one is empty. */
  readQString(): Promise<string> {
    return this.#perform((reader) => reader.string());
  }

  /** `readQString` without a promise. */
  readQStringSync(): string {
    return this.#performSync((reader) => reader.string());
  }

  /** The same as `readQString`. */
  readString(): Promise<string> {
    return this.#perform((reader) => reader.string());
  }

  /** `readString` without a promise. */
  readStringSync(): string {
    return this.#performSync((reader) => reader.string());
  }

  /** Reads a `QStringList`. */
  readQStringList(): Promise<string[]> {
    return this.#perform((reader) => reader.stringList());
  }

  /** `readQStringList` without a promise. */
  readQStringListSync(): string[] {
    return this.#performSync((reader) => reader.stringList());
  }

  /** Reads a `QByteArray`. A null one is empty. */
  readQByteArray(): Promise<Bytes> {
    return this.#perform((reader) => reader.byteArray());
  }

  /** `readQByteArray` without a promise. */
  readQByteArraySync(): Bytes {
    return this.#performSync((reader) => reader.byteArray());
  }

  /** Reads a length, and then so many bytes. */
  readBytes(): Promise<Bytes> {
    return this.#perform((reader) => reader.byteArray(false));
  }

  /** `readBytes` without a promise. */
  readBytesSync(): Bytes {
    return this.#performSync((reader) => reader.byteArray(false));
  }

  /** Reads a `QDateTime` in any zone; null if it is invalid. */
  readQDateTime(): Promise<Date | null> {
    return this.#perform((reader) => reader.dateTime());
  }

  /** `readQDateTime` without a promise. */
  readQDateTimeSync(): Date | null {
    return this.#performSync((reader) => reader.dateTime());
  }

  /** Reads a `QDate`, as the start of that day in UTC; null if it is invalid. */
  readQDate(): Promise<Date | null> {
    return this.#perform((reader) => reader.date());
  }

  /** `readQDate` without a promise. */
  readQDateSync(): Date | null {
    return this.#performSync((reader) => reader.date());
  }

  /** Reads a `QVariant`. One of a type that qvfs lacks gives null and `ReadCorruptData`. */
  readQVariant(): Promise<Variant> {
    return this.#perform((reader) => reader.variant());
  }

  /** `readQVariant` without a promise. */
  readQVariantSync(): Variant {
    return this.#performSync((reader) => reader.variant());
  }

  /** Reads `length` bytes, or those that are left. */
  readRawData(length: number): Promise<Bytes> {
    return this.#perform((reader) => reader.raw(length));
  }

  /** `readRawData` without a promise. */
  readRawDataSync(length: number): Bytes {
    return this.#performSync((reader) => reader.raw(length));
  }

  /** Moves on by `length` bytes, and tells how many there were; -1 on failure. Await earlier reads first. */
  skipRawData(length: number): number {
    if (!this.#device || (this.#status && this.isDeviceTransactionStarted())) return -1;
    const skipped = this.#device.skip(length);
    if (skipped !== length) this.setStatus(DataStatus.ReadPastEnd);
    return skipped;
  }

  /** Writes a `qint8`. */
  writeInt8(value: number): this {
    return this.#write((writer) => writer.integer('Int8', value));
  }

  /** Writes a `quint8`. */
  writeUInt8(value: number): this {
    return this.#write((writer) => writer.integer('Uint8', value));
  }

  /** Writes a `qint16`. */
  writeInt16(value: number): this {
    return this.#write((writer) => writer.integer('Int16', value));
  }

  /** Writes a `quint16`. */
  writeUInt16(value: number): this {
    return this.#write((writer) => writer.integer('Uint16', value));
  }

  /** Writes a `qint32`. */
  writeInt32(value: number): this {
    return this.#write((writer) => writer.integer('Int32', value));
  }

  /** Writes a `quint32`. */
  writeUInt32(value: number): this {
    return this.#write((writer) => writer.integer('Uint32', value));
  }

  /** Writes a `qint64`. */
  writeInt64(value: number | bigint): this {
    return this.#write((writer) => writer.int64(value));
  }

  /** Writes a `quint64`. */
  writeUInt64(value: number | bigint): this {
    return this.#write((writer) => writer.uint64(value));
  }

  /** Writes a `bool`, as one byte. */
  writeBool(value: boolean): this {
    return this.#write((writer) => writer.bool(value));
  }

  /** Writes a `float`, in the stream's precision. */
  writeFloat(value: number): this {
    return this.#write((writer) => writer.real(4, value));
  }

  /** Writes a `double`, in the stream's precision. */
  writeDouble(value: number): this {
    return this.#write((writer) => writer.real(8, value));
  }

  /** Writes one UTF-16 unit. */
  writeQChar(char: string): this {
    return this.#write((writer) => writer.char(char));
  }

  /** Writes a `QString`, or the null one. */
  writeQString(text: string | null): this {
    return this.#write((writer) => writer.string(text));
  }

  /** The same as `writeQString`. */
  writeString(text: string | null): this {
    return this.#write((writer) => writer.string(text));
  }

  /** Writes a `QStringList`. */
  writeQStringList(texts: readonly string[]): this {
    return this.#write((writer) => writer.stringList(texts));
  }

  /** Writes a `QByteArray`, or the null one. Text is taken as UTF-8. */
  writeQByteArray(data: Data | null): this {
    return this.#write((writer) => writer.byteArray(data));
  }

  /** Writes a length, and then the bytes. */
  writeBytes(data: Data): this {
    return this.#write((writer) => writer.byteArray(data ?? ''));
  }

  /** Writes a `QDateTime` in UTC, or the invalid one. */
  writeQDateTime(date: Date | null): this {
    return this.#write((writer) => writer.dateTime(date));
  }

  /** Writes the day that a time has in UTC as a `QDate`, or the invalid one. */
  writeQDate(date: Date | null): this {
    return this.#write((writer) => writer.date(date));
  }

  /** Writes a `QVariant`. A whole number is an `int` if it fits, and an array of strings a `QStringList`. */
  writeQVariant(value: Variant): this {
    return this.#write((writer) => writer.variant(value));
  }

  /** Writes bytes, or text as UTF-8, with no length before them, and tells how many; -1 on failure. */
  writeRawData(data: Data): number {
    const bytes = bytesOf(data);
    if (!this.#device || this.#status) return -1;
    const count = this.#device.write(bytes);
    if (count !== bytes.length) this.setStatus(DataStatus.WriteFailed);
    return count;
  }

  #configure(operation: string, isValid: boolean, change: Partial<DataFormat>): void {
    if (!isValid) throw new FsError('EINVAL', operation, '', { reason: "it takes one of QDataStream's constants" });
    this.#format = { ...this.#format, ...change };
  }

  #endTransaction(): void {
    if (!this.#transactionDepth || --this.#transactionDepth) return;
    if (this.#status === DataStatus.ReadPastEnd) this.#device?.rollbackTransaction();
    else this.#device?.commitTransaction();
  }

  /** A value is put together first, so one that does not fit leaves nothing behind. */
  #write(encode: (writer: DataWriter) => void): this {
    const writer = new DataWriter(this.#format);
    encode(writer);
    this.writeRawData(concatenate(writer.parts));
    return this;
  }

  #perform<T>(read: ValueRead<T>): Promise<T> {
    return (this.#device ?? bufferToRead(''))[STATE].perform(this.#onDevice(read));
  }

  #performSync<T>(read: ValueRead<T>): T {
    return (this.#device ?? bufferToRead(''))[STATE].performSync(this.#onDevice(read));
  }

  /** The settings are those at the call, and the status that at the read's turn. */
  #onDevice<T>(read: ValueRead<T>): DeviceRead<T> {
    const settings = {
      ...this.#format,
      isInTransaction: this.isDeviceTransactionStarted(),
      dropsReturns: !!this.#device?.isTextModeEnabled(),
    };
    const start = (cursor: Cursor): Reading<T> => this.#run(read, new DataReader(cursor, settings));
    // What cannot be read answers as an empty device does.
    const nothing = (): T => bufferToRead('')[STATE].performSync({ start, blocks: true, nothing });
    return { start, blocks: true, nothing };
  }

  /** A read that throws leaves the status as it was, so that it can be tried again. */
  *#run<T>(read: ValueRead<T>, reader: DataReader): Reading<T> {
    if (this.#status && reader.settings.isInTransaction) reader.status = this.#status;
    const value = yield* read(reader);
    this.setStatus(reader.status);
    return value;
  }
}
