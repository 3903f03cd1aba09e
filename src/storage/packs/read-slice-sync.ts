/** Only workers have it, and the DOM's types leave it out. */
declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

const BALLAST_PER_BYTE = 7;

export function canReadBlobsSynchronously(): boolean {
  return typeof FileReaderSync === 'function';
}

/**
 * Reads a slice that is not used again. Only a full collection frees the buffers that the browser reads into, and in a
 * worker that never idles Chromium lets some 250 MiB of them pile up first. So the slice carries a larger buffer to its
 * grave, which the collector counts, and which is never touched and so takes no memory.
 */
export function readSliceSync(slice: Blob): ArrayBuffer {
  try {
    Object.assign(slice, { ballast: new ArrayBuffer(slice.size * BALLAST_PER_BYTE) });
  } catch {
    // Running short of address space sets off a collection too.
  }
  return new FileReaderSync().readAsArrayBuffer(slice);
}
