import type { Place } from '../../core/tree/tree.js';
import type { Checkpoint } from './checkpoint.js';
import type { Tuning } from '../tuning.js';

/** The log may grow by this much, and by `LOG_BYTES_PER_PAGE` for each page to rewrite, before a checkpoint pays. */
const LOG_BYTES = 16 << 10;
const LOG_BYTES_PER_PAGE = 2 << 10;
const BYTES_PER_ROW = 24;
const RECORDS_BEFORE_RETRY = 64;

/** Knows the current checkpoint, and weighs the cost of the next against the cost of replaying the log at mount. */
export class CheckpointSchedule {
  #asked = false;
  #notBefore = 0;

  constructor(
    readonly tuning: Tuning,
    public current: Checkpoint,
    private logBytes: number,
  ) {}

  /** `rows` are about to be logged. */
  isDue(position: number, rows = 0): boolean {
    const { current } = this;
    const logBytes = this.logBytes + rows * BYTES_PER_ROW;
    if (position < this.#notBefore) return false;
    if (current.round || this.#asked || position - current.from > this.tuning.logRecords) return true;
    return logBytes > LOG_BYTES && logBytes > LOG_BYTES + current.dirtyPages() * LOG_BYTES_PER_PAGE;
  }

  /** With nothing else to do, a smaller gain is worth having. */
  idle(position: number): void {
    this.#asked = position - this.current.from > this.tuning.logRecords / 16 || this.logBytes > LOG_BYTES / 2;
  }

  /** After a failure, so that changes need not fail with it again. */
  postpone(position: number): void {
    this.#notBefore = position + RECORDS_BEFORE_RETRY;
  }

  logged(size: number, rows: readonly Place[] = []): void {
    this.current.markChanged(rows);
    this.logBytes += size;
  }

  adopt(checkpoint: Checkpoint | undefined): void {
    if (!checkpoint) return;
    if (!this.current.round) this.logBytes = 0;
    this.current = checkpoint;
    this.#asked = false;
  }
}
