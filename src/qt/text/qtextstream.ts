import { isBinary, type Data } from '../../common/bytes.js';
import { FsError } from '../../common/fs-error.js';
import { readOptions } from '../../common/options.js';
import type { TextOptions } from '../../common/text.js';
import { TEXT } from '../../core/options.js';
import { Root, withConstants } from '../binding/with-constants.js';
import type { Cursor } from '../device/cursor.js';
import { STATE, type DeviceRead } from '../device/device-state.js';
import { bufferToRead } from '../device/qbuffer.js';
import { QIODevice } from '../device/qiodevice.js';
import type { Reading } from '../device/reading.js';
import { DEFAULT_FORMAT, fieldOf, realField, type Format } from './formatting.js';
import { StreamEncoding } from './stream-encoding.js';
import { Encoding, FieldAlignment, NumberFlag, RealNumberNotation, StreamStatus } from './text-flags.js';
import { FileInput, StringInput, type TextInput } from './text-input.js';
import { skipSpace, takeCharacter, takeInteger, takeLine, takeReal, takeWord } from './tokens.js';

/** One call that reads. */
type StreamRead<T> = (input: TextInput) => Reading<T>;

/** The names that mean true Latin-1 to Qt 5, and windows-1252 to `TextDecoder`. */
const LATIN_1_NAMES = /^(iso[-_ ]?8859[-_ ]?1|latin-?1)$/i;
const MAX_BASE = 36;

const Base: typeof Root & typeof StreamStatus & typeof FieldAlignment & typeof NumberFlag & typeof RealNumberNotation =
  /* @__PURE__ */ withConstants(
    /* @__PURE__ */ withConstants(Root, StreamStatus, FieldAlignment),
    NumberFlag,
    RealNumberNotation,
  );

/**
 * Reads lines, words and numbers, and writes formatted text, in an open device or a string.
 *
 * Reads return promises and have `Sync` twins, as those of `QIODevice` do. Writes reach the device at once.
 */
export class QTextStream extends Base {
  /** What `status()` returns. Each member is also on the class itself. */
  static readonly Status = StreamStatus;
  /** Where a value stands in its field. Each member is also on the class itself. */
  static readonly FieldAlignment = FieldAlignment;
  /** How numbers are spelled. Each member is also on the class itself. */
  static readonly NumberFlag = NumberFlag;
  /** How real numbers are written. Each member is also on the class itself. */
  static readonly RealNumberNotation = RealNumberNotation;

  #source: QIODevice | StringInput | undefined;
  #fileInput: FileInput | undefined;
  #encoding = new StreamEncoding();
  #format: Format = { ...DEFAULT_FORMAT };
  #status: number = StreamStatus.Ok;
  readonly #strict: boolean | undefined;

  /** Works on a device, on a string, which writes add to and `string()` gives back, or on bytes, which are only read. */
  constructor(source?: QIODevice | Data, options?: TextOptions) {
    super();
    const { encoding, strict } = readOptions({ operation: 'QTextStream' }, options, TEXT);
    this.#strict = strict;
    if (typeof source === 'string') this.setString(source);
    else this.setDevice(isBinary(source) ? bufferToRead(source) : (source ?? null));
    if (encoding !== undefined) this.setEncoding(encoding);
  }

  /** The device; null for a string. */
  device(): QIODevice | null {
    return this.#source instanceof QIODevice ? this.#source : null;
  }

  /** Goes on in another device, with all settings as they were at first. */
  setDevice(device: QIODevice | null): void {
    if (device !== null && !(device instanceof QIODevice)) {
      throw new FsError('EINVAL', 'setDevice', '', { reason: 'a QTextStream needs a QFile or another QIODevice' });
    }
    this.#begin(device ?? undefined);
  }

  /** The string with all that was written to it; null for a device. */
  string(): string | null {
    return this.#source instanceof StringInput ? this.#source.string : null;
  }

  /** Goes on in a string, with all settings as they were at first. */
  setString(text: string): void {
    const input = new StringInput();
    input.append(text);
    this.#begin(input);
  }

  /** The first `Status` other than `Ok` since `resetStatus`. */
  status(): number {
    return this.#status;
  }

  /** Sets the `Status`, unless one other than `Ok` is set already. */
  setStatus(status: number): void {
    this.#status ||= status;
  }

  /** Makes the status `Ok` again. */
  resetStatus(): void {
    this.#status = StreamStatus.Ok;
  }

  /** The `QStringConverter.Encoding` in use; `System` for one that has only a name. */
  encoding(): number {
    return this.#encoding.value;
  }

  /** Takes a `QStringConverter.Encoding`, or any label that `TextDecoder` knows. It applies from `pos()` on. */
  setEncoding(encoding: number | string): void {
    if (this.#encoding.choose(encoding)) this.#inTurn((input) => input.position());
  }

  /** Qt 5's form of `setEncoding`. */
  setCodec(name: string): void {
    if (/^system$/i.test(name)) this.setEncoding(Encoding.System);
    else this.setEncoding(LATIN_1_NAMES.test(name) ? Encoding.Latin1 : name);
  }

  /** Whether a byte order mark may still change the encoding. As in Qt, the first read turns it off. */
  autoDetectUnicode(): boolean {
    return this.#encoding.detects;
  }

  /** Chooses whether a byte order mark changes the encoding. It does by default. */
  setAutoDetectUnicode(enabled: boolean): void {
    this.#encoding.detects = enabled;
  }

  /** Whether written text begins with a byte order mark. */
  generateByteOrderMark(): boolean {
    return this.#encoding.generatesMark;
  }

  /** Chooses whether written text begins with a byte order mark. After the first write, it does nothing. */
  setGenerateByteOrderMark(generate: boolean): void {
    if (!this.#encoding.hasWritten) this.#encoding.generatesMark = generate;
  }

  /** Whether nothing is left to read. Await earlier reads first. */
  atEnd(): boolean {
    const source = this.#source;
    if (source instanceof StringInput) return source.atEnd();
    const cursor = source?.[STATE].cursor;
    return !cursor || !source.isReadable() || this.#inputAt(source, cursor).atEnd();
  }

  /** Where the next character is: in bytes in a file, and in UTF-16 units in a string. Await earlier reads first. */
  pos(): number {
    const source = this.#source;
    if (source instanceof StringInput) return source.position();
    this.#inTurn((input) => input.position());
    return source?.pos() ?? -1;
  }

  /** Moves to a position that `pos` gave. */
  seek(position: number): boolean {
    const source = this.#source;
    if (source instanceof StringInput) return source.seek(position);
    this.#send('', true);
    if (!source?.seek(position)) return false;
    this.#encoding.moveTo(position);
    this.#inTurn((input) => input.restart());
    return true;
  }

  /** Reads the next line, without its `\n` or `\r\n`, or at most `maxLength` characters of it. Empty at the end. */
  async readLine(maxLength = 0): Promise<string> {
    return (await this.readLineInto(maxLength)) ?? '';
  }

  /** `readLine` without a promise. */
  readLineSync(maxLength = 0): string {
    return this.readLineIntoSync(maxLength) ?? '';
  }

  /** As `readLine`, but null at the end. */
  readLineInto(maxLength = 0): Promise<string | null> {
    return this.#perform(lineRead(maxLength));
  }

  /** `readLineInto` without a promise. */
  readLineIntoSync(maxLength = 0): string | null {
    return this.#performSync(lineRead(maxLength));
  }

  /** Reads up to `maxLength` UTF-16 units. */
  read(maxLength: number): Promise<string> {
    return this.#perform(textRead(maxLength));
  }

  /** `read` without a promise. */
  readSync(maxLength: number): string {
    return this.#performSync(textRead(maxLength));
  }

  /** Reads all that is left. */
  readAll(): Promise<string> {
    return this.read(Infinity);
  }

  /** `readAll` without a promise. */
  readAllSync(): string {
    return this.readSync(Infinity);
  }

  /** Moves on to the next character that is not white space. */
  skipWhiteSpace(): Promise<void> {
    return this.#perform(skipSpace);
  }

  /** `skipWhiteSpace` without a promise. */
  skipWhiteSpaceSync(): void {
    this.#performSync(skipSpace);
  }

  /** C++'s `>>` into a `QString`: the next word. At the end it is empty, and the status `ReadPastEnd`. */
  readWord(): Promise<string> {
    return this.#perform(this.#token(takeWord, ''));
  }

  /** `readWord` without a promise. */
  readWordSync(): string {
    return this.#performSync(this.#token(takeWord, ''));
  }

  /** C++'s `>>` into a `QChar`: the next UTF-16 unit, white space included. Empty at the end. */
  readChar(): Promise<string> {
    return this.#perform(this.#token(takeCharacter, ''));
  }

  /** `readChar` without a promise. */
  readCharSync(): string {
    return this.#performSync(this.#token(takeCharacter, ''));
  }

  /** C++'s `>>` into an integer. By default `0x`, `0b` and a leading `0` tell the base. With none, 0 and a `status`. */
  readInt(): Promise<number> {
    return this.#perform(this.#integer(Number));
  }

  /** `readInt` without a promise. */
  readIntSync(): number {
    return this.#performSync(this.#integer(Number));
  }

  /** As `readInt`, and exact past 2⁵³. */
  readBigInt(): Promise<bigint> {
    return this.#perform(this.#integer(BigInt));
  }

  /** `readBigInt` without a promise. */
  readBigIntSync(): bigint {
    return this.#performSync(this.#integer(BigInt));
  }

  /** C++'s `>>` into a `double`. With no number there, 0 and a `status`. */
  readDouble(): Promise<number> {
    return this.#perform(this.#token(takeReal, 0));
  }

  /** `readDouble` without a promise. */
  readDoubleSync(): number {
    return this.#performSync(this.#token(takeReal, 0));
  }

  /** C++'s `<<`, for each value in turn. Whole numbers are written as integers, and bytes are taken for UTF-8. */
  write(...values: (Data | number | bigint | boolean)[]): this {
    this.#send(values.map((value) => fieldOf(value, this.#format)).join(''));
    return this;
  }

  /** C++'s `<<` for a `double`, also if it is whole. */
  writeDouble(value: number): this {
    this.#send(realField(value, this.#format));
    return this;
  }

  /** Waits until all that was written is stored. False, with the status `WriteFailed`, if any of it was lost. */
  async flush(): Promise<boolean> {
    this.#send('', true);
    if ((await this.device()?.flush()) === false) this.setStatus(StreamStatus.WriteFailed);
    return this.#status !== StreamStatus.WriteFailed;
  }

  /** Puts the settings for fields and numbers back to their defaults. It does not seek. */
  reset(): void {
    this.#format = { ...DEFAULT_FORMAT };
  }

  /** The least width of each value that is written. */
  fieldWidth(): number {
    return this.#format.fieldWidth;
  }

  /** Pads every value from now on, a `\n` included, to this width. */
  setFieldWidth(width: number): void {
    this.#format.fieldWidth = Math.trunc(width) || 0;
  }

  /** The `FieldAlignment`. */
  fieldAlignment(): number {
    return this.#format.fieldAlignment;
  }

  /** Sets the `FieldAlignment`. */
  setFieldAlignment(alignment: number): void {
    this.#format.fieldAlignment = alignment;
  }

  /** What fields are padded with; a space by default. */
  padChar(): string {
    return this.#format.padChar;
  }

  /** Sets what fields are padded with. */
  setPadChar(char: string): void {
    this.#format.padChar = char;
  }

  /** The base of integers; 0 by default. */
  integerBase(): number {
    return this.#format.integerBase;
  }

  /** Sets the base of integers, from 2 to 36. With 0 they are written in base 10, and read as their prefix says. */
  setIntegerBase(base: number): void {
    if (!Number.isInteger(base) || base < 0 || base === 1 || base > MAX_BASE) {
      throw new FsError('EINVAL', 'setIntegerBase', '', { reason: `${base} is not a base` });
    }
    this.#format.integerBase = base;
  }

  /** The `NumberFlag`s. */
  numberFlags(): number {
    return this.#format.numberFlags;
  }

  /** Replaces the `NumberFlag`s. */
  setNumberFlags(flags: number): void {
    this.#format.numberFlags = flags;
  }

  /** The `RealNumberNotation`. */
  realNumberNotation(): number {
    return this.#format.realNumberNotation;
  }

  /** Sets the `RealNumberNotation`. */
  setRealNumberNotation(notation: number): void {
    this.#format.realNumberNotation = notation;
  }

  /** The digits of a real number: all of them in `SmartNotation`, and otherwise those after the point. */
  realNumberPrecision(): number {
    return this.#format.realNumberPrecision;
  }

  /** Sets the digits of a real number. A negative count means the default, 6. */
  setRealNumberPrecision(precision: number): void {
    this.#format.realNumberPrecision = precision >= 0 ? Math.trunc(precision) : DEFAULT_FORMAT.realNumberPrecision;
  }

  #begin(source: QIODevice | StringInput | undefined): void {
    this.#send('', true);
    this.#source = source;
    this.#fileInput = undefined;
    this.#encoding = new StreamEncoding();
    this.resetStatus();
    this.reset();
  }

  #send(text: string, isLast = false): void {
    const source = this.#source;
    if (source instanceof StringInput) return source.append(text);
    const bytes = this.#encoding.encode(text, isLast);
    if (bytes.length && source?.write(bytes) !== bytes.length) this.setStatus(StreamStatus.WriteFailed);
  }

  /** What was read ahead belongs to one opening of the file. */
  #inputAt(device: QIODevice, cursor: Cursor): FileInput {
    if (this.#fileInput?.cursor === cursor) return this.#fileInput;
    return (this.#fileInput = new FileInput(cursor, {
      encoding: this.#encoding,
      path: device.fileName(),
      strict: this.#strict,
      dropsReturns: () => device.isTextModeEnabled(),
    }));
  }

  /** Runs an action on an open file's input, after the reads that were asked for earlier. */
  #inTurn(action: (input: FileInput) => unknown): void {
    const device = this.device();
    const cursor = device?.[STATE].cursor;
    if (!cursor) return;
    const input = this.#inputAt(device, cursor);
    cursor.order.inTurn(() => action(input));
  }

  async #perform<T>(read: StreamRead<T>): Promise<T> {
    const device = this.device();
    return device ? device[STATE].perform(this.#onDevice(device, read)) : this.#performSync(read);
  }

  #performSync<T>(read: StreamRead<T>): T {
    const source = this.#source;
    return source instanceof QIODevice
      ? source[STATE].performSync(this.#onDevice(source, read))
      : readString(read, source);
  }

  #onDevice<T>(device: QIODevice, read: StreamRead<T>): DeviceRead<T> {
    return {
      start: (cursor) => orUndo(this.#inputAt(device, cursor), read),
      blocks: true,
      nothing: () => readString(read),
    };
  }

  /** Where `take` finds nothing, the status tells why. */
  #token<T>(take: StreamRead<T | undefined>, nothing: T): StreamRead<T> {
    const fail = (input: TextInput): T => {
      this.setStatus(input.atEnd() ? StreamStatus.ReadPastEnd : StreamStatus.ReadCorruptData);
      return nothing;
    };
    return function* (input) {
      return (yield* take(input)) ?? fail(input);
    };
  }

  #integer<T extends number | bigint>(convert: (literal: string) => T): StreamRead<T> {
    const { integerBase } = this.#format;
    return this.#token(function* (input) {
      const literal = yield* takeInteger(input, integerBase);
      return literal === undefined ? undefined : convert(literal);
    }, convert('0'));
  }
}

function lineRead(maxLength: number): StreamRead<string | null> {
  return (input) => takeLine(input, maxLength >= 1 ? Math.floor(maxLength) : Infinity);
}

function textRead(maxLength: number): StreamRead<string> {
  return (input) => input.take(Math.floor(maxLength));
}

/** A read that fails uses up nothing, so that it can be tried again. */
function* orUndo<T>(input: TextInput, read: StreamRead<T>): Reading<T> {
  const undo = input.checkpoint();
  try {
    return yield* read(input);
  } catch (error) {
    undo();
    throw error;
  }
}

/** No string has to wait for bytes. What cannot be read answers as an empty one does. */
function readString<T>(read: StreamRead<T>, input = new StringInput()): T {
  return orUndo(input, read).next().value as T;
}
