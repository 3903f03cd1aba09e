import { Pacer, sleep } from '../../../common/pacing.js';
import type { Workspace } from '../../../engine.js';
import { MAX_GROUP_MS, MAX_GROUP_ROWS } from '../protocol/limits.js';
import { portError } from '../protocol/messages.js';

/** Work that takes longer than this is followed by a rest of the same length. */
const LONG_WORK_MS = 100;
/** What groups may have cost before they are waited for. Until then they take memory, and a rebase repeats them. */
const MAX_UNSTORED = { rows: 200_000, time: 1000 };
/** Storing more rows than this is work of the guest's, and not just a slow disk. */
const LARGE_COMMIT_ROWS = 50_000;

/** When work that began at `start`, and has ended just now, may be followed by more. */
export function endOfRest(start: number): number {
  const now = performance.now();
  return now - start > LONG_WORK_MS ? now + (now - start) : 0;
}

export async function restUntil(end: number): Promise<void> {
  const rest = end - performance.now();
  if (rest > 0) await sleep(rest);
}

/**
 * Shares the host's thread and memory out to one guest, so that the host's own work goes on. It counts time and rows.
 * Whatever else takes memory until it is stored is charged as the rows that would take as much.
 */
export class Allowance {
  readonly #workspace: Workspace;
  #pacer = new Pacer();
  #endOfRest = 0;
  #unstored = { rows: 0, time: 0 };
  #rowsInExchange = 0;
  /** The time in which the guest's steps hold the thread without a pause. */
  #stint: { readonly start: number; rows: number } | undefined;

  constructor(workspace: Workspace) {
    this.#workspace = workspace;
  }

  beginExchange(): void {
    this.#pacer = new Pacer();
    this.#rowsInExchange = 0;
  }

  /** An exchange holds on to what its groups have made and opened, so it ends once they have cost this much. */
  get isExchangeFull(): boolean {
    return this.#rowsInExchange > MAX_GROUP_ROWS;
  }

  get mustWait(): boolean {
    return this.#pacer.isDue || this.#mustStore || this.#endOfRest > performance.now();
  }

  async wait(): Promise<void> {
    if (this.#mustStore) await this.store().catch(() => undefined);
    await restUntil(this.#endOfRest);
    await this.#pacer.pauseIfDue();
  }

  /** Waits until the groups so far are stored or given up. */
  async store(): Promise<void> {
    const [start, isLarge] = [performance.now(), this.#unstored.rows > LARGE_COMMIT_ROWS];
    try {
      await this.#workspace.flush();
    } finally {
      this.#unstored = { rows: 0, time: 0 };
      if (isLarge) this.#restAfter(start);
    }
  }

  /** Runs a group for the first time. */
  spend<T>(work: () => T): T {
    this.#endStint();
    this.#stint = { start: performance.now(), rows: 0 };
    try {
      return work();
    } finally {
      this.#endStint();
    }
  }

  /** Call it before each step. Those that a rebase runs again share one stint, which lasts as long as the rebase. */
  beginStep(): void {
    if (this.#stint) return this.check();
    this.#stint = { start: performance.now(), rows: 0 };
    queueMicrotask(() => this.#endStint());
  }

  charge(rows: number): void {
    if (this.#stint) this.#stint.rows += rows;
  }

  /** Throws if the stint has had its share. */
  check(): void {
    const stint = this.#stint;
    if (stint && (stint.rows > MAX_GROUP_ROWS || performance.now() - stint.start > MAX_GROUP_MS)) {
      throw portError('EFBIG', 'the change would hold up the host for too long; make it in smaller parts');
    }
  }

  get #mustStore(): boolean {
    return this.#unstored.rows > MAX_UNSTORED.rows || this.#unstored.time > MAX_UNSTORED.time;
  }

  #endStint(): void {
    if (!this.#stint) return;
    const { start, rows } = this.#stint;
    this.#stint = undefined;
    this.#unstored.rows += rows;
    this.#unstored.time += performance.now() - start;
    this.#rowsInExchange += rows;
    this.#restAfter(start);
  }

  #restAfter(start: number): void {
    this.#endOfRest = Math.max(this.#endOfRest, endOfRest(start));
  }
}
