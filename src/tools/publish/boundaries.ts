// Where pieces end. A boundary depends only on the names or bytes near it, so a change moves few others.
// Readers know nothing of these rules, but changing one renames the pieces of everything that is published again.

import { createHash } from 'node:crypto';
import { MAX_PIECE_BYTES } from '../../extensions/remote/format/release.js';

/** The most that reading one small file fetches. Larger groups would save requests in a whole download. */
export const MAX_GROUP_BYTES = 256_000;
/** Of the pieces of a large file, but for its last. */
const MIN_CUT_BYTES = 128_000;
/** A byte has left the rolling hash after this many more. */
const ROLLING_BYTES = 32;

interface SizedFile {
  readonly path: string;
  readonly size: number;
}

/** Each byte's number in the rolling hash, which is the Gear hash of FastCDC. */
const GEAR = Int32Array.from({ length: 256 }, (_, byte) => scatter(String(byte)));

/**
 * Divides files into groups that share a piece. A run that is too large is split at its widest gap, and each part again.
 * Gaps are wider the higher up two neighbours' paths part, so a folder that fits in one group is never split.
 */
export function groupFiles<File extends SizedFile>(unsorted: readonly File[]): File[][] {
  // A folder's own files come before its subfolders, so that those do not come between them.
  const keyed = unsorted.map((file) => ({ file, key: file.path.replace(/[^/]*$/, '\0$&') }));
  const files = keyed.sort((a, b) => (a.key < b.key ? -1 : 1)).map(({ file }) => file);
  const gapBefore = files.map(({ path }, at) => scatter(path) - 2 ** 32 * sharedDepth(files[at - 1]?.path ?? '', path));

  const groups: File[][] = [];
  const runs = files.length > 0 ? [{ start: 0, end: files.length }] : [];
  for (let run = runs.pop(); run; run = runs.pop()) {
    const { start, end } = run;
    let size = files[start]!.size;
    let widest = start + 1;
    for (let at = start + 1; at < end; at++) {
      size += files[at]!.size;
      if (gapBefore[at]! > gapBefore[widest]!) widest = at;
    }
    if (size <= MAX_GROUP_BYTES || end - start === 1) groups.push(files.slice(start, end));
    else runs.push({ start: widest, end }, { start, end: widest });
  }
  return groups;
}

/**
 * Where a piece of a large file ends, given the {@link MAX_PIECE_BYTES} from its start: at the lowest rolling hash.
 * Unlike a hash below some threshold, there always is one, so no cut falls at a fixed distance from the last.
 */
export function findCut(bytes: Uint8Array): number {
  let hash = 0;
  let lowest = 2 ** 31 - 1;
  let cut = MAX_PIECE_BYTES;
  for (let at = MIN_CUT_BYTES - ROLLING_BYTES; at < MAX_PIECE_BYTES; at++) {
    hash = ((hash << 1) + GEAR[bytes[at]!]!) | 0;
    if (hash <= lowest && at >= MIN_CUT_BYTES) {
      lowest = hash;
      cut = at + 1;
    }
  }
  return cut;
}

/** How many folders hold both paths. */
function sharedDepth(a: string, b: string): number {
  let depth = 0;
  for (let at = 0; at < a.length && a[at] === b[at]; at++) if (a[at] === '/') depth++;
  return depth;
}

/** 32 bits that look random, and are the same on every machine. */
function scatter(text: string): number {
  return createHash('sha256').update(text).digest().readUInt32BE();
}
