import { sleep } from '../../common/pacing.js';
import type { Place } from '../../core/tree/tree.js';
import type { Batch } from '../journal/batch.js';
import { defragment, isFragmented } from './defragment.js';
import type { Journal } from '../journal/journal.js';
import type { PackReader } from '../packs/pack-reader.js';
import type { Presence } from '../tabs/presence.js';
import type { StagingArea } from '../journal/staging-area.js';
import { sweep } from './sweep.js';

const IDLE_MS = 1000;
/** The browser's count of used space lags a deletion a little. */
const RECOUNT_DELAYS_MS = [0, 150];
/** Chromium removes the files of released Blobs 2 to 5 seconds later. */
const CLEANUP_DELAYS_MS = [2500, 3000];

async function* retries(delays: readonly number[]): AsyncGenerator<undefined, void> {
  for (const delay of delays) {
    if (delay) await sleep(delay);
    yield;
  }
}

/** Decides when to compact, defragment and checkpoint. Its failures lose nothing, so they wait for another time. */
export class Housekeeper {
  readonly #fragmented = new Map<number, Place>();
  #chores: Promise<void> | undefined;
  #sweeping: Promise<void> | undefined;
  /** Dead bytes that the last sweep could not free, and which should not set off the next at once. */
  #stuck = 0;
  #idleTimer: ReturnType<typeof setTimeout> | undefined;
  #busy = false;
  #stopped = false;

  constructor(
    readonly journal: Journal,
    readonly reader: PackReader,
    readonly presence: Presence,
    readonly staging: StagingArea,
  ) {}

  afterCommit({ changes }: Batch): void {
    for (const change of changes) {
      if (isFragmented(change.entry, this.journal.tuning)) this.#fragmented.set(change.entry.id, change);
    }
    if (this.#fragmented.size || this.#sweepIsDue()) this.#startChores();
    if (changes.length) this.whenIdle();
  }

  /** Tidies up once there has been no commit for a while. */
  whenIdle(): void {
    this.#busy = !!this.#idleTimer;
    if (this.#stopped || this.#idleTimer) return;
    this.#idleTimer = setTimeout(() => {
      this.#idleTimer = undefined;
      if (this.#busy) return this.whenIdle();
      this.#stuck = 0;
      void this.#tidy();
    }, IDLE_MS);
    // In Node, tidying is no reason to keep the process alive.
    (this.#idleTimer as { unref?(): void }).unref?.();
  }

  async compact(): Promise<void> {
    await this.staging.removeAbandoned();
    // One that is under way may have begun before the latest changes.
    await this.#sweeping?.catch(() => undefined);
    await this.#sweep();
  }

  /** Yields whenever the commit is worth another try. It runs while that waits, so it must not wait for the journal. */
  async *makeRoom(needsData: boolean, catchUp: () => Promise<void>): AsyncGenerator<undefined, void> {
    const { journal } = this;
    const { garbage } = journal.head;
    if (!needsData) await journal.store.releaseReserve();
    // Even a sweep that fails has deleted what it could.
    if (garbage) await sweep(journal, this.reader, this.presence, catchUp).catch(() => undefined);
    if (garbage || !needsData) yield* retries(RECOUNT_DELAYS_MS);
    this.reader.clear();
    if (await journal.store.releaseDeleted()) yield* retries(CLEANUP_DELAYS_MS);
  }

  async stop(tidy: boolean): Promise<void> {
    this.#stopped = true;
    clearTimeout(this.#idleTimer);
    this.#stuck = 0;
    if (tidy) await this.#tidy();
  }

  async #tidy(): Promise<void> {
    await this.staging.removeAbandoned().catch(() => undefined);
    this.#startChores();
    await this.#chores;
    await this.journal.settle();
  }

  #startChores(): void {
    this.#chores ??= this.#doChores().finally(() => (this.#chores = undefined));
  }

  async #doChores(): Promise<void> {
    const { journal } = this;
    try {
      do {
        for (const [id, place] of this.#fragmented) {
          this.#fragmented.delete(id);
          await defragment(journal, this.reader, place);
        }
        if (this.#sweepIsDue()) await this.#sweep();
      } while (this.#fragmented.size || this.#sweepIsDue());
    } catch {
      this.#stuck = journal.head.garbage;
    }
  }

  /** A sweep reads all metadata, so it waits for dead space in proportion to the whole. */
  #sweepIsDue(): boolean {
    const { head, reclaimed, tuning } = this.journal;
    return head.garbage - reclaimed - this.#stuck > Math.max(tuning.minGarbage, head.used / 4);
  }

  #sweep(): Promise<void> {
    const { journal } = this;
    const run = async (): Promise<void> => {
      const { garbage } = journal.head;
      this.#stuck = Math.min(await sweep(journal, this.reader, this.presence, () => journal.storeSteps()), garbage);
      journal.reclaimed = garbage - this.#stuck;
      await journal.storeSteps();
    };
    return (this.#sweeping ??= run().finally(() => (this.#sweeping = undefined)));
  }
}
