import type { VersionChange } from '../types.js';
import type { Pair } from './compare.js';

/** A pair's own change, or the changes below it. The key sorts among its siblings as their paths would. */
interface Stop {
  readonly key: string;
  readonly pair: Pair;
  readonly isBelow: boolean;
}

/** In the order of the paths. It sorts folder by folder, as comparing whole paths costs the square of a tree's depth. */
export function toChanges(pairs: readonly Pair[]): VersionChange[] {
  const stopsIn = new Map<Pair | undefined, Stop[]>();
  for (const pair of pairs) {
    for (let stop: Stop | undefined = { key: pair.name, pair, isBelow: false }; stop;) {
      const parent: Pair | undefined = stop.pair.parent;
      const siblings = stopsIn.get(parent);
      if (siblings) siblings.push(stop);
      else stopsIn.set(parent, [stop]);
      stop = parent && !siblings ? { key: `${parent.name}/`, pair: parent, isBelow: true } : undefined;
    }
  }
  const changes: VersionChange[] = [];
  const ahead: Stop[] = [];
  const enter = (folder: Pair | undefined): void =>
    stopsIn
      .get(folder)
      ?.sort((a, b) => (a.key < b.key ? 1 : -1))
      .forEach((stop) => ahead.push(stop));
  enter(undefined);
  for (let stop; (stop = ahead.pop());) {
    if (stop.isBelow) enter(stop.pair);
    else changes.push(...changesOf(stop.pair));
  }
  return changes;
}

/** Something that has become another kind of thing was removed and created, as watchers have it. */
function changesOf({ parent, path, from, to }: Pair): VersionChange[] {
  if (to && from?.type === to.type) return [{ type: 'changed', path: path || '/', entryType: to.type }];
  const changes: VersionChange[] = [];
  if (parent && from) changes.push({ type: 'removed', path, entryType: from.type });
  if (parent && to) changes.push({ type: 'created', path, entryType: to.type });
  return changes;
}
