import { asBytes, dataViewOf } from '../../common/bytes.js';
import { checksum } from './checksum.js';

const HEADER = 4;

/** JSON behind a checksum. The native parser needs no warm-up, and its escapes keep lone surrogates in names exact. */
export function toFrame(value: unknown): Uint8Array {
  const bytes = asBytes(' '.repeat(HEADER) + JSON.stringify(value));
  dataViewOf(bytes).setInt32(0, checksum(bytes, HEADER), true);
  return bytes;
}

export function isSoundFrame(value: unknown): value is Uint8Array {
  if (!ArrayBuffer.isView(value) || value.byteLength <= HEADER) return false;
  return dataViewOf(value as Uint8Array).getInt32(0, true) === checksum(value as Uint8Array, HEADER);
}

export function fromFrame(frame: Uint8Array): unknown {
  return JSON.parse(new TextDecoder().decode(frame.subarray(HEADER)));
}
