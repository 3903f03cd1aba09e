import type { Call } from '../views/call.js';
import type { View } from '../views/view.js';
import type { Entry } from '../tree/entry.js';
import { PACK_SIZE } from './chunk.js';
import { type Extent, HOLE } from './extent.js';
import { type FileState, readRange, unchanged } from './reading.js';
import { extentsOf } from './rope.js';

/** As many are asked for in one request. If a store has no Blobs for them after all, they are in memory at once. */
const EXTENTS_AT_A_TIME = 32;

type Located = [extent: Extent, stored: Blob | undefined];

/**
 * One state of a file as Blobs. Where the store has a Blob, it is a slice of that, which the browser keeps readable
 * whatever becomes of its record. The rest is read and copied, a little at a time.
 */
export async function blobsOf(
  view: View,
  call: Call,
  file: FileState,
  latest: () => Entry | undefined,
): Promise<Blob[]> {
  const { contents } = view.backend;
  const parts: Blob[] = [];
  let covered = 0;
  let zeros: Blob | undefined;
  const fillUpTo = async (end: number, partFor: (length: number) => Blob | Promise<Blob>): Promise<void> => {
    while (covered < end) {
      const length = Math.min(end - covered, PACK_SIZE);
      parts.push(await partFor(length));
      covered += length;
    }
  };
  const copy = async (length: number): Promise<Blob> =>
    new Blob([await readRange(view, call, file, [covered, covered + length], unchanged(file.entry, latest))]);
  const sliceOfZeros = (length: number): Blob => (zeros ??= new Blob([new Uint8Array(PACK_SIZE)])).slice(0, length);

  const release = contents.retain(() => [file.entry.contents]);
  try {
    let position = 0;
    for await (const [{ source, length }, stored] of withBlobs(view, extentsOf(file.entry.contents))) {
      if (stored || (source === HOLE && length >= PACK_SIZE)) {
        await fillUpTo(position, copy);
        await fillUpTo(position + length, stored ? (): Blob => stored : sliceOfZeros);
      }
      position += length;
    }
    await fillUpTo(position, copy);
    return parts;
  } finally {
    release();
  }
}

async function* withBlobs({ backend }: View, extents: Extent[]): AsyncGenerator<Located> {
  for (let start = 0; start < extents.length; start += EXTENTS_AT_A_TIME) {
    const some = extents.slice(start, start + EXTENTS_AT_A_TIME);
    yield* await Promise.all(
      some.map(async (extent): Promise<Located> => [extent, await backend.contents.blobOf(extent)]),
    );
  }
}

/** When Chromium's memory for Blobs is full it makes broken ones, and says so only to who reads them. */
export async function checkReadable(call: Call, file: File): Promise<File> {
  try {
    await file.slice(-1).arrayBuffer();
    return file;
  } catch (cause) {
    throw call.error('ENOSPC', "the browser's memory for Blobs is full; use createReadStream", cause);
  }
}
