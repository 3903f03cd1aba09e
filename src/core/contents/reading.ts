import { allocate, type Bytes } from '../../common/bytes.js';
import type { Entry } from '../tree/entry.js';
import type { Place } from '../tree/tree.js';
import type { Call } from '../views/call.js';
import type { View } from '../views/view.js';
import { lengthOf, type Rope, sameRope, sliceRope } from './rope.js';

const STREAM_PIECE = 1 << 20;
const ATTEMPTS = 8;

export const MISSING = 'the stored contents are missing or damaged';
/** Only catching up could tell which it is, and a synchronous read cannot. */
const MISSING_OR_BEHIND =
  'another tab has compacted these contents, or they are missing; await fs.refresh() and read again';
const HOW_TO_READ_SYNCHRONOUSLY =
  'to read synchronously, first await fs.preload() of the file or a folder above it, ' +
  'or mount in a worker with { syncReads: true }';

/** One state of a file, and the row that it was found in. */
export interface FileState extends Place {
  readonly entry: Entry;
}

/**
 * Reads part of a file as it is now. Where tabs cannot see each other's leases, another may have compacted those bytes
 * away. This tab then catches up, and reads them where they went, or else what `latest` gives.
 */
export async function readRange(
  view: View,
  call: Call,
  { dir, name, entry }: FileState,
  [start, end]: [number, number],
  latest: () => Entry | undefined,
): Promise<Bytes> {
  const { backend } = view;
  for (let attempt = 1; ; attempt++) {
    try {
      return await backend.contents.read(sliceRope(entry.contents, start, end), { dir, name });
    } catch (cause) {
      const error = call.explain(cause);
      if (error.code !== 'ESTALE' || backend.closedBy) throw error;
      await backend.refresh().catch(() => undefined);
      const live = backend.editor.get(dir, name);
      const isLive = live?.id === entry.id && live.revision === entry.revision;
      const next = isLive ? live : latest();
      if (!next || attempt === ATTEMPTS) throw error;
      if (sameRope(next.contents, entry.contents)) throw isLive || view.isLive ? call.error('EIO', MISSING) : error;
      entry = next;
    }
  }
}

/** Reads into `target`, or else into a new buffer. `place` is undefined for a file that has been removed. */
export function readNow(view: View, call: Call, place: Place | undefined, rope: Rope, target?: Uint8Array): Bytes {
  checkAtHand(view, call, place);
  try {
    target ??= allocate(lengthOf(rope));
    if (view.backend.contents.readInto(rope, target)) return target as Bytes;
  } catch (cause) {
    const error = call.explain(cause);
    throw error.code === 'ESTALE' && view.isLive ? call.error('ESTALE', MISSING_OR_BEHIND, cause) : error;
  }
  throw call.error('EAGAIN', 'these contents are not in memory yet; await fs.preload() of the file, or use readFile');
}

/** Bytes that only happen to be cached do not count, or a program would work on some days and not on others. */
function checkAtHand({ backend: { contents } }: View, call: Call, place: Place | undefined): void {
  if (contents.isAlwaysAtHand || !place || contents.isPreloaded(call.realPathOf(place) ?? '/')) return;
  throw call.error('EAGAIN', HOW_TO_READ_SYNCHRONOUSLY);
}

/** Like `latest`, but only while that has the same bytes as `entry`. */
export function unchanged({ id, revision }: Entry, latest: () => Entry | undefined): () => Entry | undefined {
  return () => {
    const now = latest();
    return now?.id === id && now.revision === revision ? now : undefined;
  };
}

/** Streams one state of a file, whatever happens to the file meanwhile. Closing the view ends it with an error. */
export function streamRange(
  view: View,
  call: Call,
  file: FileState,
  [start, end]: [number, number],
  latest: () => Entry | undefined,
): ReadableStream<Bytes> {
  const { size, contents } = file.entry;
  const sameState = unchanged(file.entry, latest);
  const stopRetaining = view.backend.contents.retain(() => [sliceRope(contents, start, end)]);
  let forget: () => void;
  const release = (): void => {
    stopRetaining();
    forget();
  };
  end = Math.min(end, size);
  return new ReadableStream<Bytes>({
    start(controller): void {
      forget = view.onClose(() => {
        release();
        controller.error(view.closedError(call));
      });
    },
    async pull(controller): Promise<void> {
      try {
        const pieceEnd = Math.min(start + STREAM_PIECE, end);
        if (start < end) controller.enqueue(await readRange(view, call, file, [start, pieceEnd], sameState));
        start = pieceEnd;
        if (start < end) return;
        controller.close();
      } catch (error) {
        controller.error(error);
      }
      release();
    },
    cancel: release,
  });
}
