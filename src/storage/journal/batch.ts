import type { Change } from '../../core/tree/change-set.js';
import { type Extent, HOLE } from '../../core/contents/extents.js';
import { uniqueId } from '../../core/tree/ids.js';
import type { Checkpoint } from '../table/checkpoint.js';
import { encodeRecord, type Head } from '../format/log-record.js';
import { packContents } from '../format/pack-format.js';
import type { Placements } from '../format/row-codec.js';
import type { CheckpointWrite, Commit } from '../store.js';

/** The changes of one commit, encoded and on their way to storage. */
export interface Batch {
  readonly changes: readonly Change[];
  readonly head: Head;
  readonly commit: Commit;
  readonly placements: Placements;
  readonly checkpoint: Checkpoint | undefined;
}

export interface BatchOptions {
  /** Dead bytes that a compaction has returned since the last commit. */
  readonly reclaimed: number;
  readonly wantsTurn: boolean;
  readonly advance: ((head: Head, placements: Placements) => [Checkpoint, CheckpointWrite]) | undefined;
}

export function buildBatch(changes: readonly Change[], last: Head, options: BatchOptions): Batch {
  const { packs, placements } = packContents(changes);
  let { used } = last;
  let dropped = packs.reduce((sum, { size }) => sum + size, 0);
  for (const { before, entry } of changes) {
    used += (entry?.size ?? 0) - (before?.size ?? 0);
    dropped += storedBytes(before?.extents) - storedBytes(entry?.extents);
    // Another tab may look at its times from now on.
    if (entry?.type === 'file') entry.observed = true;
  }
  const garbage = Math.max(last.garbage - options.reclaimed, 0) + Math.max(dropped, 0);
  const position = last.position + 1;
  const head = { position, nonce: uniqueId(), used, garbage, wantsTurn: options.wantsTurn };
  const [checkpoint, write] = options.advance?.(head, placements) ?? [];
  const commit = { position, record: encodeRecord(head, changes, placements), packs, checkpoint: write };
  return { changes, head, commit, placements, checkpoint };
}

function storedBytes(extents: readonly Extent[] = []): number {
  let size = 0;
  for (const { pack, length } of extents) if (pack !== HOLE) size += length;
  return size;
}
