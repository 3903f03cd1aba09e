import type { Change } from '../../core/tree/change-set.js';
import { sameVersion } from '../../core/tree/entry.js';
import { sameExtents } from '../../core/contents/extents.js';
import type { PagedTree } from '../table/paged-tree.js';

/** The changes that lead from one tree to another, for a tab that has missed part of the log. */
export function difference(from: PagedTree, to: PagedTree): Change[] {
  const changes: Change[] = [];
  for (const leaf of from.scan()) {
    for (const { dir, name, entry: before } of leaf) {
      if (!to.get(dir, name)) changes.push({ dir, name, before, entry: undefined });
    }
  }
  for (const leaf of to.scan()) {
    for (const { dir, name, entry } of leaf) {
      const before = from.get(dir, name);
      const same = before && entry && sameVersion(before, entry) && sameExtents(before.extents, entry.extents);
      if (!same) changes.push({ dir, name, before, entry });
    }
  }
  return changes;
}
