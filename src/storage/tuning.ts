/** When housekeeping happens. Tests shrink these, so that a small workload meets every path. */
export interface Tuning {
  /** The most rows in a page of a checkpoint. */
  readonly pageRows: number;
  /** The most rows that one commit writes for a checkpoint, which bounds the time it holds the main thread. */
  readonly stepRows: number;
  /** The most log records that a mount should have to replay. */
  readonly logRecords: number;
  /** Dead bytes below this are not worth a compaction. */
  readonly minGarbage: number;
  /** A file may have this many extents, and one more for each 64 KiB, before small ones are merged. */
  readonly looseExtents: number;
}

export const TUNING: Tuning = {
  pageRows: 1024,
  stepRows: 2048,
  logRecords: 512,
  minGarbage: 1 << 20,
  looseExtents: 64,
};
