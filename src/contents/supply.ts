import type { Bytes } from '../common/bytes.js';
import { FsError } from '../common/fs-error.js';
import type { Extent, StoredExtent } from '../core/contents/extent.js';
import type { Rope } from '../core/contents/rope.js';
import type { Span } from '../core/contents/span.js';
import type { Place } from '../core/tree/tree.js';

/** Where the bytes of packs come from: a store for a tab, the host for a guest. An address never gets other bytes. */
export interface Supply {
  /** As many bytes as could have been read in the time that one more request takes. */
  readonly requestCost: number;
  open(id: number): Promise<Pack>;
  /** Only where every pack can be had at once. */
  openSync?(id: number): Pack;
  /** Names the region of storage whose bytes tend to be read together. Undefined for a read that is large by itself. */
  regionOf(extent: StoredExtent): number | undefined;
  /** What follows a region, up to about `maxBytes`. */
  afterRegion(region: number, maxBytes: number): Promise<StoredExtent[]> | StoredExtent[];
  /** The packs of the files that follow a name, as far as they are better opened together with `pack`. */
  afterFile?(place: Place, pack: number, count: number): number[];
  /** A faster way to read some ropes, or undefined. `read` is for the extents that it does not take. */
  readLarge?(rope: Rope, read: (extent: Extent) => Promise<Bytes>): Promise<Bytes | undefined> | undefined;
  /** The extent as a Blob, if that can be had without reading it. */
  blobOf?(extent: StoredExtent): Promise<Blob | undefined>;
}

/** One pack, open for reading. */
export interface Pack {
  /** How many bytes it has. */
  readonly size: number;
  /** Gives at least the span, verified. */
  read(span: Span): Promise<Load>;
  readSync?(span: Span): Load;
  /** What is worth having once reads keep coming near a span. Without one, all of its region. */
  around(span?: Span): StoredExtent[];
  /** Its runs of zeros, if it may be too large to read. */
  holes?(): Promise<Span[]>;
}

/** What one read of a pack has brought into memory. */
export interface Load {
  readonly offset: number;
  /** Parts of `bytes`, with `LOST` where the pack has none: past its end, and where compaction has removed them. */
  readonly contents: Rope;
  readonly bytes: Uint8Array;
  /** Whether nothing else uses the buffer, so that a caller may have it. */
  readonly isOwn: boolean;
}

export function gone(): FsError {
  return new FsError('ESTALE', 'read', '', { reason: 'another tab has removed these contents and compacted' });
}
