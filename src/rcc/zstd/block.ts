// The compressed block being decoded, as bits. A bundle has thousands of small frames, and allocating for each would
// cost more than decoding it, so the buffers and tables of this folder are shared. Nothing here is asynchronous.

export const MAX_BLOCK_SIZE = 1 << 17;
/** Bytes on both sides of the block, since a read may look a little past it. */
const MARGIN = 8;

const bytes = /* @__PURE__ */ new Uint8Array(MAX_BLOCK_SIZE + 2 * MARGIN);
const words = /* @__PURE__ */ new DataView(bytes.buffer);

/** What is left of the block, in bits. */
export interface Input {
  position: number;
  readonly end: number;
}

export function check(condition: unknown): asserts condition {
  if (!condition) throw new Error('invalid zstd data');
}

export function loadBlock(block: Uint8Array): Input {
  bytes.set(block, MARGIN);
  return { position: MARGIN * 8, end: (MARGIN + block.length) * 8 };
}

/** Up to 25 bits, the lowest first. */
export function bitsAt(position: number, count: number): number {
  return (words.getInt32(position >> 3, true) >> (position & 7)) & ((1 << count) - 1);
}

/** Reads forwards. */
export function take(input: Input, count: number): number {
  const start = input.position;
  input.position += count;
  check(input.position <= input.end);
  return bitsAt(start, count);
}

/** Where to begin with a stream that is read backwards: below the highest bit of its last byte. */
export function streamTop(end: number): number {
  const last = bitsAt(end - 8, 8);
  check(last);
  return end - 8 + log2(last);
}

export function log2(value: number): number {
  return 31 - Math.clz32(value);
}
