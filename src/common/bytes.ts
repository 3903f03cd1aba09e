import { FsError } from './fs-error.js';

/**
 * Bytes over a plain `ArrayBuffer`, which is what `Blob`, `Response` and other web APIs take.
 * It is `Uint8Array<ArrayBuffer>`, spelled so that compilers before TypeScript 5.7 read it too.
 */
export type Bytes = ReturnType<Uint8Array['slice']>;

/** Contents that are at hand. Strings are stored as UTF-8, and bytes are copied at the call. */
export type Data = string | ArrayBuffer | ArrayBufferView;

let encoder: TextEncoder | undefined;

/** Goes by tag, so that buffers from another realm count. */
export function isBinary(value: unknown): value is ArrayBuffer | ArrayBufferView {
  return ArrayBuffer.isView(value) || /ArrayBuffer]$/.test(Object.prototype.toString.call(value));
}

export function isData(value: unknown): value is Data {
  return typeof value === 'string' || isBinary(value);
}

/** Text as UTF-8, or a plain view of bytes, not a copy. A subclass such as Node's Buffer changes what `slice` means. */
export function asBytes(data: Data): Uint8Array {
  if (typeof data === 'string') return (encoder ??= new TextEncoder()).encode(data);
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  return new Uint8Array(data);
}

export function dataViewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function totalLength(parts: readonly { readonly length: number }[]): number {
  let total = 0;
  for (const part of parts) total += part.length;
  return total;
}

/** Room for the result of a read. */
export function allocate(size: number): Bytes {
  try {
    return new Uint8Array(size);
  } catch (cause) {
    throw new FsError('EFBIG', 'read', '', { reason: 'too large to hold in memory; read a range or a stream', cause });
  }
}

/** The parts end to end, in a new buffer. */
export function concatenate(parts: readonly Uint8Array[]): Bytes {
  const joined = new Uint8Array(totalLength(parts));
  let position = 0;
  for (const part of parts) {
    joined.set(part, position);
    position += part.length;
  }
  return joined;
}
