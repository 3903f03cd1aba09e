import type { Bytes } from '../../common/bytes.js';
import type { PackLayout, StoredPack } from '../store.js';
import { withBallast } from './ballast.js';

/** Only workers have it, and the DOM's types leave it out. */
declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

/** In a worker that never idles, Chromium otherwise lets some 250 MiB of what was read pile up. */
const BALLAST_PER_BYTE_READ = 7;

export function canReadBlobsSynchronously(): boolean {
  return typeof FileReaderSync === 'function';
}

/** Without its ballast, Chromium would refuse new Blobs once the old ones filled its store. */
export function newBlob(parts: readonly Uint8Array[]): Blob {
  const blob = new Blob([...parts] as BlobPart[]);
  return withBallast(blob, blob.size);
}

/** A pack whose data is a Blob, which can be read in part and takes no memory. */
export class BlobPack implements StoredPack {
  readonly ranges: number[];
  readonly sums: number[];
  readonly front: number | undefined;
  readonly size: number;

  constructor(
    { ranges, sums, front }: PackLayout,
    readonly blob: Blob,
  ) {
    this.ranges = ranges;
    this.sums = sums;
    this.front = front;
    this.size = blob.size;
  }

  async read(start: number, end: number): Promise<Uint8Array> {
    // Making a slice is a synchronous call to another process.
    const part = start > 0 || end < this.size ? this.blob.slice(start, end) : this.blob;
    return new Uint8Array(await part.arrayBuffer());
  }

  /** A whole Blob is sliced too, or it would keep the ballast alive. */
  readSync(start: number, end: number): Uint8Array {
    const slice = withBallast(this.blob.slice(start, end), (end - start) * BALLAST_PER_BYTE_READ);
    return new Uint8Array(new FileReaderSync().readAsArrayBuffer(slice));
  }
}

export async function readAsOneBlob(parts: readonly (StoredPack | Uint8Array)[]): Promise<Bytes> {
  const sources = parts.map((part) =>
    part instanceof BlobPack ? part.blob : ArrayBuffer.isView(part) ? part : part.data,
  );
  return new Uint8Array(await new Blob(sources as BlobPart[]).arrayBuffer());
}
