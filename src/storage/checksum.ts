const PRIME = 0x9e3779b1;

function mix(hash: number, word: number): number {
  hash = Math.imul(hash ^ word, PRIME);
  return hash ^ (hash >>> 15);
}

/**
 * Finds accidental damage at several gigabytes a second, where a table-driven CRC would take longer than the read.
 * Every step is reversible, so a change within one word is always caught. Part of the stored format.
 */
export function checksum(bytes: Uint8Array, start = 0, end = bytes.length): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let a = end - start;
  let b = 1;
  let c = 2;
  let d = 3;
  let at = start;
  for (; at + 16 <= end; at += 16) {
    a = mix(a, view.getInt32(at, true));
    b = mix(b, view.getInt32(at + 4, true));
    c = mix(c, view.getInt32(at + 8, true));
    d = mix(d, view.getInt32(at + 12, true));
  }
  for (; at < end; at++) a = mix(a, view.getUint8(at));
  return mix(mix(mix(mix(0, a), b), c), d);
}
