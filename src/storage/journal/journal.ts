import { FsError } from '../../common/fs-error.js';
import type { Preview } from '../../core/tree/change-set.js';
import { Editor } from '../../core/tree/editor.js';
import { uniqueId } from '../../core/tree/ids.js';
import { type Step, StepList } from '../../core/steps/step.js';
import { STAGING } from '../../core/tree/tree.js';
import { Watches } from '../../core/watch/watches.js';
import type { Head, LogRecord } from '../format/log-record.js';
import { entryAfter } from '../format/patch.js';
import type { Provisioner } from '../packs/provisioner.js';
import type { AppendResult, Commit, PackSource, Store, Tail } from '../store.js';
import { CheckpointSchedule } from '../table/checkpoint-schedule.js';
import { checkSound, openImage, type State } from '../table/image.js';
import type { PagedTree } from '../table/paged-tree.js';
import type { Lease } from '../tabs/lease.js';
import type { Tuning } from '../tuning.js';
import { type AdvanceCheckpoint, type Batch, buildBatch, progressOf } from './batch.js';
import { FullQuota } from './full-quota.js';
import {
  abandon,
  asFsError,
  type Group,
  type GroupKind,
  isAnswered,
  isGuests,
  type Waiter,
} from '../../core/steps/group.js';
import { type Correction, sizeOfPacks, withPacks } from './ledger.js';
import { Queue, type Sealed } from '../../core/steps/queue.js';
import { type DecodedTail, decodeTail } from './tail.js';
import { copyRows, findDifferences } from './tree-difference.js';

/** After losing the race this often, a tab takes the lock, so that a busy neighbour cannot starve it. */
const LOSSES_BEFORE_LOCKING = 2;

export interface JournalListener {
  committed(batch: Batch): void;
  /** The head has moved on from `previous` by other tabs' commits. */
  adopted(previous: Head, wantsTurn: boolean): void;
  /** Groups have been added to the queue, or have left it. */
  queueChanged(): void;
  /** The quota is full. Yields whenever something may have been freed. */
  makeRoom(refused: Commit, catchUp: () => Promise<void>): AsyncIterator<undefined, void>;
}

export interface JournalParts {
  readonly store: Store;
  readonly tuning: Tuning;
  readonly lease: Lease;
  readonly provisioner: () => Provisioner;
  readonly listener: JournalListener;
  readonly readOnly: boolean;
}

/** A batch, with what there is to do once it is stored. */
interface Flight {
  readonly batch: Batch;
  readonly provide: (batch: Batch) => Promise<void> | undefined;
  readonly tellWatchers: () => void;
}

/** What came of one try to store the queue. Under the lock, there may turn out to be nothing to seal. */
type Attempt =
  | { readonly flight: Flight; readonly result: AppendResult | FsError }
  | { readonly flight: undefined; readonly result: 'lost' };

/**
 * Keeps the tree in memory equal to the stored log plus the queue.
 * One commit is in flight at a time, and what arrives meanwhile joins the next.
 */
export class Journal {
  /** Names this mount in the log. */
  readonly author = uniqueId();
  readonly rows: PagedTree;
  readonly editor: Editor;
  readonly queue: Queue;
  readonly watches: Watches;
  readonly #parts: JournalParts;
  #head: Head;
  #schedule: CheckpointSchedule;
  #failure: FsError | undefined;
  #groupCount = 0;
  #corrections: Correction[] = [];
  #wantsTurn = false;
  /** A commit has failed with a guest's groups in the queue, and is being tried without any. */
  #leavesGuestsOut = false;
  #running: Promise<void> | undefined;

  constructor(state: State, parts: JournalParts) {
    let fileBytes = state.head.used;
    state.tree.each(STAGING, ({ size }) => (fileBytes -= size));
    this.rows = state.tree;
    this.editor = new Editor(state.tree, fileBytes);
    this.queue = new Queue(this.editor);
    this.queue.noteProgress(state.progress);
    this.watches = new Watches(this.editor);
    this.#parts = parts;
    this.#head = state.head;
    this.#schedule = new CheckpointSchedule(parts.tuning, state.checkpoint, state.logBytes);
  }

  get head(): Head {
    return this.#head;
  }

  /** The latest failed commit that took back changes that were already answered. */
  get failure(): FsError | undefined {
    return this.#failure;
  }

  /** The size of the stored metadata. */
  get tableBytes(): number {
    return this.#schedule.current.tableBytes;
  }

  commitLater(steps: StepList): void {
    this.#enqueue(steps, 'answered');
  }

  commit(steps: StepList, kind: GroupKind = 'awaited'): Promise<void> {
    return new Promise((resolve, reject) => this.#enqueue(steps, kind, { resolve, reject }));
  }

  /** Waits until the groups so far are stored or given up, and the tab is up to date. */
  flush(): Promise<void> {
    return this.commit(new StepList(), 'internal');
  }

  /** Makes a change of the storage layer's own. */
  edit(step: Step, kind: 'internal' | 'optional' = 'internal'): Promise<void> {
    this.editor.perform(step);
    return this.commit(new StepList(step), kind);
  }

  /** Takes over a group that another mount could not store. Resolves when it is in the log, by whichever tab. */
  inherit(group: Omit<Group, 'waiter'>): Promise<void> {
    return new Promise((resolve, reject) => {
      this.queue.apply({ ...group, waiter: { resolve, reject } });
      this.#wake();
    });
  }

  correctLedger(correction: Correction): Promise<void> {
    this.#corrections.push(correction);
    return this.flush();
  }

  /** Asks other tabs to let a transaction of this one through. */
  askForTurn(): Promise<void> {
    this.#wantsTurn = true;
    return this.flush();
  }

  /** Writes a checkpoint if that would shorten the next mount noticeably, and waits until all is quiet. */
  async settle(): Promise<void> {
    this.#schedule.idle(this.#head.position);
    if (this.#checkpointIsDue()) this.#enqueue(new StepList(), 'internal');
    await this.#running;
  }

  #enqueue({ steps, bytes }: StepList, kind: GroupKind, waiter?: Waiter): void {
    // The port has limits of its own on what a guest may keep waiting.
    if (isGuests({ steps })) bytes = 0;
    this.queue.add({ kind, steps, bytes, author: this.author, number: steps.length && ++this.#groupCount, waiter });
    this.#wake();
  }

  #wake(): void {
    this.#running ??= Promise.resolve().then(() => this.#run());
    this.#parts.listener.queueChanged();
  }

  async #run(): Promise<void> {
    try {
      while (this.queue.groups.length || (this.#schedule.current.round && this.#checkpointIsDue())) {
        if (this.#hasWrites()) await this.#commitOrRollBack();
        else await this.#answerWithoutWriting();
        this.#parts.listener.queueChanged();
      }
    } catch (error) {
      // The tree is not whole, so nothing can be stored or undone. The groups stay in the queue, for a will.
      for (const group of this.queue.groups) abandon(this.editor, group, error);
    }
    this.watches.forgetLatecomers();
    this.#running = undefined;
  }

  /** Asked right before every commit is built, and before every answer that needs none. */
  #hasWrites(): boolean {
    this.editor.checkWhole();
    return !!(this.editor.changes.all.length || this.#corrections.length) || this.#wantsTurn || this.#checkpointIsDue();
  }

  #checkpointIsDue(changedRows = 0): boolean {
    return !this.#parts.readOnly && this.#schedule.isDue(this.#head.position, changedRows);
  }

  /** The groups change nothing here. That is an answer only if they change nothing on top of other tabs' commits either. */
  async #answerWithoutWriting(): Promise<void> {
    const asked = new Set(this.queue.groups);
    const leave = (): Group[] => {
      const groups = this.queue.groups.filter((group) => asked.has(group));
      this.queue.take(groups);
      return groups;
    };
    try {
      await this.#catchUp();
      if (!this.#hasWrites()) for (const { waiter } of leave()) waiter?.resolve();
    } catch (error) {
      for (const { waiter } of leave()) waiter?.reject(asFsError(error));
    }
  }

  /** A guest may be the cause of a failure, so the rest of the queue goes only if it fails alone too (invariant 17). */
  async #commitOrRollBack(): Promise<void> {
    try {
      await this.#commit();
    } catch (error) {
      if (this.#leavesGuestsOut || !this.queue.groups.some(isGuests)) return this.#rollBack(asFsError(error));
      this.editor.checkWhole();
      this.queue.giveUp(isGuests, asFsError(error));
      this.#leavesGuestsOut = true;
      await this.#commitOrRollBack();
    } finally {
      this.#leavesGuestsOut = false;
    }
  }

  /** Stores the queue, or the front of it, as one record. */
  async #commit(): Promise<void> {
    const fullQuota = new FullQuota(this.queue, {
      postponeCheckpoint: () => this.#schedule.postpone(this.#head.position),
      makeRoom: (refused) => this.#parts.listener.makeRoom(refused, () => this.#catchUp()),
    });
    for (let losses = 0; this.#hasWrites();) {
      const { flight, result } = await this.#append(losses >= LOSSES_BEFORE_LOCKING, fullQuota.end);
      if (result === 'stored') return this.#finish(flight);
      if (typeof result === 'object') {
        if (result.code === 'ENOSPC' && (await fullQuota.remedy(flight.batch.commit, result))) continue;
        throw result;
      }
      if (result === 'stranded') this.#countAsDead(flight.batch.commit);
      losses++;
      await this.#catchUp();
    }
  }

  async #append(isLocked: boolean, end: Group | undefined): Promise<Attempt> {
    const { store } = this.#parts;
    const { position } = this.#head;
    let flight: Flight | undefined;
    const seal = (): Commit => (flight = this.#seal(end)).batch.commit;
    const appending = isLocked
      ? store.appendLocked(position, (tail, packs) => this.#adoptAndSeal(tail, position, packs, seal))
      : store.append(seal());
    const result = await appending.catch(asFsError);
    if (flight) return { flight, result };
    if (typeof result === 'object') throw result;
    return { flight, result: 'lost' };
  }

  #seal(end: Group | undefined): Flight {
    if (this.#leavesGuestsOut) end = this.queue.groups.find((group) => group === end || isGuests(group));
    return this.queue.seal(end, (sealed) => ({
      batch: this.#encode(sealed),
      provide: this.#parts.provisioner().whenSealed({ tree: this.rows, changes: sealed.changes }),
      tellWatchers: this.watches.prepare(sealed.changes, 'this tab'),
    }));
  }

  #encode(sealed: Sealed): Batch {
    const checkpoint = this.#schedule.current;
    checkpoint.markChanged(sealed.changes);
    const advance: AdvanceCheckpoint = (head, placements) =>
      checkpoint.advance(
        this.rows,
        { head, placements, progress: [...this.queue.progress, ...progressOf(sealed)] },
        this.#parts.tuning,
      );
    const { metadataBytes } = this.#schedule;
    const extras = { corrections: [...this.#corrections], wantsTurn: this.#wantsTurn, metadataBytes };
    return buildBatch(sealed, this.#head, extras, this.#checkpointIsDue(sealed.changes.length) ? advance : undefined);
  }

  /** Runs under the lock. A tab that would have to load everything again gives the lock up for that. */
  #adoptAndSeal(
    stored: Tail,
    position: number,
    packs: PackSource,
    seal: () => Commit,
  ): Commit | undefined | Promise<Commit | undefined> {
    // After a lost connection this runs a second time, when part of the tail has been adopted.
    const tail = position === this.#head.position ? decodeTail(stored, position) : undefined;
    if (!tail) return undefined;
    const proceed = (): Commit | undefined => {
      this.#adopt(tail);
      return this.#hasWrites() ? seal() : undefined;
    };
    return this.#provideFor(tail.records, packs)?.then(proceed) ?? proceed();
  }

  async #finish({ batch, provide, tellWatchers }: Flight): Promise<void> {
    // Until the chunks are marked as stored they are in memory, so they can be read all the while.
    const providing = provide(batch);
    if (providing) await providing;
    for (const [chunk, { pack, offset }] of batch.placements) chunk.markStored(pack, offset);
    this.#head = batch.head;
    this.#corrections = this.#corrections.filter((correction) => !batch.corrections.includes(correction));
    if (batch.wantsTurn) this.#wantsTurn = false;
    this.#schedule.logged(batch.commit.record.length);
    this.#schedule.adopt(batch.checkpoint);
    this.queue.confirm();
    this.queue.noteProgress(progressOf(batch));
    this.#parts.lease.advanceTo(batch.head.position);
    this.#parts.listener.committed(batch);
    tellWatchers();
    for (const { waiter } of batch.groups) waiter?.resolve();
  }

  #countAsDead({ packs }: Commit): void {
    if (packs.length) this.#corrections.push((ledger) => withPacks(ledger, packs, sizeOfPacks(packs)));
  }

  /** Everything in the queue goes, not only the failed commit: what is stored must stay a prefix of what was done. */
  #rollBack(error: FsError): void {
    this.editor.checkWhole();
    if (this.#checkpointIsDue()) this.#schedule.postpone(this.#head.position);
    this.#corrections = [];
    this.#wantsTurn = false;
    // Groups without a number only want to be up to date, which may still be possible. One whose steps have all become
    // moot goes too, or the log would take its number to mean that the groups before it are stored.
    const lost = this.queue.giveUp(({ number }) => number > 0, error);
    if (
      lost.some((group) => group.steps.length && isAnswered(group) && group.author === this.author && !isGuests(group))
    )
      this.#failure = error;
  }

  async #catchUp(): Promise<void> {
    const { store, lease } = this.#parts;
    const { position } = this.#head;
    const readTail = async (): Promise<DecodedTail | undefined> =>
      decodeTail(await store.readAfter(position), position);
    let tail = await readTail();
    if (tail && lease.reaches(position + tail.records.length)) return this.#provideAndAdopt(tail);
    // What was read before the lease reached it may have been compacted since.
    await lease.reachEverything();
    try {
      tail &&= await readTail();
      await (tail ? this.#provideAndAdopt(tail) : this.#reload());
    } finally {
      lease.narrow();
    }
  }

  async #provideAndAdopt(tail: DecodedTail): Promise<void> {
    const providing = this.#provideFor(tail.records, this.#parts.store);
    if (providing) await providing;
    this.#adopt(tail);
  }

  #provideFor(records: readonly LogRecord[], packs: PackSource): Promise<void> | undefined {
    if (!records.length) return undefined;
    const preview = (): Preview =>
      this.queue.preview((editor) => records.forEach((record) => applyRecord(editor, record)));
    return this.#parts.provisioner().beforeAdopting(preview, packs);
  }

  #adopt({ records, checkpoint }: DecodedTail): void {
    if (!records.length && !this.queue.sealed) return;
    const wantsTurn = records.some((record) => record.wantsTurn);
    this.#moveTo(records.at(-1)?.head ?? this.#head, wantsTurn, () => {
      this.#schedule.adopt(checkpoint);
      for (const record of records) {
        this.watches.adopt((editor) => applyRecord(editor, record));
        this.#schedule.logged(record.size, record.rows);
        this.queue.noteProgress(record.progress);
      }
    });
  }

  /** Loads everything again, and takes in the difference like any other change. */
  async #reload(): Promise<void> {
    const { store, provisioner, tuning } = this.#parts;
    const { queue } = this;
    const state = await store.load(openImage);
    checkSound(state);
    const differing = await findDifferences(this.rows, state.tree);
    // The comparison saw this tab's own changes in these rows, and not what is stored in them.
    const places = [...differing, ...queue.unstoredChanges()];
    await provisioner().beforeAdopting(() => queue.preview((tree) => copyRows(tree, state.tree, places)), store);
    this.#moveTo(state.head, false, () => {
      this.#schedule = new CheckpointSchedule(tuning, state.checkpoint, state.logBytes);
      this.watches.adopt((editor) => copyRows(editor, state.tree, places));
      queue.noteProgress(state.progress);
    });
  }

  /** Puts other tabs' commits, which `applyCommits` applies, under the queue. */
  #moveTo(head: Head, wantsTurn: boolean, applyCommits: () => void): void {
    const previous = this.#head;
    this.queue.rebase(applyCommits);
    this.#head = head;
    this.#parts.lease.advanceTo(head.position);
    this.#parts.listener.adopted(previous, wantsTurn);
  }
}

function applyRecord(editor: Editor, { rows }: LogRecord): void {
  for (const row of rows) editor.put(row.dir, row.name, entryAfter(row, row.patch && editor.get(row.dir, row.name)));
}
