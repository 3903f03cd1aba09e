import { sleep } from '../../common/pacing.js';
import type { PackInfo } from '../store.js';
import { collectGarbage } from './ballast.js';
import type { Connection } from './connection.js';
import { META } from './database.js';
import { mayBeLevelDb } from './engine-quirks.js';
import { ABSENT, COMPACTION_STEPS, writeInVain } from './leveldb.js';
import { estimate } from './storage-manager.js';

/** A change of the usage by less than this is not worth any work: a compaction leaves a few kilobytes itself. */
const NOISE_BYTES = 24 << 10;
const POLL_MS = 100;
/** How long a compaction is waited for. */
const MAX_POLLS = 100;
/** The files of collected Blobs are removed 2 to 5 seconds later. */
const BLOB_DELAYS_MS = [0, 500, 1000, 1000, 500, 1000, 2000];

/**
 * Makes the browser stop counting against the quota what is no longer stored. Chromium goes on counting:
 * - everything that it counted at the last write that it allowed, even if the room has come back since;
 * - a deleted Blob, until the objects that were read from it are garbage collected;
 * - on LevelDB, refused and deleted values, until it compacts.
 */
export class Reclaimer {
  /** Nothing more was to be had at the last try, and no contents have been stored since. */
  isFull = false;
  readonly #connection: Connection;
  /** The Blob packs that were read, with their sizes then. */
  readonly #opened = new Map<number, number>();
  /** Some of those, or of another tab's, have been deleted, and their room may still come back. */
  #awaitsBlobs = false;
  /** The usage when there was last no more to get back. */
  #settledAt = NaN;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  noteOpened(id: number, size: number): void {
    this.#opened.set(id, size);
  }

  /** Yields whenever there may be more room. `stored` are the packs that there are. */
  async *reclaim(stored: readonly PackInfo[], awaitsOthers: boolean): AsyncGenerator<undefined, void> {
    this.#noteDeletedBlobs(stored);
    this.#awaitsBlobs ||= awaitsOthers;
    await collectGarbage();
    let least = await this.#recount();
    yield;
    const mayHaveFallenTo = (usage: number): boolean => {
      const isNoLess = usage >= least - NOISE_BYTES;
      least = Math.min(least, usage);
      return !isNoLess;
    };
    const isSettled = (): boolean => !this.#awaitsBlobs && Math.abs(least - this.#settledAt) <= NOISE_BYTES;
    this.isFull = isSettled();
    if (this.isFull) return;
    for (const step of (await this.#isLevelDb()) ? COMPACTION_STEPS : []) {
      await step(this.#connection);
      if (mayHaveFallenTo(await this.#steadyUsage())) yield;
      if (isSettled()) break;
    }
    for (const delay of this.#awaitsBlobs ? BLOB_DELAYS_MS : []) {
      await Promise.all([collectGarbage(), sleep(delay)]);
      if (mayHaveFallenTo(await this.#recount())) yield;
    }
    this.#awaitsBlobs = false;
    this.#settledAt = least;
    this.isFull = true;
  }

  #noteDeletedBlobs(stored: readonly PackInfo[]): void {
    const sizes = new Map(stored.map(({ id, size }) => [id, size]));
    for (const [id, size] of this.#opened) {
      if (sizes.get(id) === size) continue;
      this.#opened.delete(id);
      this.#awaitsBlobs = true;
    }
  }

  /** A transaction that only deletes is always allowed. NaN where the browser does not tell its usage. */
  async #recount(): Promise<number> {
    await this.#connection.run([META], 'readwrite', (transaction) => {
      transaction.objectStore(META).delete(ABSENT);
      return () => undefined;
    });
    return (await estimate()).usage ?? NaN;
  }

  /** A compaction first takes more room, and frees all at its end. */
  async #steadyUsage(): Promise<number> {
    let usage = -Infinity;
    for (let polls = 0; polls < MAX_POLLS; polls++) {
      await sleep(POLL_MS);
      const before = usage;
      usage = await this.#recount();
      if (!(Math.abs(usage - before) > NOISE_BYTES)) break;
    }
    return usage;
  }

  async #isLevelDb(): Promise<boolean> {
    if (!mayBeLevelDb()) return false;
    const before = await this.#recount();
    await writeInVain(this.#connection, { values: 1, bytes: 1 });
    return (await this.#recount()) !== before;
  }
}
