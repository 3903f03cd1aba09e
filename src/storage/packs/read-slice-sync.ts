/** Only workers have it, and the DOM's types leave it out. */
declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

const BALLAST_PER_BYTE = 7;

/** Positions in a pack's data. */
export interface DataRange {
  readonly start: number;
  readonly end: number;
}

export function canReadBlobsSynchronously(): boolean {
  return typeof FileReaderSync === 'function';
}

/**
 * Only a full collection frees the buffers that the browser reads into, and in a worker that never idles Chromium lets
 * some 250 MiB of them pile up first. So each slice carries a larger buffer to its grave, which the collector counts,
 * and which is never touched and so takes no memory. A whole Blob is sliced too, or it would keep that buffer alive.
 */
export function readSliceSync(blob: Blob, { start, end }: DataRange): ArrayBuffer {
  const slice = blob.slice(start, end);
  try {
    Object.assign(slice, { ballast: new ArrayBuffer(slice.size * BALLAST_PER_BYTE) });
  } catch {
    // Running short of address space sets off a collection too.
  }
  return new FileReaderSync().readAsArrayBuffer(slice);
}
