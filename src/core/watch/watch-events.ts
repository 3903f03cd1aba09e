import type { Change } from '../tree/change-set.js';
import { type Entry, sameVersion } from '../tree/entry.js';
import { BACKLINK, pathOf, type Tree } from '../tree/tree.js';
import type { WatchEvent } from '../types.js';

/** Tells changes as events with real paths. `tree` holds the state just after them. */
export function describeChanges(tree: Tree, changes: readonly Change[]): WatchEvent[] {
  const oldBacklinks = new Map<number, Entry | undefined>();
  for (const { dir, name, before } of changes) if (name === BACKLINK) oldBacklinks.set(dir, before);
  const oldTree: Pick<Tree, 'get'> = {
    get: (dir, name) => (oldBacklinks.has(dir) ? oldBacklinks.get(dir) : tree.get(dir, name)),
  };
  const named = changes.filter(({ name }) => name !== BACKLINK);
  const departures = new Map<number, string | undefined>();
  const arrivals = new Set<number>();
  for (const { dir, name, before, entry } of named) {
    if (before?.id === entry?.id) continue;
    if (before) departures.set(before.id, pathOf(oldTree, dir, name));
    if (entry) arrivals.add(entry.id);
  }

  const removals: WatchEvent[] = [];
  const events: WatchEvent[] = [];
  const moved = new Map(
    named.flatMap(({ before }) => (before && arrivals.has(before.id) ? [[before.id, before]] : [])),
  );
  for (const { dir, name, before, entry } of named) {
    const replaced = before && !arrivals.has(before.id) && entry?.type === before.type;
    const removedPath = before && !replaced && !arrivals.has(before.id) && departures.get(before.id);
    if (removedPath) removals.push({ type: 'removed', path: removedPath, entryType: before.type });
    const path = entry && pathOf(tree, dir, name);
    if (!path) continue;
    const entryType = entry.type;
    const oldPath = departures.get(entry.id);
    const earlier = oldPath ? moved.get(entry.id) : replaced ? before : undefined;
    if (oldPath) events.push({ type: 'renamed', path, oldPath, entryType });
    if (!earlier) events.push({ type: 'created', path, entryType });
    else if (!sameVersion(earlier, entry)) events.push({ type: 'changed', path, entryType });
  }
  // A folder's contents go before it does.
  return removals.sort((a, b) => b.path.length - a.path.length).concat(events);
}
