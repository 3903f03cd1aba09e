import type { Progress } from '../../core/steps/group.js';
import { fromFrame, isSoundFrame, toFrame } from './frame.js';
import type { LoggedRow } from './patch.js';
import { type Cells, decodeRows, encodeRows, type Placements } from './row-codec.js';

/** Estimates of what the packs hold. They only decide when housekeeping runs, and each sweep corrects them. */
export interface Ledger {
  /** The size of all packs. */
  readonly packed: number;
  /** The dead bytes in them. */
  readonly garbage: number;
  readonly loosePacks: number;
  readonly looseBytes: number;
  /** How many sweeps there have been. */
  readonly sweeps: number;
}

/** The state of the log after a commit. */
export interface Head {
  readonly position: number;
  /** The size of all files. */
  readonly used: number;
  /** The size of all records that were ever logged. */
  readonly logged: number;
  readonly ledger: Ledger;
}

export interface LogRecord {
  readonly head: Head;
  readonly rows: readonly LoggedRow[];
  readonly progress: readonly Progress[];
  /** The writer has a transaction that keeps losing, and asks the others to stand back. */
  readonly wantsTurn: boolean;
  readonly size: number;
}

export const EMPTY_HEAD: Head = {
  position: 0,
  used: 0,
  logged: 0,
  ledger: { packed: 0, garbage: 0, loosePacks: 0, looseBytes: 0, sweeps: 0 },
};

/** What format 2 adds to a head. */
export type TotalsCells = [logged: number, packed: number, loosePacks: number, looseBytes: number, sweeps: number];

/** Format 1 did not count loose packs. So many make the first housekeeping count them. */
const UNCOUNTED_PACKS = 1 << 20;

type Fields = [
  position: number,
  /** A number in format 1. */
  progress: readonly Progress[] | number,
  used: number,
  garbage: number,
  wantsTurn: boolean,
  rows: Cells,
  totals?: TotalsCells,
];

export function encodeTotals({ logged, ledger }: Head): TotalsCells {
  return [logged, ledger.packed, ledger.loosePacks, ledger.looseBytes, ledger.sweeps];
}

export function decodeTotals(garbage: number, cells: TotalsCells | undefined): Pick<Head, 'logged' | 'ledger'> {
  const [logged, packed, loosePacks, looseBytes, sweeps] = cells ?? [0, garbage, UNCOUNTED_PACKS, 0, 0];
  return { logged, ledger: { packed, garbage, loosePacks, looseBytes, sweeps } };
}

/** The head's `logged` cannot count this record yet. Decoding adds it. */
export function encodeRecord(record: Omit<LogRecord, 'size'>, placements: Placements): Uint8Array {
  const { head, progress, wantsTurn } = record;
  const rows = encodeRows(record.rows, placements);
  return toFrame([
    head.position,
    progress,
    head.used,
    head.ledger.garbage,
    wantsTurn,
    rows,
    encodeTotals(head),
  ] satisfies Fields);
}

/** Undefined if the record is damaged. */
export function decodeRecord(frame: unknown): LogRecord | undefined {
  if (!isSoundFrame(frame)) return undefined;
  const [position, progress, used, garbage, wantsTurn, cells, totals] = fromFrame(frame) as Fields;
  const { logged, ledger } = decodeTotals(garbage, totals);
  return {
    head: { position, used, logged: logged + frame.length, ledger },
    rows: decodeRows(cells),
    progress: typeof progress === 'number' ? [] : progress,
    wantsTurn,
    size: frame.length,
  };
}
