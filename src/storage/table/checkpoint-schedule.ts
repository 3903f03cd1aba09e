import type { Place } from '../../core/tree/tree.js';
import type { Checkpoint } from './checkpoint.js';
import type { Tuning } from '../tuning.js';

/** The log may grow by this much, and by `LOG_BYTES_PER_PAGE` for each page to rewrite, before a checkpoint pays. */
const LOG_BYTES = 16 << 10;
const LOG_BYTES_PER_PAGE = 2 << 10;
/** Pages with large files in them wait longer: for this share of their size, and for a record for each so many bytes. */
const LOG_SHARE_OF_PAGES = 1 / 8;
const PAGE_BYTES_PER_RECORD = 2 << 10;
const BYTES_PER_ROW = 24;
const RECORDS_BEFORE_RETRY = 64;

/** Knows the current checkpoint, and weighs the cost of the next against the cost of replaying the log at mount. */
export class CheckpointSchedule {
  readonly #tuning: Tuning;
  #asked = false;
  #notBefore = 0;
  #logBytes: number;

  constructor(
    tuning: Tuning,
    public current: Checkpoint,
    logBytes: number,
  ) {
    this.#tuning = tuning;
    this.#logBytes = logBytes;
  }

  /** About what all rows take, whether they are in the pages or still in the log. */
  get metadataBytes(): number {
    return Math.max(this.current.tableBytes, this.#logBytes);
  }

  /** `rows` are about to be logged. */
  isDue(position: number, rows = 0): boolean {
    const { current } = this;
    const logBytes = this.#logBytes + rows * BYTES_PER_ROW;
    if (position < this.#notBefore) return false;
    if (current.round || this.#asked) return true;
    const { pages, bytes } = current.outdated;
    if (position - current.from > Math.max(this.#tuning.logRecords, bytes / PAGE_BYTES_PER_RECORD)) return true;
    return logBytes > LOG_BYTES + Math.max(pages * LOG_BYTES_PER_PAGE, bytes * LOG_SHARE_OF_PAGES);
  }

  /** With nothing else to do, a smaller gain is worth having. */
  idle(position: number): void {
    const { from, outdated } = this.current;
    const records = Math.max(this.#tuning.logRecords / 16, outdated.bytes / PAGE_BYTES_PER_RECORD / 2);
    this.#asked =
      position - from > records || this.#logBytes > Math.max(LOG_BYTES, outdated.bytes * LOG_SHARE_OF_PAGES) / 2;
  }

  /** After a failure, so that changes need not fail with it again. */
  postpone(position: number): void {
    this.#notBefore = position + RECORDS_BEFORE_RETRY;
  }

  logged(size: number, rows: readonly Place[] = []): void {
    this.current.markChanged(rows);
    this.#logBytes += size;
  }

  adopt(checkpoint: Checkpoint | undefined): void {
    if (!checkpoint) return;
    if (!this.current.round) this.#logBytes = 0;
    this.current = checkpoint;
    this.#asked = false;
  }
}
