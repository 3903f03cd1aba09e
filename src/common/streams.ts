/** Goes by shape, so that a stream of a polyfill or of another realm counts. */
export function isWebStream(value: unknown): value is ReadableStream<unknown> {
  return typeof (value as Partial<ReadableStream> | null | undefined)?.getReader === 'function';
}

/** Not every browser can iterate over a stream. Unlike a generator's, this `return` also ends a read that has stalled. */
export function chunksOf<Chunk>(stream: ReadableStream<Chunk>): AsyncIterableIterator<Chunk, unknown> {
  const reader = stream.getReader();
  return {
    next: () => reader.read(),
    return: async () => ({ done: true, value: await reader.cancel() }),
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
