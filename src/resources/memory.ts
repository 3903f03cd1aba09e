// A bundle can be a good part of the memory that a page may have, so it is never held twice. The garbage collector
// comes too late for that: what is no longer needed is freed at once.

import { allocate, type Bytes } from '../common/bytes.js';

/** How much of a bundle is handled at a time. It is enough for an allocator to give each piece back to the system. */
export const PIECE_SIZE = 1 << 20;

/** Frees the whole buffer of bytes that nobody else holds. An older browser leaves that to the collector. */
export function free({ buffer }: Uint8Array): void {
  (buffer as { transfer?(length: number): unknown }).transfer?.(0);
}

/** Through a stream, since `new Blob` would first copy all the bytes. */
export function toBlob(bytes: Uint8Array): Promise<Blob> {
  let position = 0;
  const pull = (controller: ReadableStreamDefaultController<Uint8Array>): void => {
    if (position < bytes.length) controller.enqueue(bytes.subarray(position, (position += PIECE_SIZE)));
    else controller.close();
  };
  return new Response(new ReadableStream({ pull })).blob();
}

/** Gives a stream's next chunk, which is good until the next call, or undefined at its end. */
export interface ChunkReader {
  read: () => Promise<Uint8Array | undefined>;
  cancel: () => Promise<void>;
}

/** Reads into one buffer again and again. With an ordinary reader, Chromium queues all that the network can bring. */
export function readerOf(stream: ReadableStream<Uint8Array>): ChunkReader {
  try {
    const reader = stream.getReader({ mode: 'byob' });
    let buffer = new ArrayBuffer(PIECE_SIZE);
    const read = async (): Promise<Uint8Array | undefined> => {
      const { done, value } = await reader.read(new Uint8Array(buffer));
      if (done) return undefined;
      buffer = value.buffer;
      return value;
    };
    return { read, cancel: () => reader.cancel() };
  } catch {
    // A response is no byte stream in older browsers, or if a script has made it.
    const reader = stream.getReader();
    return { read: async () => (await reader.read()).value, cancel: () => reader.cancel() };
  }
}

/** Copies chunks into one buffer, however many come. If their length is as expected, no byte is moved twice. */
export async function gather(read: ChunkReader['read'], expectedLength: number): Promise<Bytes> {
  // All blocks but the last are full, and `room` is what is left of that.
  let room = allocate(expectedLength);
  const blocks = [room];
  let length = 0;
  try {
    for (let chunk; (chunk = await read());) {
      length += chunk.length;
      while (chunk.length) {
        if (!room.length) blocks.push((room = allocate(PIECE_SIZE)));
        const part = chunk.subarray(0, room.length);
        room.set(part);
        room = room.subarray(part.length);
        chunk = chunk.subarray(part.length);
      }
    }
    return length === expectedLength ? blocks.pop()! : moveTogether(blocks, length);
  } finally {
    blocks.forEach(free);
  }
}

/** Empties `blocks`. A new buffer takes memory only as it is filled, so this frees as much as it takes. */
function moveTogether(blocks: Bytes[], length: number): Bytes {
  const whole = allocate(length);
  let position = 0;
  for (const block of blocks.splice(0)) {
    whole.set(block.subarray(0, length - position), position);
    position += block.length;
    free(block);
  }
  return whole;
}
