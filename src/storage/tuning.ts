/** When housekeeping happens. Tests shrink these, so that a small workload meets every path. */
export interface Tuning {
  /** The most rows in a page of a checkpoint. */
  readonly pageRows: number;
  /** The most rows that one commit writes for a checkpoint, which bounds the time it holds the main thread. */
  readonly instalmentRows: number;
  /** The most log records that a mount should have to replay. */
  readonly logRecords: number;
  /** How much log stays after a checkpoint, so that a tab that is behind can catch up without loading everything. */
  readonly keptLogBytes: number;
  /** Dead bytes below this are not worth a sweep. */
  readonly minGarbage: number;
  /** Fewer loose packs than this are not worth merging, even with nothing else to do. */
  readonly minLoosePacks: number;
  /** With this many, they are merged however busy the tab is. */
  readonly maxLoosePacks: number;
  /** With this many Blobs of at most an eighth of a pack, those are merged too. */
  readonly maxSmallBlobs: number;
  /** How many positions ahead a lease reaches. */
  readonly leaseReach: number;
}

export const TUNING: Tuning = {
  pageRows: 1024,
  instalmentRows: 2048,
  logRecords: 512,
  keptLogBytes: 256 << 10,
  minGarbage: 1 << 20,
  minLoosePacks: 64,
  maxLoosePacks: 2048,
  maxSmallBlobs: 512,
  leaseReach: 64,
};
