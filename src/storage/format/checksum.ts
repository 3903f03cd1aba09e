import { dataViewOf } from '../../common/bytes.js';

const PRIME = 0x9e3779b1 | 0;

function mix(hash: number, word: number): number {
  hash = Math.imul(hash ^ word, PRIME);
  return hash ^ (hash >>> 15);
}

/**
 * Finds accidental damage at several gigabytes a second, where a table-driven CRC would take longer than the read.
 * Every step is reversible, so a change within one word is always caught. Part of the stored format.
 */
export function checksum(bytes: Uint8Array, start = 0, end = bytes.length): number {
  const view = dataViewOf(bytes);
  const { imul } = Math;
  let a = end - start;
  let b = 1;
  let c = 2;
  let d = 3;
  let at = start;
  // `mix`, written out: at mount this loop runs before the engine has inlined anything.
  for (; at + 16 <= end; at += 16) {
    a = imul(a ^ view.getInt32(at, true), PRIME);
    b = imul(b ^ view.getInt32(at + 4, true), PRIME);
    c = imul(c ^ view.getInt32(at + 8, true), PRIME);
    d = imul(d ^ view.getInt32(at + 12, true), PRIME);
    a ^= a >>> 15;
    b ^= b >>> 15;
    c ^= c >>> 15;
    d ^= d >>> 15;
  }
  for (; at < end; at++) a = mix(a, view.getUint8(at));
  return mix(mix(mix(mix(0, a), b), c), d);
}
