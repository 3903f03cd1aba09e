import type { Row } from '../../core/tree/tree.js';
import { fromFrame, isSoundFrame, toFrame } from './frame.js';
import { type Cells, decodeRows, encodeRows, type Placements } from './row-codec.js';

/** The state of the log after a commit. */
export interface Head {
  readonly position: number;
  /** Lets a writer recognise its own commit after a lost connection left the outcome open. */
  readonly nonce: number;
  /** The size of all files. */
  readonly used: number;
  /** An estimate of the dead bytes in packs. */
  readonly garbage: number;
  /** The writer has a transaction that keeps losing, and asks the others to stand back. */
  readonly wantsTurn: boolean;
}

export interface LogRecord {
  readonly head: Head;
  readonly rows: readonly Row[];
  readonly size: number;
}

export const EMPTY_HEAD: Head = { position: 0, nonce: 0, used: 0, garbage: 0, wantsTurn: false };

type Fields = [position: number, nonce: number, used: number, garbage: number, wantsTurn: boolean, rows: Cells];

export function encodeRecord(head: Head, rows: readonly Row[], placements: Placements): Uint8Array {
  const { position, nonce, used, garbage, wantsTurn } = head;
  return toFrame([position, nonce, used, garbage, wantsTurn, encodeRows(rows, placements)] satisfies Fields);
}

/** Undefined if the record is damaged. */
export function decodeRecord(frame: unknown): LogRecord | undefined {
  if (!isSoundFrame(frame)) return undefined;
  const [position, nonce, used, garbage, wantsTurn, cells] = fromFrame(frame) as Fields;
  return { head: { position, nonce, used, garbage, wantsTurn }, rows: decodeRows(cells), size: frame.length };
}
