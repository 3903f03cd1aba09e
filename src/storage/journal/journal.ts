import type { Change } from '../../core/tree/change-set.js';
import { Editor, type Step } from '../../core/tree/editor.js';
import type { Extent } from '../../core/contents/extents.js';
import type { FsError } from '../../common/fs-error.js';
import type { Watches } from '../../core/watch/watches.js';
import { type Batch, buildBatch } from './batch.js';
import { CheckpointSchedule } from '../table/checkpoint-schedule.js';
import { checkSound, openImage, type State } from '../table/image.js';
import type { Head } from '../format/log-record.js';
import { decodeNews, type News } from './news.js';
import type { PagedTree } from '../table/paged-tree.js';
import { abandon, asFsError, type Pending, replay, withFilesOf } from './pending.js';
import type { Preloads } from '../packs/preloads.js';
import type { Commit, Store, Tail } from '../store.js';
import { difference } from './tree-difference.js';
import type { Tuning } from '../tuning.js';

/** After losing the race this often, a tab takes the lock, so that a busy neighbour cannot starve it. */
const LOSSES_BEFORE_LOCKING = 2;

export interface JournalListener {
  /** The head has moved, by a commit of this tab (then `own` is given) or of another. */
  advanced(head: Head, own?: Batch): void;
  /** The quota is full. Yields whenever something may have been freed. */
  makeRoom(needsData: boolean, catchUp: () => Promise<void>): AsyncIterator<undefined, void>;
}

/** A batch, with what it takes to finish it once it is stored. */
interface Sealed extends Batch {
  /** How much of the queue it holds. */
  readonly count: number;
  readonly reclaimed: number;
  readonly preloaded: Set<Extent>;
  readonly deliver: () => void;
}

/**
 * Keeps the tree in memory equal to the stored log plus this tab's pending steps.
 * One commit is in flight at a time, and what arrives meanwhile joins the next.
 */
export class Journal {
  readonly tree: Editor;
  rows: PagedTree;
  head: Head;
  /** The latest loss of changes that were already answered. */
  failure: FsError | undefined;
  /** For the next commit to record. */
  reclaimed = 0;
  wantsTurn = false;
  #schedule: CheckpointSchedule;
  #queue: Pending[] = [];
  #sealed: Sealed | undefined;
  #running: Promise<void> | undefined;

  constructor(
    readonly store: Store,
    state: State,
    readonly tuning: Tuning,
    readonly watches: Watches,
    readonly preloads: Preloads,
    readonly listener: JournalListener,
    readonly readOnly: boolean,
  ) {
    this.rows = state.tree;
    this.tree = new Editor(state.tree);
    this.head = state.head;
    this.#schedule = new CheckpointSchedule(tuning, state.checkpoint, state.logBytes);
  }

  submit(steps: readonly Step[], waiter?: Pending['waiter']): void {
    this.#queue.push({ steps, waiter });
    this.#running ??= Promise.resolve().then(() => this.#run());
  }

  /** With no steps, this waits for earlier ones and for the tab to be up to date. */
  storeSteps(steps: readonly Step[] = []): Promise<void> {
    return new Promise((resolve, reject) => this.submit(steps, { resolve, reject }));
  }

  /** Makes a change of the storage layer's own. */
  edit(run: (tree: Editor) => void): Promise<void> {
    const step = { run };
    this.tree.perform(step);
    return this.storeSteps([step]);
  }

  unstoredChanges(): Change[] {
    return [...(this.#sealed?.changes ?? []), ...this.tree.changes.all];
  }

  /** Writes a checkpoint if that would shorten the next mount noticeably, and waits until all is quiet. */
  async settle(): Promise<void> {
    this.#schedule.idle(this.head.position);
    if (this.#checkpointIsDue()) this.submit([]);
    await this.#running;
  }

  async #run(): Promise<void> {
    while (this.#queue.length || (this.#schedule.current.round && this.#checkpointIsDue())) {
      const writes = this.#hasWrites();
      const asked = new Set(writes ? [] : this.#queue);
      try {
        if (writes) await this.#commit();
        else {
          await this.#catchUp();
          if (!this.#hasWrites()) for (const { waiter } of this.#remove(asked)) waiter?.resolve();
        }
      } catch (error) {
        if (writes) this.#rollBack(asFsError(error));
        else for (const { waiter } of this.#remove(asked)) waiter?.reject(asFsError(error));
      }
    }
    this.#running = undefined;
  }

  #remove(pendings: Set<Pending>): Pending[] {
    const removed = this.#queue.filter((pending) => pendings.has(pending));
    this.#queue = this.#queue.filter((pending) => !pendings.has(pending));
    return removed;
  }

  #hasWrites(): boolean {
    return !!(this.tree.changes.all.length || this.reclaimed) || this.wantsTurn || this.#checkpointIsDue();
  }

  #checkpointIsDue(): boolean {
    return !this.readOnly && this.#schedule.isDue(this.head.position);
  }

  /** Stores the queue, or the front of it, as one record. */
  async #commit(): Promise<void> {
    let count: number | undefined;
    let room: AsyncIterator<undefined, void> | undefined;
    for (let losses = 0; this.#hasWrites();) {
      try {
        const stored =
          losses < LOSSES_BEFORE_LOCKING
            ? await this.store.append(this.#seal(count))
            : await this.store.appendLocked(this.head.position, (tail) => this.#absorbAndSeal(tail, count));
        if (stored) return await this.#confirm();
        losses++;
        await this.#catchUp();
      } catch (error) {
        const { commit } = this.#sealed ?? {};
        if (asFsError(error).code !== 'ENOSPC' || !commit) throw error;
        const removals = this.#countWithoutData();
        if (commit.checkpoint) this.#schedule.postpone(this.head.position);
        // A removal must not fail for the sake of a write that came after it.
        else if (commit.packs.length && removals && count === undefined) count = removals;
        else {
          room ??= this.listener.makeRoom(!!commit.packs.length, () => this.#catchUp());
          if ((await room.next()).done) throw error;
        }
      }
    }
  }

  /** How many pendings at the front of the queue change something, but bring no contents. */
  #countWithoutData(): number {
    let count = 0;
    this.#rebase(undefined, () => {
      const { all } = this.tree.changes;
      if (all.some(({ entry }) => entry?.extents.some(({ pack }) => pack < 0))) return true;
      count = all.length && this.#queue.length;
      return false;
    });
    return count;
  }

  #seal(count?: number): Commit {
    const sealNow = (): true => {
      const changes = this.tree.takeChanges().all.filter(({ before, entry }) => before !== entry);
      const { reclaimed, wantsTurn, rows, tuning } = this;
      const checkpoint = this.#schedule.current;
      checkpoint.markChanged(changes);
      const batch = buildBatch(changes, this.head, {
        reclaimed,
        wantsTurn,
        advance: this.#schedule.isDue(this.head.position, changes.length)
          ? (head, places) => checkpoint.advance(rows, head, places, tuning)
          : undefined,
      });
      const preloaded = this.preloads.wanted(rows, changes);
      const deliver = this.watches.prepare(rows, changes);
      this.#sealed = { ...batch, count: this.#queue.length, reclaimed, preloaded, deliver };
      return true;
    };
    if (count !== undefined) {
      this.#rebase(undefined, () => this.#queue.length === count && sealNow());
    }
    if (!this.#sealed) sealNow();
    return (this.#sealed as Sealed).commit;
  }

  #absorbAndSeal(tail: Tail, count: number | undefined): Commit | undefined {
    const news = decodeNews(tail, this.head.position);
    // Contents to preload, and a fresh image, cannot be waited for under the lock.
    if (!news) return undefined;
    const wanted = this.preloads.wantedBy(this.rows, news.records);
    this.#absorb(news);
    void this.preloads.load(wanted);
    return this.#hasWrites() ? this.#seal(count) : undefined;
  }

  #confirm(): Promise<void> | undefined {
    const sealed = this.#sealed as Sealed;
    const { head, commit, preloaded } = sealed;
    this.#sealed = undefined;
    for (const [extent, { pack, offset }] of sealed.placements) {
      extent.pack = pack;
      extent.offset = offset;
      extent.source &&= undefined;
      // A view that stayed would keep its whole slab alive.
      extent.bytes = preloaded.has(extent) ? extent.bytes?.slice() : undefined;
      extent.hold?.(-1);
      extent.hold &&= undefined;
    }
    this.reclaimed -= sealed.reclaimed;
    this.wantsTurn &&= !head.wantsTurn;
    this.head = head;
    this.#schedule.logged(commit.record.length);
    this.#schedule.adopt(sealed.checkpoint);
    const done = this.#queue.splice(0, sealed.count);
    this.listener.advanced(head, sealed);
    const finish = (): undefined => {
      sealed.deliver();
      for (const { waiter } of done) waiter?.resolve();
    };
    return preloaded.size ? this.preloads.load(preloaded).then(finish) : finish();
  }

  async #catchUp(): Promise<void> {
    const news = decodeNews(await this.store.readAfter(this.head.position), this.head.position);
    if (!news) return this.#reload();
    if (this.preloads.any) await this.preloads.load(this.preloads.wantedBy(this.rows, news.records));
    this.#absorb(news);
  }

  #absorb({ records, checkpoint }: News): void {
    if (this.#sealed && records[0]?.head.nonce === this.#sealed.head.nonce) {
      void this.#confirm();
      records = records.slice(1);
    }
    if (!records.length && !this.#sealed) return;
    this.#rebase(() => {
      this.#schedule.adopt(checkpoint);
      for (const { head, rows, size } of records) {
        this.watches.prepare(this.tree, this.tree.putAll(rows))();
        this.#schedule.logged(size, rows);
        this.listener.advanced((this.head = head));
      }
    });
  }

  async #reload(): Promise<void> {
    const state = await this.store.load(openImage);
    checkSound(state);
    await this.preloads.load(this.preloads.wanted(state.tree));
    this.#rebase(() => {
      const { tree } = this;
      const changes = this.watches.any || tree.files.any ? difference(this.rows, state.tree) : [];
      tree.replaceRows((this.rows = state.tree), changes);
      this.#schedule = new CheckpointSchedule(this.tuning, state.checkpoint, state.logBytes);
      this.watches.prepare(tree, changes)();
      this.listener.advanced((this.head = state.head));
    });
  }

  /**
   * Takes back the pending steps, runs `onStored` on the tree as it is stored, and replays them.
   * `onReplayed` is called after each one, until it returns true.
   */
  #rebase(onStored?: () => void, onReplayed?: () => boolean): void {
    const { tree } = this;
    const queue = this.#queue;
    withFilesOf(tree, queue, () => {
      tree.undo(this.unstoredChanges());
      tree.takeChanges();
      this.#sealed = undefined;
      this.#queue = [];
      onStored?.();
      for (const pending of queue) {
        if (!replay(tree, pending)) continue;
        this.#queue.push(pending);
        if (onReplayed?.()) onReplayed = undefined;
      }
    });
  }

  /** Everything pending goes, not only the failed commit: what is stored must stay a prefix of what was done. */
  #rollBack(error: FsError): void {
    if (this.#checkpointIsDue()) this.#schedule.postpone(this.head.position);
    this.reclaimed = 0;
    this.wantsTurn = false;
    const queue = this.#queue;
    const lost = queue.filter(({ steps }) => steps.length);
    // Those with no steps only want to be up to date, which may still be possible.
    this.#queue = queue.filter(({ steps }) => !steps.length);
    this.#rebase();
    for (const pending of lost) {
      if (!pending.waiter) this.failure = error;
      abandon(this.tree, pending, error);
    }
  }
}
