import { arrivalsIn } from '../../contents/pieces.js';
import type { Progress } from '../../core/steps/group.js';
import { markObserved } from '../../core/tree/entry.js';
import { encodeRecord, type Head } from '../format/log-record.js';
import { packChunks } from '../format/pack-format.js';
import { toLoggedRow } from '../format/patch.js';
import type { Placements } from '../format/row-codec.js';
import type { CheckpointWrite, Commit } from '../store.js';
import type { Checkpoint } from '../table/checkpoint.js';
import { reserveFor } from './full-quota.js';
import { type Correction, turnoverOf, withPacks } from './ledger.js';
import type { Sealed } from '../../core/steps/queue.js';

/** Sealed groups, encoded and on their way to storage. */
export interface Batch extends Sealed, Extras {
  /** The head once it is stored. */
  readonly head: Head;
  readonly commit: Commit;
  readonly placements: Placements;
  readonly checkpoint: Checkpoint | undefined;
}

/** What goes into a commit besides changes. */
export interface Extras {
  readonly corrections: readonly Correction[];
  readonly wantsTurn: boolean;
  /** The size of the stored metadata before it, which the reserve goes by. */
  readonly metadataBytes: number;
}

export type AdvanceCheckpoint = (head: Head, placements: Placements) => [Checkpoint, CheckpointWrite];

export function buildBatch(sealed: Sealed, last: Head, extras: Extras, advance: AdvanceCheckpoint | undefined): Batch {
  const { changes } = sealed;
  const position = last.position + 1;
  const { chunks, growth, dropped } = turnoverOf(changes);
  const { packs, placements } = packChunks(chunks, position);
  const corrected = extras.corrections.reduce((ledger, correct) => correct(ledger), last.ledger);
  const head = {
    position,
    used: last.used + growth,
    logged: last.logged,
    ledger: withPacks(corrected, [...packs, ...arrivalsIn(changes)], dropped),
  };
  // Another tab may look at their times from now on. That chance alone must not carry them further ahead of the clock.
  const now = Date.now();
  for (const { entry } of changes) if (entry?.type === 'file' && entry.ctime <= now) markObserved(entry);
  const rows = changes.map(toLoggedRow);
  const record = encodeRecord({ head, rows, progress: progressOf(sealed), wantsTurn: extras.wantsTurn }, placements);
  const stored = { ...head, logged: head.logged + record.length };
  const [checkpoint, write] = advance?.(stored, placements) ?? [];
  const reserve = reserveFor({ changes, packs, dropped }, head.ledger, Math.max(extras.metadataBytes, record.length));
  const commit = { position, record, packs, checkpoint: write, reserve };
  return { ...sealed, ...extras, head: stored, commit, placements, checkpoint };
}

export function progressOf({ groups }: Sealed): Progress[] {
  const lastGroups = new Map<number, number>();
  for (const { author, number } of groups) if (number) lastGroups.set(author, number);
  return [...lastGroups];
}
