import type { Bytes } from '../../../common/bytes.js';
import {
  type Change,
  ChangeSet,
  type Entry,
  HOLE,
  LOST,
  markObserved,
  overwriteRope,
  resizeRope,
  type Rope,
  type Row,
} from '../../../engine.js';
import type { Update } from '../protocol/messages.js';
import { readRows } from '../protocol/rows.js';
import { contentsOf, type HostPacks } from './contents/host-packs.js';

export interface Incoming {
  readonly rows: readonly Row[];
  /** Contents that a new pack is known to have the same bytes as, with `LOST` where it has others. */
  readonly alike: (ticket: number) => Rope;
}

/**
 * Turns an update into rows of the guest's tree. `ownChanges` are those that the host made just as the guest did.
 * Their files keep their revisions, so that being stored does not look like another change.
 */
export function readUpdate(
  update: Update,
  bytes: Bytes | undefined,
  packs: HostPacks,
  ownChanges: readonly Change[] = [],
): Incoming {
  const own = new ChangeSet();
  for (const change of ownChanges) own.add(change);
  const ownContents = new Map<number, Rope>();
  const rows = readRows(update.texts, bytes);
  for (const { dir, name, entry, handle: ticket } of rows) {
    const mine = own.get(dir, name)?.entry;
    if (entry && mine?.observed) markObserved(entry);
    if (entry?.type !== 'file') continue;
    let pack = packs.get(ticket);
    if (!pack) {
      const isMine = mine?.id === entry.id && mine.size === entry.size;
      pack = packs.add({ ticket, fileId: entry.id, size: entry.size, revision: (isMine ? mine : entry).revision });
      if (isMine) ownContents.set(ticket, mine.contents);
    }
    // The entry is in no tree yet.
    const mutable = entry as { -readonly [Key in keyof Entry]: Entry[Key] };
    mutable.contents = contentsOf(pack);
    mutable.revision = pack.revision;
  }
  const patches = new Map(update.patches.map((patch) => [patch[0], patch]));
  return { rows, alike: (ticket) => ownContents.get(ticket) ?? patched(ticket, patches, packs) };
}

/** The file may have changed several times since the guest last had it. */
function patched(ticket: number, patches: ReadonlyMap<number, Update['patches'][number]>, packs: HostPacks): Rope {
  const chain: Update['patches'][number][] = [];
  for (let patch = patches.get(ticket); patch; patch = patches.get(patch[1])) chain.push(patch);
  const base = packs.get(chain.at(-1)?.[1] ?? 0);
  let contents: Rope = base && contentsOf(base);
  for (const [next, , differences] of chain.reverse()) {
    contents = resizeRope(contents, packs.get(next)?.size ?? 0, LOST);
    for (const [position, length, isHole] of differences) {
      contents = overwriteRope(contents, position, { source: isHole ? HOLE : LOST, offset: 0, length });
    }
  }
  return contents;
}
