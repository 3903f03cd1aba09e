import type { Entry } from './archives.js';

/** A match, by its length and its distance. */
type Match = [length: number, distance: number];

const number = (value: number, width: number) => Array.from({ length: width }, (_, bit) => (value >> bit) & 1);
const code = (value: number, width: number) => number(value, width).reverse();

function toBytes(bits: number[]): Uint8Array {
  const bytes = new Uint8Array(Math.ceil(bits.length / 8));
  bits.forEach((bit, at) => (bytes[at >> 3]! |= bit << (at & 7)));
  return bytes;
}

/** One block with the fixed codes. It takes only matches that plain Deflate cannot express: from over 32 KiB back. */
function encode(literals: Uint8Array, matches: Match[]): Uint8Array {
  const bits = [1, 1, 0];
  for (const byte of literals) bits.push(...(byte < 144 ? code(0x30 + byte, 8) : code(0x100 + byte, 9)));
  for (const [length, distance] of matches) {
    const far = distance - 32_769;
    bits.push(...code(0xc5, 8), ...number(length - 3, 16), ...code(30 + (far >> 14), 5), ...number(far, 14));
  }
  bits.push(...code(0, 7));
  return toBytes(bits);
}

/** Blocks that each describe two codes of up to 15 bits, and then hold the bytes 0 and 14. It is plain Deflate too. */
export function blocksWithLongCodes(count: number): Pick<Entry, 'data' | 'packed'> {
  // The lengths 1 to 15 and a run of zeros have four bits each.
  const lengthsOfLengths = [0, 0, 4, 0, ...Array(15).fill(4)].flatMap((length) => number(length, 3));
  const ladder = (from: number) => [...Array.from({ length: 16 - from }, (_, step) => from + step), 15];
  const lengths = (list: number[]) => list.flatMap((length) => code(length - 1, 4));
  const zeros = (run: number) => [...code(15, 4), ...number(run - 11, 7)];
  const header = [...number(2, 2), ...number(0, 5), ...number(15, 5), ...number(15, 4), ...lengthsOfLengths];
  const codes = [...lengths(ladder(2)), ...zeros(138), ...zeros(103), ...lengths([1]), ...lengths(ladder(1))];
  const block = [...header, ...codes, ...code(2, 2), ...code(0x7fff, 15), ...code(0, 1)];
  const bits = Array.from({ length: count }, (_, index) => [Number(index === count - 1), ...block]).flat();
  return { data: Buffer.alloc(count * 2, Buffer.of(0, 14)), packed: toBytes(bits) };
}

/** A Deflate64 entry with the longest and farthest matches that the format has. */
export function extremeEntry(): Entry & { data: Buffer } {
  const literals = Uint8Array.from({ length: 1 << 16 }, (_, index) => Math.imul(index, index * 2_654_435_761) >>> 24);
  const round: Match[] = [
    [65_538, 65_536],
    [3, 32_769],
    [259, 49_152],
    [65_538, 49_153],
  ];
  const matches = Array.from({ length: 6 }, () => round).flat();
  const data = [...literals];
  for (const [length, distance] of matches) for (let left = length; left; left--) data.push(data.at(-distance)!);
  return { name: 'extreme', data: Buffer.from(data), method: 9, packed: encode(literals, matches) };
}
