// A decoder for the frames that rcc writes (RFC 8878): one to a file, with its size declared and no dictionary.
// No library fits: fzstd trusts its input, so a few bytes can keep it busy for ever, and wasm starts asynchronously.

import { check, loadBlock, MAX_BLOCK_SIZE } from './block.js';
import { decodeLiterals, forgetHuffmanTable } from './literals.js';
import { forgetSequences, runSequences } from './sequences.js';

const RAW = 0;
const RLE = 1;
const COMPRESSED = 2;
/** A header and one byte. */
const SMALLEST_BLOCK = 4;

/** Where the declared size starts in a frame. */
function sizeStart(descriptor: number): number {
  return 6 - ((descriptor >> 5) & 1) + ((1 << (descriptor & 3)) >> 1);
}

/** Where the declared size ends, and the blocks start. */
function sizeEnd(descriptor: number): number {
  return sizeStart(descriptor) + (descriptor >> 6 ? 1 << (descriptor >> 6) : (descriptor >> 5) & 1);
}

/** The size that the frame at `at` declares; -1 if it declares none or is no frame. */
export function zstdSize(view: DataView, at: number, length: number): number {
  if (length < 5 || view.getUint32(at) !== 0x28b52ffd) return -1;
  const start = sizeStart(view.getUint8(at + 4));
  const end = sizeEnd(view.getUint8(at + 4));
  if (start === end || end > length) return -1;
  let size = 0;
  for (let byte = end; byte-- > start;) size = size * 256 + view.getUint8(at + byte);
  return end - start === 2 ? size + 256 : size;
}

/** Decompresses one frame that must hold exactly `size` bytes. */
export function unzstd(frame: Uint8Array, size: number): Uint8Array {
  check(size >= 0 && size <= (frame.length / SMALLEST_BLOCK) * MAX_BLOCK_SIZE);
  const descriptor = frame[4]!;
  const window = descriptor & 32 ? size : (8 + (frame[5]! & 7)) * 2 ** (7 + (frame[5]! >> 3));
  const output = new Uint8Array(size);
  let at = sizeEnd(descriptor);
  let filled = 0;
  forgetHuffmanTable();
  forgetSequences();
  for (let header = 0; !(header & 1);) {
    header = frame[at++]! | (frame[at++]! << 8) | (frame[at++]! << 16);
    const type = (header >> 1) & 3;
    const length = header >> 3;
    const block = frame.subarray(at, (at += type === RLE ? 1 : length));
    const limit = Math.min(filled + Math.min(window, MAX_BLOCK_SIZE), size);
    check(at <= frame.length && type <= COMPRESSED && length <= (type < COMPRESSED ? limit - filled : MAX_BLOCK_SIZE));
    if (type === RAW) output.set(block, (filled += length) - length);
    else if (type === RLE) output.fill(block[0]!, filled, (filled += length));
    else {
      const input = loadBlock(block);
      filled = runSequences(input, output, filled, decodeLiterals(input, output, filled, limit), limit);
    }
  }
  check(filled === size && at + (descriptor & 4) === frame.length);
  return output;
}
