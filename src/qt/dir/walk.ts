import type { QtContext } from '../binding/context.js';
import type { CachedPath } from '../paths/cached-path.js';
import { canonicalPathOf } from '../paths/lookup.js';
import { isDotName } from '../paths/paths.js';
import { readEntries } from './listing.js';

export interface WalkSettings {
  /** Which entries to yield. It does not limit which folders are entered. */
  readonly isWanted: (entry: CachedPath) => boolean;
  readonly isRecursive: boolean;
  /** Enters linked folders too, and each real folder once. */
  readonly followsLinks: boolean;
  readonly entersHidden: boolean;
}

/** Depth first, each folder before what is in it. A folder is read when the walk reaches it. */
export function* walk(context: QtContext, start: string, settings: WalkSettings): Generator<CachedPath, undefined> {
  const { isWanted, isRecursive, followsLinks, entersHidden } = settings;
  const visited = new Set<string>();
  const pending: CachedPath[] = [];
  const enter = (path: string): void => {
    if (followsLinks) {
      const real = canonicalPathOf(context, path);
      if (visited.has(real)) return;
      visited.add(real);
    }
    for (const entry of readEntries(context, path).reverse()) pending.push(entry);
  };
  const leadsFurther = (entry: CachedPath): boolean =>
    entry.isDir() &&
    !isDotName(entry.name) &&
    (followsLinks || !entry.isSymLink()) &&
    (entersHidden || !entry.isHidden());

  enter(start);
  for (let entry; (entry = pending.pop());) {
    if (isRecursive && leadsFurther(entry)) enter(entry.path);
    if (isWanted(entry)) yield entry;
  }
}
