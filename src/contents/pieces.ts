// A piece is a pack that a server has. Files point into it as into any other, and a hidden row says where to fetch it.
// docs/architecture.md has the invariants.
import { inPack, type StoredExtent } from '../core/contents/extent.js';
import { extentsOf, type Rope } from '../core/contents/rope.js';
import type { Change } from '../core/tree/change-set.js';
import type { Editor } from '../core/tree/editor.js';
import { newEntry } from '../core/tree/entry.js';
import { uniqueId } from '../core/tree/ids.js';
import { MEMOS, type Tree } from '../core/tree/tree.js';

/** The ids of pieces begin here, above all that `uniqueId` gives, and end below 2⁵³. */
const FIRST_PIECE = 3 * 2 ** 51;
/** The modes of a piece's row. */
const [ABSENT, HERE] = [0, 1];

/** Each is followed by an id: the piece's, or that of the folder which the release was applied to. */
export const ROW_PREFIXES = { piece: 'piece ', release: 'release ' } as const;

/** When a request carries cookies, as for `fetch`. */
export type Credentials = 'omit' | 'same-origin' | 'include';

export interface Piece {
  /** Its SHA-256, in hexadecimal. */
  readonly hash: string;
  readonly size: number;
  /** The URL of the published folder, which `path` continues. */
  readonly site: string;
  readonly path: string;
  readonly credentials: Credentials;
}

type Rows = Pick<Tree, 'get'>;

const nameOf = (id: number): string => `${ROW_PREFIXES.piece}${id}`;

/** Whether a pack holds remote contents. */
export function isPiece(id: number): boolean {
  return id >= FIRST_PIECE;
}

/** Whether a pack is a piece that is not known to be stored. */
export function isAbsent(rows: Rows, id: number): boolean {
  return isPiece(id) && rows.get(MEMOS, nameOf(id))?.mode === ABSENT;
}

/** The parts of some contents that would have to be fetched. */
export function absentIn(rows: Rows, ropes: readonly Rope[]): StoredExtent[] {
  return ropes
    .flatMap(extentsOf)
    .map(inPack)
    .filter((extent): extent is StoredExtent => !!extent && isAbsent(rows, extent.source));
}

export function findPiece(rows: Rows, id: number): Piece | undefined {
  const row = isPiece(id) ? rows.get(MEMOS, nameOf(id)) : undefined;
  return row && (JSON.parse(row.target) as Piece);
}

/** Gives a piece a new id. The same step must put it to use, or a sweep may drop its row. */
export function addPiece(editor: Editor, piece: Piece): number {
  const id = FIRST_PIECE + (uniqueId() % 2 ** 51);
  editor.put(MEMOS, nameOf(id), newEntry('symlink', 0, ABSENT, editor.now, JSON.stringify(piece)));
  return id;
}

/** Call it only once the store has the piece. */
export function markHere(editor: Editor, id: number): void {
  const row = editor.get(MEMOS, nameOf(id));
  if (row?.mode === ABSENT) editor.put(MEMOS, nameOf(id), { ...row, mode: HERE });
}

/** The pieces that some changes mark as here. */
export function arrivalsIn(changes: readonly Change[]): { id: number; size: number }[] {
  return changes.flatMap(({ dir, name, entry }) => {
    const id = entry?.mode === HERE && idInRow('piece', dir, name);
    return id ? { id, size: (JSON.parse(entry.target) as Piece).size } : [];
  });
}

/** The id in a row's name, if the row is of that kind. */
export function idInRow(kind: keyof typeof ROW_PREFIXES, dir: number, name: string): number | undefined {
  const prefix = ROW_PREFIXES[kind];
  return dir === MEMOS && name.startsWith(prefix) ? Number(name.slice(prefix.length)) : undefined;
}
