import { type Change, ChangeSet } from './change-set.js';
import type { Entry } from './entry.js';
import type { FsError } from '../../common/fs-error.js';
import { uniqueId } from './ids.js';
import { type OpenFile, OpenFiles } from './open-file.js';
import type { Row, Tree } from './tree.js';

/** Whoever is to be told when a change that was already answered goes wrong. */
export interface Origin {
  failed(error: FsError): void;
  conflicted(error: FsError, savedAs: string | undefined): void;
}

/** One operation. It is kept until it is stored, so that it can run again on top of another tab's changes. */
export interface Step<T = unknown> {
  readonly run: (tree: Editor) => T;
  /**
   * Runs instead when the step was already answered and no longer applies.
   * Returns the path where its bytes went, or true if what it wanted is so already.
   */
  readonly rescue?: ((tree: Editor, error: FsError) => string | boolean) | undefined;
  readonly file?: OpenFile | undefined;
  readonly origin?: Origin;
  /** The time and the ids of the first run, which later runs repeat. */
  now?: number;
  ids?: number[];
}

/** A tree that operations change: all or nothing, with a record of the changes. */
export class Editor implements Tree {
  readonly files = new OpenFiles();
  /** The running step's time. */
  now = 0;
  /** Grows with every row that is set, undoing included. */
  version = 0;
  /** Each hears of every entry that leaves its row. */
  readonly onDisplaced = new Set<(entry: Entry) => void>();
  /** The changes made since `takeChanges`. */
  changes = new ChangeSet();
  /** The changes of the work in progress, in order. */
  readonly uncommitted: Change[] = [];
  /** Collects the steps of the `atomic` call that is running. */
  group: Step[] | undefined;
  rows: Tree;
  #depth = 0;
  #step: Step | undefined;
  #idsUsed = 0;

  constructor(rows: Tree) {
    this.rows = rows;
  }

  get(dir: number, name: string): Entry | undefined {
    return this.rows.get(dir, name);
  }

  each(dir: number, visit: (entry: Entry, name: string) => void): void {
    this.rows.each(dir, visit);
  }

  put(dir: number, name: string, entry: Entry | undefined): Entry | undefined {
    const before = this.#set(dir, name, entry);
    this.uncommitted.push({ dir, name, before, entry });
    return before;
  }

  newId(): number {
    const ids = this.#step ? (this.#step.ids ??= []) : [];
    return (ids[this.#idsUsed++] ??= uniqueId());
  }

  /** Runs `work`, and undoes all that it changed if it throws. */
  atomically<T>(work: () => T): T {
    const mark = this.uncommitted.length;
    this.#depth++;
    try {
      return work();
    } catch (error) {
      this.undo(this.uncommitted.splice(mark));
      throw error;
    } finally {
      if (!--this.#depth) for (const change of this.uncommitted.splice(0)) this.changes.add(change);
    }
  }

  perform<T>(step: Step<T>, run = step.run): T {
    this.#step = step;
    this.#idsUsed = 0;
    this.now = step.now ??= Date.now();
    return this.atomically(() => run(this));
  }

  takeChanges(): ChangeSet {
    const { changes } = this;
    this.changes = new ChangeSet();
    return changes;
  }

  /** Applies rows that are stored already, and returns their net changes. No other changes may be waiting. */
  putAll(rows: readonly Row[]): Change[] {
    this.atomically(() => rows.forEach(({ dir, name, entry }) => this.put(dir, name, entry)));
    return this.takeChanges().all;
  }

  /** Switches to other rows, which differ from these by `changes`. */
  replaceRows(rows: Tree, changes: readonly Change[]): void {
    this.rows = rows;
    this.version++;
    for (const change of changes)
      if (change.entry?.type === 'file') this.files.follow(change.entry.id, change, change.entry);
  }

  undo(changes: readonly Change[]): void {
    for (const { dir, name, before } of [...changes].reverse()) this.#set(dir, name, before);
  }

  #set(dir: number, name: string, entry: Entry | undefined): Entry | undefined {
    const before = this.rows.put(dir, name, entry);
    this.version++;
    if (before && this.onDisplaced.size) for (const hear of this.onDisplaced) hear(before);
    if (entry?.type === 'file') this.files.follow(entry.id, { dir, name }, entry);
    return before;
  }
}
