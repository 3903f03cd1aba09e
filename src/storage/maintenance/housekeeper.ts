import { inBackground } from '../../common/pacing.js';
import type { Editor } from '../../core/tree/editor.js';
import { MEMOS } from '../../core/tree/tree.js';
import { EMPTY_HEAD, type Ledger } from '../format/log-record.js';
import type { Batch } from '../journal/batch.js';
import { fullReserve } from '../journal/full-quota.js';
import { isUsers } from '../../core/steps/group.js';
import { afterSweep, sizeOfPacks } from '../journal/ledger.js';
import type { StagingArea } from '../journal/staging-area.js';
import { type Commit, MIN_RESERVE, type Peers } from '../store.js';
import type { Tuning } from '../tuning.js';
import { LOOSE_PACKS, mergePacks, SMALL_BLOBS } from './merge.js';
import { drawOnReserve } from './shrink.js';
import { sweep, type SweepParts } from './sweep.js';

const IDLE_MS = 500;
/** The tab that made the changes tidies up after them, unless it has gone. */
const IDLE_AFTER_ANOTHER_TAB_MS = 15_000;
/** A tab that is reading is given twice as long each time, up to this. */
const MAX_WAIT_FOR_READS_MS = 8000;
/** What could not be freed is tried again after twice as long each time, up to this. */
const MAX_RETRY_MS = 10 * 60_000;

/** A merge or a sweep reads all metadata, so each waits for work in proportion to that. */
const TABLE_BYTES_PER_LOOSE_PACK = { busy: 1 << 10, thorough: 8 << 10 };
const LOOSE_BYTES = 16 << 20;
const LOOSE_BYTES_PER_TABLE_BYTE = 16;

const NOTHING = EMPTY_HEAD.ledger;

export interface HousekeeperParts extends SweepParts {
  readonly staging: StagingArea;
  readonly tuning: Tuning;
  readonly peers: Peers | undefined;
}

/** Decides when to merge, sweep and checkpoint. Its failures lose nothing, so they wait for another time. */
export class Housekeeper {
  readonly #parts: HousekeeperParts;
  /** The last pass of work that was asked for. Passes run one at a time. */
  #pass: Promise<void> | undefined;
  /** What the last pass had to leave, and which should not set off the next at once. */
  #left = NOTHING;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #timerDelay = 0;
  /** The shortest delay that was asked for while the timer ran. With one, the tab was not idle. */
  #nextDelay: number | undefined;
  /** How many this tab has stored since the last pass. The ledger does not count them, so every pass looks. */
  #newSmallBlobs = 0;
  /** How many sweeps there had been when it last asked the other tabs for room. */
  #sweepsWhenAsked = 0;
  #isStopped = false;

  constructor(parts: HousekeeperParts) {
    this.#parts = parts;
    if (parts.peers) parts.peers.onShortOfRoom = (): void => void this.#letGo().catch(() => undefined);
  }

  afterCommit({ groups, changes, commit }: Batch): void {
    // A tab that only follows writes checkpoints too, and must not repeat the work of the one that made the changes.
    if (!changes.length) return;
    this.#newSmallBlobs += commit.packs.filter(SMALL_BLOBS.includes).length;
    if (!this.#pass && !this.#isStopped && this.#isDue('busy', this.#left))
      this.#startPass('busy').catch(() => undefined);
    const isOwnWork = this.#pass && !groups.some(isUsers);
    if (!isOwnWork) this.whenIdle();
  }

  afterAnotherTab(): void {
    this.whenIdle(IDLE_AFTER_ANOTHER_TAB_MS);
  }

  /** Tidies up once there has been no commit for a while, and if possible no read. */
  whenIdle(delay = IDLE_MS): void {
    const canWait = this.#timer && delay >= this.#timerDelay;
    this.#nextDelay = canWait ? Math.min(delay, this.#nextDelay ?? delay) : undefined;
    if (canWait || this.#isStopped) return;
    clearTimeout(this.#timer);
    this.#timerDelay = delay;
    const { reader } = this.#parts.contents;
    const { misses } = reader;
    this.#timer = inBackground(setTimeout(() => void this.#onTimer(delay, reader.misses > misses), delay));
  }

  async compact(): Promise<void> {
    await this.#parts.staging.removeAbandoned();
    await this.#startPass('thorough', true);
  }

  /** Yields whenever the commit is worth another try. It runs while that waits, so it must not wait for the journal. */
  async *makeRoom(
    refused: Pick<Commit, 'record' | 'packs' | 'reserve'>,
    catchUp: () => Promise<void>,
  ): AsyncGenerator<undefined, void> {
    const { journal, store, peers } = this.#parts;
    if (refused.reserve > MIN_RESERVE && (await store.releaseReserve(refused.reserve))) yield;
    // In two steps, since a tab that has not looked yet can fill the room that the first one makes.
    for (const kept of [MIN_RESERVE, 0]) if (kept >= refused.reserve) yield* drawOnReserve(store, kept);
    const wanted = refused.record.length + sizeOfPacks(refused.packs);
    const result = await sweep(this.#parts, { urgency: 'desperate', wanted }, catchUp).catch(() => undefined);
    if (result?.hasFreed) journal.correctLedger(afterSweep(result.basis, result.left)).catch(() => undefined);
    // Even a sweep that fails has deleted what it could.
    const mayHaveFreed = result?.hasFreed ?? true;
    if (mayHaveFreed) yield;
    const { sweeps } = journal.head.ledger;
    // What a pass has deleted shows in the ledger only after this commit.
    const asksOthers = mayHaveFreed || !!this.#pass || sweeps !== this.#sweepsWhenAsked;
    this.#sweepsWhenAsked = sweeps;
    yield* store.reclaim(asksOthers && peers?.askForRoom?.());
  }

  async stop(tidies: boolean): Promise<void> {
    this.#isStopped = true;
    clearTimeout(this.#timer);
    if (tidies) await this.#tidy();
  }

  async #letGo(): Promise<void> {
    await this.#parts.openPacks.afterSweep();
    await this.#parts.store.reclaim().next();
  }

  async #onTimer(delay: number, isReading: boolean): Promise<void> {
    this.#timer = undefined;
    if (this.#nextDelay) return this.whenIdle(this.#nextDelay);
    if (isReading && delay < MAX_WAIT_FOR_READS_MS) return this.whenIdle(2 * delay);
    await this.#tidy();
    if (this.#isDue('thorough') && !this.#timer) this.whenIdle(Math.min(2 * delay, MAX_RETRY_MS));
  }

  async #tidy(): Promise<void> {
    const { staging, journal } = this.#parts;
    await staging.removeAbandoned().catch(() => undefined);
    await this.#startPass('thorough').catch(() => undefined);
    await journal.settle();
  }

  #startPass(urgency: 'busy' | 'thorough', isForced = false): Promise<void> {
    const run = (): Promise<void> | undefined =>
      isForced || this.#isDue(urgency) ? this.#work(urgency, isForced) : undefined;
    const pass = (this.#pass ?? Promise.resolve()).then(run, run).finally(() => {
      if (this.#pass === pass) this.#pass = undefined;
    });
    return (this.#pass = pass);
  }

  async #work(urgency: 'busy' | 'thorough', isForced: boolean): Promise<void> {
    const { store, journal, tuning } = this.#parts;
    this.#left = journal.head.ledger;
    if (isForced || this.#isMergeDue(urgency, NOTHING)) {
      await mergePacks(store, journal, LOOSE_PACKS, Math.ceil(tuning.minLoosePacks / 2)).catch(() => undefined);
    }
    this.#newSmallBlobs = 0;
    await mergePacks(store, journal, SMALL_BLOBS, tuning.maxSmallBlobs).catch(() => undefined);
    const { basis, left, hasFreed, deadMemos } = await sweep(this.#parts, { urgency }, () => journal.flush());
    this.#left = left;
    // Within twice its size it stays, so that it is not made again and again.
    if (hasFreed && urgency === 'thorough') await store.releaseReserve(2 * fullReserve(left, journal.tableBytes));
    if (hasFreed || differ(basis, left)) await journal.correctLedger(afterSweep(basis, left));
    const removeDead = (editor: Editor): void => deadMemos.forEach((name) => editor.put(MEMOS, name, undefined));
    if (deadMemos.length) await journal.edit({ run: removeDead }, 'optional').catch(() => undefined);
  }

  #isDue(urgency: 'busy' | 'thorough', left = NOTHING): boolean {
    const { journal, tuning } = this.#parts;
    if (this.#newSmallBlobs >= tuning.maxSmallBlobs) return true;
    const { packed, garbage } = journal.head.ledger;
    const worthASweep = Math.max(tuning.minGarbage, (packed - garbage) / 4, journal.tableBytes);
    // A pass also walks what the last one had to leave, so that must not be most of what it finds.
    return garbage - left.garbage > Math.max(worthASweep, left.garbage / 2) || this.#isMergeDue(urgency, left);
  }

  #isMergeDue(urgency: 'busy' | 'thorough', left: Ledger): boolean {
    const { journal, tuning } = this.#parts;
    const { tableBytes, head } = journal;
    const packs = head.ledger.loosePacks - 2 * left.loosePacks;
    const bytes = head.ledger.looseBytes - 2 * left.looseBytes;
    const minPacks = urgency === 'busy' ? tuning.maxLoosePacks : tuning.minLoosePacks;
    if (packs >= Math.max(minPacks, tableBytes / TABLE_BYTES_PER_LOOSE_PACK[urgency])) return true;
    return bytes >= Math.max(LOOSE_BYTES, tableBytes * LOOSE_BYTES_PER_TABLE_BYTE);
  }
}

function differ(a: Ledger, b: Ledger): boolean {
  return a.packed !== b.packed || a.garbage !== b.garbage || a.loosePacks !== b.loosePacks;
}
