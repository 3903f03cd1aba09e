import type { Place, Row } from '../../core/tree/tree.js';
import { fromFrame, toFrame } from './frame.js';
import { type Cells, decodeRows, encodeRows, type Placements } from './row-codec.js';

/** A page is large because IndexedDB charges by the record. Its blocks are small, so that one lookup decodes little. */
const BLOCK_ROWS = 48;

/** Rows that are still text, and the key of the first. */
export interface Block extends Place {
  readonly text: string;
}

export function encodePage(rows: readonly Row[], placements: Placements): Uint8Array {
  const blocks = [];
  for (let at = 0; at < rows.length; at += BLOCK_ROWS) {
    const { dir, name } = rows[at] as Row;
    blocks.push([dir, name, JSON.stringify(encodeRows(rows.slice(at, at + BLOCK_ROWS), placements))]);
  }
  return toFrame(blocks);
}

export function blocksOf(page: Uint8Array): Block[] {
  return (fromFrame(page) as [number, string, string][]).map(([dir, name, text]) => ({ dir, name, text }));
}

export function decodeBlock(text: string): Row[] {
  return decodeRows(JSON.parse(text) as Cells);
}
