import { assertInvariant } from '../../common/assert.js';
import { FsError } from '../../common/fs-error.js';
import { markOf, stampOf, Trace } from '../steps/trace.js';
import { type Change, ChangeSet } from './change-set.js';
import type { Clock, Entry } from './entry.js';
import { nextRevision, uniqueId } from './ids.js';
import { OpenFiles } from './open-file.js';
import type { Step, StepList } from '../steps/step.js';
import { type Amount, addRow, Tallies } from './tallies.js';
import { BACKLINK, isHidden, type Place, type Tree } from './tree.js';

/** Hears of a row just before it is set, whatever sets it: an operation, undoing, or another tab's change. */
export type RowObserver = (dir: number, name: string, before: Entry | undefined, entry: Entry | undefined) => void;

/** The only way to change a tree: all or nothing, with a record of the changes. */
export class Editor implements Tree, Clock {
  readonly files = new OpenFiles();
  readonly observers = new Set<RowObserver>();
  readonly tallies: Tallies = new Tallies(this);
  /** How much the tree has grown since this editor was made. */
  readonly growth: Amount = { bytes: 0, entries: 0 };
  /** The running step's time. */
  now = 0;
  /** The changes made since `takeChanges`. */
  changes = new ChangeSet();
  /** Collects the steps of the `atomic` call that is running. */
  group: StepList | undefined;
  /** The changes of the work in progress, in order. */
  readonly #unfinished: Change[] = [];
  #depth = 0;
  /** The running step's, and what this run has used and found so far. */
  #trace = new Trace(0);
  #revisionsUsed = 0;
  #footprint = 0;
  readonly #rows: Tree;
  /** The size of all files in the rows when this editor was made. */
  readonly #initialBytes: number;

  constructor(
    rows: Tree,
    initialBytes = 0,
    /** For a transaction's editor, the one whose tree it began from. */
    readonly base?: Editor,
  ) {
    this.#rows = rows;
    this.#initialBytes = initialBytes;
  }

  /** The size of all files. */
  get totalBytes(): number {
    return this.#initialBytes + this.growth.bytes;
  }

  get(dir: number, name: string): Entry | undefined {
    return this.#rows.get(dir, name);
  }

  each(dir: number, visit: (entry: Entry, name: string) => void, hasEnough?: () => boolean): void {
    this.#rows.each(dir, visit, hasEnough);
  }

  eachInPart(key: Place, visit: (entry: Entry, name: string) => void): Place | undefined {
    return this.#rows.eachInPart ? this.#rows.eachInPart(key, visit) : void this.each(key.dir, visit);
  }

  put(dir: number, name: string, entry: Entry | undefined): Entry | undefined {
    assertInvariant(1, this.#depth > 0);
    const before = this.#set(dir, name, entry);
    this.#unfinished.push({ dir, name, before, entry });
    if (name !== BACKLINK) this.#footprint = (this.#footprint + markOf(before, entry)) | 0;
    return before;
  }

  /** `name` tells the entries that one step makes from each other. Every run gets the same id for the same name. */
  newId(name: string): number {
    const { ids, unnamedIds } = this.#trace;
    let id = ids.get(name);
    if (!id) ids.set(name, (id = unnamedIds?.[ids.size] ?? uniqueId()));
    return id;
  }

  newRevision(previous: number): number {
    const { revisions } = this.#trace;
    const index = this.#revisionsUsed++;
    const earlier = revisions[index] ?? 0;
    return earlier > previous ? earlier : (revisions[index] = nextRevision(previous));
  }

  /** Notes that what the running step writes depends on an entry that it does not change. */
  buildOn(entry: Entry): void {
    this.#footprint = (this.#footprint + stampOf(entry)) | 0;
  }

  /** Runs `work`, and undoes all that it changed if it throws. */
  atomically<T>(work: () => T): T {
    const mark = this.#unfinished.length;
    this.#depth++;
    try {
      return work();
    } catch (error) {
      this.undo(this.#unfinished.splice(mark));
      throw error;
    } finally {
      if (this.#depth === 1) for (const change of this.#unfinished.splice(0)) this.changes.add(change);
      this.#depth--;
    }
  }

  /**
   * For code that runs between calls. It finds one unfinished only if the browser has stopped a script, which runs no
   * `finally`. The tree then holds part of a change for good.
   */
  get isWhole(): boolean {
    return !this.#depth;
  }

  checkWhole(): void {
    if (!this.isWhole)
      throw new FsError('ESTALE', 'commit', '', { reason: 'a script was stopped in a change; reload' });
  }

  /**
   * Runs a step, or `instead` in its place, with the time and the ids of its earlier runs. If it finds the same files as
   * the last run did, it gives them the same revisions too.
   */
  perform<T>(step: Step<T>, instead?: () => T): T {
    const trace = (this.#trace = step.trace ??= new Trace(Date.now()));
    const work = instead ?? ((): T => step.run(this));
    this.now = trace.now;
    return this.atomically(() => {
      const { footprint, revisions, ids, isBinding } = trace;
      const [mark, idCount, hadRevisions] = [this.#unfinished.length, ids.size, revisions.length > 0];
      let result = this.#run(work);
      const findsOthers = this.#footprint !== footprint;
      if (isBinding && !instead && (findsOthers || ids.size > idCount)) throw changedSince(step);
      if (findsOthers && hadRevisions) {
        this.undo(this.#unfinished.splice(mark));
        trace.revisions = [];
        result = this.#run(work);
      }
      trace.footprint = this.#footprint;
      return result;
    });
  }

  takeChanges(): ChangeSet {
    const { changes } = this;
    this.changes = new ChangeSet();
    return changes;
  }

  /** Runs `work`, which sets rows that need no storing, and returns their net changes. */
  adopt(work: (editor: Editor) => void): Change[] {
    assertInvariant(3, !this.changes.all.length);
    this.atomically(() => work(this));
    return this.takeChanges().all;
  }

  undo(changes: readonly Change[]): void {
    for (const { dir, name, before } of [...changes].reverse()) this.#set(dir, name, before);
  }

  #run<T>(work: () => T): T {
    this.#revisionsUsed = this.#footprint = 0;
    try {
      return work();
    } finally {
      this.#trace.unnamedIds = undefined;
    }
  }

  #set(dir: number, name: string, entry: Entry | undefined): Entry | undefined {
    if (this.observers.size) {
      const current = this.#rows.get(dir, name);
      for (const observe of this.observers) observe(dir, name, current, entry);
    }
    const before = this.#rows.put(dir, name, entry);
    if (isHidden(dir)) return before;
    addRow(this.growth, name, before, -1);
    addRow(this.growth, name, entry, 1);
    if (entry?.type === 'file') this.files.follow(entry.id, { dir, name }, entry);
    return before;
  }
}

/** For a step that was left behind, and comes too late. */
export function changedSince(step: Pick<Step, 'explain'>): FsError {
  const error = new FsError('ESTALE', 'commit', '', { reason: 'it has changed since a page left this change behind' });
  return step.explain?.(error) ?? error;
}
