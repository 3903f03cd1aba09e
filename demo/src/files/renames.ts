import type { WatchEvent } from 'qvfs';
import { trailOf } from './paths.js';

/** Gives a function that tells where a path is after the events. It stays quick when thousands of files have moved. */
export function renamesIn(events: readonly WatchEvent[]): (path: string) => string {
  const byOldPath = new Map<string, { order: number; from: string; to: string }[]>();
  for (const [order, { oldPath: from, path: to }] of events.entries()) {
    if (from) byOldPath.set(from, [...(byOldPath.get(from) ?? []), { order, from, to }]);
  }

  function follow(path: string, firstOrder: number): string {
    const [next] = trailOf(path)
      .flatMap((each) => byOldPath.get(each) ?? [])
      .filter(({ order }) => order >= firstOrder)
      .sort((a, b) => a.order - b.order);
    return next ? follow(next.to + path.slice(next.from.length), next.order + 1) : path;
  }
  return (path) => (byOldPath.size ? follow(path, 0) : path);
}
