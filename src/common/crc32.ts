const POLYNOMIAL = 0xedb88320;

let table: Int32Array | undefined;

function makeTable(): Int32Array {
  return new Int32Array(256).map((_, byte) => {
    let remainder = byte;
    for (let bit = 0; bit < 8; bit++) remainder = remainder & 1 ? (remainder >>> 1) ^ POLYNOMIAL : remainder >>> 1;
    return remainder;
  });
}

/** The CRC-32 of zip and gzip, which fflate does not export. `previous` is that of the bytes before these. */
export function crc32(bytes: Uint8Array, previous = 0): number {
  const remainders = (table ??= makeTable());
  let crc = ~previous;
  for (let at = 0; at < bytes.length; at++) crc = remainders[(crc ^ bytes[at]!) & 255]! ^ (crc >>> 8);
  return ~crc >>> 0;
}
