import type { Call } from '../views/call.js';
import type { Entry } from '../tree/entry.js';
import { sameExtents, sliceExtents } from './extents.js';
import type { View } from '../views/view.js';

const STREAM_CHUNK = 1 << 20;
const ATTEMPTS = 8;

/**
 * Reads part of a file as it is now. If this tab is behind and another has compacted those bytes away,
 * it catches up and reads what `latest` then gives.
 */
export async function readRange(
  { backend }: View,
  call: Call,
  entry: Entry,
  [start, end]: [number, number],
  latest: () => Entry | undefined,
): Promise<Uint8Array> {
  for (let attempt = 1; ; attempt++) {
    const whole = !start && end >= entry.size;
    try {
      return await backend.contents.read(whole ? entry.extents : sliceExtents(entry.extents, start, end));
    } catch (error) {
      await backend.refresh().catch(() => undefined);
      const next = latest();
      if (!next) throw call.error('ESTALE', 'another tab has replaced or removed these contents', error);
      if (attempt === ATTEMPTS || sameExtents(next.extents, entry.extents)) throw call.explain(error);
      entry = next;
    }
  }
}

export function readPreloaded(
  { backend: { contents } }: View,
  call: Call,
  realPath: string | undefined,
  entry: Entry,
  [start, end]: [number, number],
): Uint8Array {
  if (realPath !== undefined && !contents.isPreloaded(realPath)) {
    throw call.error('EAGAIN', 'to read synchronously, first await fs.preload() of the file or a folder above it');
  }
  const bytes = contents.readSync(sliceExtents(entry.extents, start, end));
  if (!bytes) throw call.error('EIO', 'the contents are unreadable, or preload() has not got to them yet');
  return bytes;
}

/** Streams one version of a file, whatever happens to the file meanwhile. */
export function streamRange(
  view: View,
  call: Call,
  entry: Entry,
  [start, end]: [number, number],
  latest: () => Entry | undefined,
): ReadableStream<Uint8Array> {
  const unpin = view.backend.contents.pin(() => entry.extents);
  const sameContents = (): Entry | undefined => {
    const now = latest();
    return now?.id === entry.id && now.revision === entry.revision ? (entry = now) : undefined;
  };
  end = Math.min(end, entry.size);
  return new ReadableStream<Uint8Array>({
    async pull(controller): Promise<void> {
      try {
        const range: [number, number] = [start, (start = Math.min(start + STREAM_CHUNK, end))];
        if (range[0] < end) controller.enqueue(await readRange(view, call, entry, range, sameContents));
        if (start < end) return;
        controller.close();
      } catch (error) {
        controller.error(error);
      }
      unpin();
    },
    cancel: unpin,
  });
}
