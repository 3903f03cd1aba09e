import { type Entry, sameState } from '../tree/entry.js';
import type { WatchEvent } from '../types.js';

/** A change of one row, with the row's real path before and after it. A path is undefined where a watch cannot see. */
export interface SeenChange {
  readonly before: Entry | undefined;
  readonly entry: Entry | undefined;
  readonly oldPath: string | undefined;
  readonly path: string | undefined;
}

/** Tells changes as events. Only half of a rename across the edge of a watch is seen: a creation or a removal. */
export function describeChanges(changes: readonly SeenChange[]): WatchEvent[] {
  const departures = new Map<number, { entry: Entry; path: string }>();
  const arrivals = new Set<number>();
  for (const { before, entry, oldPath, path } of changes) {
    if (before?.id === entry?.id) continue;
    if (before && oldPath) departures.set(before.id, { entry: before, path: oldPath });
    if (entry && path) arrivals.add(entry.id);
  }

  const removals: WatchEvent[] = [];
  const events: WatchEvent[] = [];
  for (const { before, entry, oldPath, path } of changes) {
    const hasMoved = before && arrivals.has(before.id);
    const isReplaced = before && !hasMoved && path && entry?.type === before.type;
    if (before && oldPath && !hasMoved && !isReplaced && departures.has(before.id)) {
      removals.push({ type: 'removed', path: oldPath, entryType: before.type });
    }
    if (!entry || !path) continue;
    const entryType = entry.type;
    const origin = departures.get(entry.id);
    const earlier = origin?.entry ?? (isReplaced ? before : undefined);
    if (origin) events.push({ type: 'renamed', path, oldPath: origin.path, entryType });
    if (!earlier) events.push({ type: 'created', path, entryType });
    else if (!sameState(earlier, entry)) events.push({ type: 'changed', path, entryType });
  }
  // A folder's contents go before it does.
  return removals.sort((a, b) => b.path.length - a.path.length).concat(events);
}
