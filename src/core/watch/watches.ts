import type { Change, ChangeSet } from '../tree/change-set.js';
import type { Entry } from '../tree/entry.js';
import { findRoot, joinNames } from '../tree/resolve.js';
import { isWithin, type Tree } from '../tree/tree.js';
import type { EntryType, WatchEvent } from '../types.js';
import { describeChanges } from './watch-events.js';

export interface Watch {
  /** The real names that lead to the watched path. */
  readonly names: readonly string[];
  readonly recursive: boolean;
  readonly listener: (events: WatchEvent[]) => void;
  /** What is at the path, as far as the listener knows. */
  type: EntryType | undefined;
}

/** The watches on one file system. */
export class Watches {
  /** Each with the changes that were made, but not stored, before it began: those are no news to it. */
  readonly #watches = new Map<Watch, Map<Change, Entry | undefined>>();

  get any(): boolean {
    return this.#watches.size > 0;
  }

  add(watch: Watch, unstored: ChangeSet): () => void {
    this.#watches.set(watch, new Map(unstored.all.map((change) => [change, change.entry])));
    return () => this.#watches.delete(watch);
  }

  /** Works out the events while `tree` is just as the changes left it. The result delivers them. */
  prepare(tree: Tree, changes: readonly Change[]): () => void {
    let common: WatchEvent[] | undefined;
    const deliveries = [...this.#watches].map(([watch, known]) => {
      const news = known.size ? changes.map((c) => (known.has(c) ? { ...c, before: known.get(c) } : c)) : undefined;
      const events = news ? describeChanges(tree, news) : (common ??= describeChanges(tree, changes));
      const type = findRoot(tree, watch.names)?.entry.type;
      return () => {
        if (changes.some((change) => known.has(change))) known.clear();
        const seen = select(watch, events, type);
        watch.type = type;
        if (seen.length) queueMicrotask(() => this.#watches.has(watch) && watch.listener(seen));
      };
    });
    return () => deliveries.forEach((deliver) => deliver());
  }
}

/** The events within a watch's reach. A rename across its edge becomes a creation or a removal. */
function select(watch: Watch, events: readonly WatchEvent[], typeNow: EntryType | undefined): WatchEvent[] {
  const watched = joinNames(watch.names);
  const reaches = (path: string): boolean =>
    isWithin(path, watched) && (watch.recursive || !path.includes('/', watched.length + 1));
  const seen: WatchEvent[] = [];
  for (const event of events) {
    const { path, oldPath = path, entryType } = event;
    if (reaches(path) && reaches(oldPath)) seen.push({ ...event });
    else if (reaches(oldPath)) seen.push({ type: 'removed', path: oldPath, entryType });
    else if (reaches(path))
      seen.push({ type: path === watched && watch.type ? 'changed' : 'created', path, entryType });
    else if (event.oldPath && (isWithin(watched, path) || isWithin(watched, oldPath))) {
      // A folder above it moved.
      if (typeNow) seen.push({ type: watch.type ? 'changed' : 'created', path: watched, entryType: typeNow });
      else if (watch.type) seen.push({ type: 'removed', path: watched, entryType: watch.type });
    }
  }
  return seen;
}
