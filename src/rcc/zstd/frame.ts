// A decoder for the frames that rcc writes (RFC 8878): one to a file, with its size declared and no dictionary.
// No library fits: fzstd trusts its input, so a few bytes can keep it busy for ever, and wasm starts asynchronously.

import type { Bytes } from '../../common/bytes.js';
import { check, loadBlock, MAX_BLOCK_SIZE } from './block.js';
import { decodeLiterals, forgetHuffmanTable } from './literals.js';
import { forgetSequences, runSequences } from './sequences.js';

// A frame's header is the magic number, a descriptor, and those of these that the descriptor announces:
// the window's size, a dictionary's id and the size of the contents.
const MAGIC = 0x28b52ffd;
const DESCRIPTOR = 4;
const WINDOW = 5;

// Bits of the descriptor. A single segment has no window of its own: the window is all of the contents.
const HAS_CHECKSUM = 0x04;
const SINGLE_SEGMENT = 0x20;
/** In bytes, by the descriptor's two lowest bits. */
const DICTIONARY_ID_WIDTHS = [0, 1, 2, 4];
/** In bytes, by the descriptor's two highest bits. A single segment has 1 in place of the 0. */
const CONTENT_SIZE_WIDTHS = [0, 2, 4, 8];
const CHECKSUM_SIZE = 4;

// The types of blocks.
const RAW = 0;
const RLE = 1;
const COMPRESSED = 2;
const BLOCK_HEADER_SIZE = 3;
const SMALLEST_BLOCK = BLOCK_HEADER_SIZE + 1;

/** Where the declared size starts in a frame. */
function sizeStart(descriptor: number): number {
  const windowWidth = descriptor & SINGLE_SEGMENT ? 0 : 1;
  return WINDOW + windowWidth + DICTIONARY_ID_WIDTHS[descriptor & 3]!;
}

function sizeWidth(descriptor: number): number {
  return Math.max(CONTENT_SIZE_WIDTHS[descriptor >> 6]!, descriptor & SINGLE_SEGMENT ? 1 : 0);
}

/** A power of two from 1 KiB, plus some eighths of it. */
function windowSize(field: number): number {
  const base = 1024 * 2 ** (field >> 3);
  return base + (base / 8) * (field & 7);
}

/** The size that the frame at `at` declares; -1 if it declares none or is no frame. */
export function zstdSize(view: DataView, at: number, length: number): number {
  if (length <= DESCRIPTOR || view.getUint32(at) !== MAGIC) return -1;
  const descriptor = view.getUint8(at + DESCRIPTOR);
  const start = sizeStart(descriptor);
  const width = sizeWidth(descriptor);
  if (width === 0 || start + width > length) return -1;
  let size = 0;
  for (let byte = width - 1; byte >= 0; byte--) size = size * 256 + view.getUint8(at + start + byte);
  // Two bytes count on from where one byte ends.
  return width === 2 ? size + 256 : size;
}

/** Decompresses one frame that must hold exactly `size` bytes. */
export function unzstd(frame: Uint8Array, size: number): Bytes {
  check(size >= 0 && size <= (frame.length / SMALLEST_BLOCK) * MAX_BLOCK_SIZE);
  const descriptor = frame[DESCRIPTOR]!;
  const window = descriptor & SINGLE_SEGMENT ? size : windowSize(frame[WINDOW]!);
  const output = new Uint8Array(size);
  let at = sizeStart(descriptor) + sizeWidth(descriptor);
  let filled = 0;
  let isLast = false;
  forgetHuffmanTable();
  forgetSequences();
  while (!isLast) {
    const header = frame[at]! | (frame[at + 1]! << 8) | (frame[at + 2]! << 16);
    isLast = (header & 1) === 1;
    const type = (header >> 1) & 3;
    const length = header >> 3;
    const start = at + BLOCK_HEADER_SIZE;
    at = start + (type === RLE ? 1 : length);
    check(at <= frame.length);
    const block = frame.subarray(start, at);
    const limit = Math.min(filled + Math.min(window, MAX_BLOCK_SIZE), size);

    if (type === RAW || type === RLE) {
      check(filled + length <= limit);
      if (type === RAW) output.set(block, filled);
      else output.fill(block[0]!, filled, filled + length);
      filled += length;
    } else {
      check(type === COMPRESSED && length <= MAX_BLOCK_SIZE);
      const input = loadBlock(block);
      const firstLiteral = decodeLiterals(input, output, filled, limit);
      filled = runSequences(input, output, filled, firstLiteral, limit);
    }
  }
  check(filled === size && at + (descriptor & HAS_CHECKSUM ? CHECKSUM_SIZE : 0) === frame.length);
  return output;
}
