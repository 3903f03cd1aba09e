import type { Bytes } from '../../../common/bytes.js';
import type { Rope } from '../../../core/contents/rope.js';
import { type Change, ChangeSet } from '../../../core/tree/change-set.js';
import { type Entry, markObserved } from '../../../core/tree/entry.js';
import type { Row } from '../../../core/tree/tree.js';
import type { Update } from '../protocol/messages.js';
import { readRows } from '../protocol/rows.js';
import { contentsOf, type Version, type Versions } from './contents/versions.js';

export interface Incoming {
  readonly rows: readonly Row[];
  /** For the new versions that the guest made itself, the ropes that it made. */
  readonly foreseen: ReadonlyMap<Version, Rope>;
}

/**
 * Turns an update into rows of the guest's tree. `ownChanges` are those that the host made just as the guest did.
 * Their files keep their revisions, so that being stored does not look like another change.
 */
export function readUpdate(
  update: Update,
  bytes: Bytes | undefined,
  versions: Versions,
  ownChanges: readonly Change[] = [],
): Incoming {
  const own = new ChangeSet();
  for (const change of ownChanges) own.add(change);
  const foreseen = new Map<Version, Rope>();
  const rows = readRows(update.texts, bytes);
  for (const { dir, name, entry, handle } of rows) {
    const mine = own.get(dir, name)?.entry;
    if (entry && mine?.observed) markObserved(entry);
    if (entry?.type !== 'file') continue;
    let version = versions.get(handle);
    if (!version) {
      const isMine = mine?.id === entry.id && mine.size === entry.size;
      version = versions.add({
        handle,
        fileId: entry.id,
        size: entry.size,
        revision: (isMine ? mine : entry).revision,
      });
      if (isMine) foreseen.set(version, mine.contents);
    }
    // The entry is in no tree yet.
    const draft = entry as { -readonly [Key in keyof Entry]: Entry[Key] };
    draft.contents = contentsOf(version);
    draft.revision = version.revision;
  }
  return { rows, foreseen };
}
