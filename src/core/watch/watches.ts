import { backlinksBefore, type Change } from '../tree/change-set.js';
import type { Editor } from '../tree/editor.js';
import type { Entry } from '../tree/entry.js';
import { PathIndex, type Spot } from '../tree/path-index.js';
import { joinNames } from '../tree/resolve.js';
import { findByNames } from '../tree/root.js';
import { BACKLINK } from '../tree/tree.js';
import type { WatchEvent } from '../types.js';
import { RowHistory } from './row-history.js';
import { describeChanges, type SeenChange } from './watch-events.js';

export interface Watch {
  /** The real names that lead to the watched path. */
  readonly names: readonly string[];
  readonly recursive: boolean;
  readonly listener: (events: WatchEvent[]) => void;
  /** What is at the path, as far as the listener knows. */
  known: Pick<Entry, 'id' | 'type'> | undefined;
}

/** Is called for each commit, while the tree is just as that leaves it. The result is called once it is stored. */
export type CommitObserver = (madeBy: 'this tab' | 'another tab') => () => void;

/** The watches on one file system. */
export class Watches {
  /** For watchers that are behind a port. */
  readonly observers = new Set<CommitObserver>();
  readonly #editor: Editor;
  readonly #index = new PathIndex<Watch>();
  /** Watches that began while changes waited for a commit, with the moment. What was done before is no news to them. */
  readonly #latecomers = new Map<Watch, number>();
  readonly #history: RowHistory;

  constructor(editor: Editor) {
    this.#editor = editor;
    this.#history = new RowHistory(editor);
  }

  /** Returns the way to end it. */
  add(watch: Watch): () => void {
    if (this.#editor.changes.all.length) this.#latecomers.set(watch, this.#history.mark());
    return this.#index.add(watch.names, watch);
  }

  /** No changes wait any more. */
  forgetLatecomers(): void {
    this.#latecomers.clear();
    this.#history.clear();
  }

  /** Takes in a commit of others, whose rows `setRows` sets, and tells of it. */
  adopt(setRows: (editor: Editor) => void): void {
    this.prepare(this.#editor.adopt(setRows), 'another tab')();
  }

  /** Works out the events while the tree is just as the changes left it. The result delivers them. */
  prepare(changes: readonly Change[], madeBy: 'this tab' | 'another tab'): () => void {
    const stored = [...this.observers].map((observe) => observe(madeBy));
    const tellObservers = (): void => stored.forEach((tell) => tell());
    if (!this.#index.all.size) return tellObservers;
    const latecomers = new Map(madeBy === 'this tab' ? this.#latecomers : []);
    const deliveries = [...this.#sortByWatch(changes, latecomers)].map(([watch, seen]) => {
      const found = findByNames(this.#editor, watch.names)?.entry;
      return () => this.#deliver(watch, describeChanges(seen), found);
    });
    return () => {
      for (const watch of latecomers.keys()) this.#latecomers.delete(watch);
      if (!this.#latecomers.size) this.#history.clear();
      for (const deliver of deliveries) deliver();
      tellObservers();
    };
  }

  /** The changes that each watch sees. One whose path may lead elsewhere now is listed even if it sees none. */
  #sortByWatch(changes: readonly Change[], latecomers: Map<Watch, number>): Map<Watch, SeenChange[]> {
    const locateNew = this.#index.locator(this.#editor);
    const locateOld = this.#index.locator(backlinksBefore(this.#editor, changes));
    const seenBy = new Map<Watch, SeenChange[]>();
    const listOf = (watch: Watch): SeenChange[] => seenBy.get(watch) ?? (seenBy.set(watch, []).get(watch) as []);
    for (const change of changes) {
      if (change.name === BACKLINK) continue;
      const spot = locateNew(change);
      // A folder that is not stored yet has no old path, but a latecomer may have seen rows in it.
      const oldSpot = locateOld(change) ?? spot;
      const audience = audienceOf(spot);
      const oldAudience = audienceOf(oldSpot);
      for (const watch of new Set([...audience, ...oldAudience])) {
        const moment = latecomers.get(watch);
        listOf(watch).push({
          before: moment ? this.#history.entryAt(moment, change) : change.before,
          entry: change.entry,
          oldPath: oldAudience.has(watch) ? oldSpot?.path : undefined,
          path: audience.has(watch) ? spot?.path : undefined,
        });
      }
      if (change.before?.id === change.entry?.id) continue;
      for (const watch of [...(spot?.below() ?? []), ...(oldSpot?.below() ?? [])]) listOf(watch);
    }
    return seenBy;
  }

  #deliver(watch: Watch, events: WatchEvent[], found: Entry | undefined): void {
    const { known } = watch;
    const path = joinNames(watch.names);
    // A folder above the path has moved.
    if (found?.id !== known?.id && !events.some((event) => event.path === path || event.oldPath === path)) {
      if (found) events.push({ type: known ? 'changed' : 'created', path, entryType: found.type });
      else if (known) events.push({ type: 'removed', path, entryType: known.type });
    }
    watch.known = found && { id: found.id, type: found.type };
    if (events.length) queueMicrotask(() => this.#index.all.has(watch) && watch.listener(events));
  }
}

function audienceOf(spot: Spot<Watch> | undefined): Set<Watch> {
  return new Set(spot && [...spot.here, ...spot.onParent, ...spot.above.filter(({ recursive }) => recursive)]);
}
