import { type Extent, joinExtents, LOST } from '../../core/contents/extent.js';
import { compareRopes, isBranch, overwriteRope, resizeRope } from '../../core/contents/rope.js';
import type { Change } from '../../core/tree/change-set.js';
import { type Entry, relocated } from '../../core/tree/entry.js';
import type { Row } from '../../core/tree/tree.js';

/** The ranges of a file that a change has replaced or added, in order. */
export type Patch = { readonly position: number; readonly extent: Extent }[];

/** A row of the log. With a patch, the entry's contents are not logged: they are the row's old ones, patched. */
export interface LoggedRow extends Row {
  readonly patch?: Patch;
}

/** A patch where that is shorter than all of the file's extents. */
export function toLoggedRow(change: Change): LoggedRow {
  const { dir, name, before, entry } = change;
  if (!entry || entry.id !== before?.id || !isBranch(entry.contents)) return change;
  const patch: Patch = [];
  let patchedBytes = 0;
  compareRopes(before.contents, entry.contents, (position, _was, extent) => {
    if (!extent) return;
    const last = patch.at(-1);
    const joined = last && last.position + last.extent.length === position && joinExtents(last.extent, extent);
    if (joined) patch[patch.length - 1] = { position: last.position, extent: joined };
    else patch.push({ position, extent });
    patchedBytes += extent.length;
  });
  return patchedBytes < entry.size ? { dir, name, entry, patch } : change;
}

/**
 * What a row holds after a logged change. A patch goes by position, so it may be applied to a row that is newer than
 * the patch: the later records then put right all that it got wrong.
 */
export function entryAfter({ entry, patch }: LoggedRow, current: Entry | undefined): Entry | undefined {
  if (!entry || !patch) return entry;
  let contents = resizeRope(current?.id === entry.id ? current.contents : undefined, entry.size, LOST);
  for (const { position, extent } of patch) contents = overwriteRope(contents, position, extent);
  return relocated(entry, contents);
}
