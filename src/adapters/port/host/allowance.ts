import { Pacer, sleep } from '../../../common/pacing.js';
import type { Workspace } from '../../../core/workspace.js';
import { MAX_GROUP_MS, MAX_ROWS_SET } from '../protocol/limits.js';
import { portError } from '../protocol/messages.js';

/** A group that holds the thread for longer than this is followed by a rest of the same length. */
const LONG_GROUP_MS = 100;
/** The rows that groups may have set or read before they are waited for, as each takes memory until then. */
const MAX_UNSTORED_ROWS = 200_000;

/** Shares the host's thread and memory out to one guest, so that the host's own work goes on. */
export class Allowance {
  readonly #workspace: Workspace;
  readonly #rowsSet: () => number;
  #pacer = new Pacer();
  #restUntil = 0;
  #unstoredRows = 0;
  /** How things stood when the running group began. */
  #start: { readonly rowsSet: number; readonly time: number } | undefined;

  constructor(workspace: Workspace, rowsSet: () => number) {
    this.#workspace = workspace;
    this.#rowsSet = rowsSet;
  }

  beginBatch(): void {
    this.#pacer = new Pacer();
    this.#unstoredRows = 0;
  }

  get mustWait(): boolean {
    return this.#pacer.isDue || this.#unstoredRows > MAX_UNSTORED_ROWS || this.#restUntil > performance.now();
  }

  async wait(): Promise<void> {
    if (this.#unstoredRows > MAX_UNSTORED_ROWS) {
      this.#unstoredRows = 0;
      await this.#workspace.flush().catch(() => undefined);
    }
    const rest = this.#restUntil - performance.now();
    if (rest > 0) await sleep(rest);
    await this.#pacer.pauseIfDue();
  }

  /** Runs a group for the first time. Later runs are the host's own doing, and have no limit. */
  spend<T>(work: () => T): T {
    const start = (this.#start = { rowsSet: this.#rowsSet(), time: performance.now() });
    try {
      return work();
    } finally {
      const now = performance.now();
      if (now - start.time > LONG_GROUP_MS) this.#restUntil = now + (now - start.time);
      this.#unstoredRows += this.#rowsSet() - start.rowsSet;
      this.#start = undefined;
    }
  }

  noteRowsRead(count: number): void {
    this.#unstoredRows += count;
  }

  /** Throws if the running group has had its share. */
  check(): void {
    const start = this.#start;
    if (start && (this.#rowsSet() - start.rowsSet > MAX_ROWS_SET || performance.now() - start.time > MAX_GROUP_MS)) {
      throw portError('EFBIG', 'the change would hold up the host for too long; make it in smaller parts');
    }
  }
}
