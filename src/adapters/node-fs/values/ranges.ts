// The many overloads of `read` and `write`, sorted out. A position of `undefined` means the descriptor's cursor.
import { asBytes, type Data } from '../../../common/bytes.js';
import { outOfRange, wrongType, wrongValue } from '../errors/refusals.js';
import { INT32_MAX, toFields, toInteger, type Fields } from './checks.js';
import { findCodec, toBytes } from './encodings.js';

const DEFAULT_READ_SIZE = 16 * 1024;
const INT64_MAX = 2n ** 63n - 1n;

export const VIEW_TYPES = 'an instance of Buffer, TypedArray, or DataView';

export interface Transfer<T> {
  data: T;
  position: number | undefined;
}

/** The arguments of `read` after the descriptor, in their longest form. */
export type ReadArguments = [buffer: unknown, offset: unknown, length: unknown, position: unknown];

/** Spells out `read(buffer, options)`. */
export function spreadRange(buffer: unknown, options: unknown): ReadArguments {
  const { offset, length, position } = options == null ? ({} as Fields) : toFields(options);
  const rest = ArrayBuffer.isView(buffer) ? buffer.byteLength - (typeof offset === 'number' ? offset : 0) : 0;
  return [buffer, offset, length === undefined ? rest : length, position];
}

/** Spells out `read()`, `read(options)` and `read(buffer)`. */
export function spreadBufferOrOptions(first: unknown): ReadArguments {
  if (ArrayBuffer.isView(first)) return spreadRange(first, null);
  const { buffer = toBytes(new Uint8Array(DEFAULT_READ_SIZE)) } = first == null ? {} : toFields(first);
  return spreadRange(buffer, first);
}

function toReadPosition(position: unknown, length: number): number | undefined {
  if (typeof position === 'bigint') {
    const max = INT64_MAX - BigInt(length);
    if (position < -1n || position > max) throw outOfRange('position', `>= -1 && <= ${max}`, position);
  } else if (typeof position === 'number') toInteger(position, 'position', -1);
  else if (position != null) throw wrongType('position', 'of type bigint or integer', position);
  return toLoosePosition(position);
}

/** Where Node does not check a position, anything that is not one means the cursor. */
export function toLoosePosition(position: unknown): number | undefined {
  const isPosition = (typeof position === 'bigint' || Number.isSafeInteger(position)) && Number(position) >= 0;
  return isPosition ? Number(position) : undefined;
}

export function toRead(...[buffer, offset, length, position]: ReadArguments): Transfer<Uint8Array> {
  if (!ArrayBuffer.isView(buffer)) throw wrongType('buffer', VIEW_TYPES, buffer);
  const start = toInteger(offset ?? 0, 'offset');
  const count = (length as number) | 0;
  if (count === 0) return { data: new Uint8Array(), position: undefined };
  if (buffer.byteLength === 0) throw wrongValue('buffer', 'is empty and cannot be written', buffer);
  if (count < 0) throw outOfRange('length', '>= 0', count);
  if (start + count > buffer.byteLength) throw outOfRange('length', `<= ${buffer.byteLength - start}`, count);
  return { data: asBytes(buffer).subarray(start, start + count), position: toReadPosition(position, count) };
}

function toTextWrite(text: string, position: unknown, encoding: unknown): Transfer<Data> {
  const codec = findCodec(encoding);
  if (codec === findCodec('hex') && text.length % 2 !== 0) {
    throw wrongValue('encoding', `is invalid for data of length ${text.length}`, encoding);
  }
  return { data: codec ? codec.encode(text) : text, position: toLoosePosition(position) };
}

export function toWrite(buffer: unknown, ...rest: unknown[]): Transfer<Data> {
  const [first, second, third] = rest;
  if (typeof buffer === 'string') return toTextWrite(buffer, first, second);
  if (!ArrayBuffer.isView(buffer)) throw wrongType('buffer', `of type string or ${VIEW_TYPES}`, buffer);
  const range =
    typeof first === 'object' && first ? (first as Fields) : { offset: first, length: second, position: third };
  const start = toInteger(range.offset ?? 0, 'offset');
  const room = buffer.byteLength - start;
  const count = typeof range.length === 'number' ? range.length : room;
  if (room < 0) throw outOfRange('offset', `<= ${buffer.byteLength}`, start);
  if (count > room) throw outOfRange('length', `<= ${room}`, count);
  if (count < 0) throw outOfRange('length', '>= 0', count);
  const end = start + toInteger(count, 'length', 0, INT32_MAX);
  return { data: asBytes(buffer).subarray(start, end), position: toLoosePosition(range.position) };
}

export function toViews(buffers: unknown): Uint8Array[] {
  if (Array.isArray(buffers) && buffers.every((buffer) => ArrayBuffer.isView(buffer))) return buffers.map(asBytes);
  throw wrongType('buffers', 'an ArrayBufferView[]', buffers);
}

/** The part of a file that a stream reads. `end` is inclusive, and without `start` it counts from the cursor. */
export interface Bounds {
  start: number | undefined;
  end: number;
}

export function toBounds(first: unknown, last: unknown = Infinity): Bounds {
  const start = first === undefined ? undefined : toInteger(first, 'start');
  const end = last === Infinity ? Infinity : toInteger(last, 'end');
  if (start !== undefined && start > end) throw outOfRange('start', `<= "end" (here: ${end})`, start);
  return { start, end };
}
