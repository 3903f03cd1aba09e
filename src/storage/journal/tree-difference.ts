import { Pacer } from '../../common/pacing.js';
import { sameRope } from '../../core/contents/rope.js';
import type { Editor } from '../../core/tree/editor.js';
import type { Entry } from '../../core/tree/entry.js';
import type { Place, Tree } from '../../core/tree/tree.js';
import type { PagedTree } from '../table/paged-tree.js';

const PLAIN_FIELDS = ['id', 'mode', 'modeDepth', 'revision', 'atime', 'mtime', 'ctime', 'birthtime', 'target'] as const;

/** The rows in which two trees differ, for a tab that has missed part of the log. It works in slices. */
export async function findDifferences(live: PagedTree, fresh: PagedTree): Promise<Place[]> {
  const pacer = new Pacer();
  const places: Place[] = [];
  for (const leaf of live.scan()) {
    for (const row of leaf) if (!sameEntry(row.entry, fresh.get(row.dir, row.name))) places.push(row);
    await pacer.pauseIfDue();
  }
  for (const leaf of fresh.scan()) {
    for (const row of leaf) if (!live.get(row.dir, row.name)) places.push(row);
    await pacer.pauseIfDue();
  }
  return places;
}

/** Makes some rows what they are in another tree. */
export function copyRows(editor: Editor, from: Tree, places: readonly Place[]): void {
  for (const { dir, name } of places) {
    const entry = from.get(dir, name);
    if (!sameEntry(editor.get(dir, name), entry)) editor.put(dir, name, entry);
  }
}

function sameEntry(a: Entry | undefined, b: Entry | undefined): boolean {
  return a && b ? PLAIN_FIELDS.every((field) => a[field] === b[field]) && sameRope(a.contents, b.contents) : a === b;
}
