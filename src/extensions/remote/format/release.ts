// What a publisher and a remote folder share. An index is one JSON document, with a row for each piece and each entry:
//
//   {"format":"qvfs-release","version":1,
//   "pieces":[[HASH, SIZE], ...],
//   "entries":[[FOLDER_PATH], [FILE_PATH, CONTENT, PIECE, OFFSET, LENGTH, PIECE, OFFSET, LENGTH, ...], ...]}

export const FORMAT_NAME = 'qvfs-release';
export const FORMAT_VERSION = 1;
export const PIECES_FOLDER = 'pieces';

export const MAX_INDEX_BYTES = 64_000_000;
export const MAX_PIECE_BYTES = 1_000_000;
export const MAX_PIECES = 250_000;
export const MAX_ENTRIES = 500_000;
/** Of all files together. */
export const MAX_SPANS = 1_000_000;

/** How many characters of a file's SHA-256, in base64url, are its `content`. That is 132 bits. */
export const CONTENT_LENGTH = 22;

/** Bytes that are served as they are, under a name that never means other bytes. */
export interface Piece {
  /** Its SHA-256, in lower-case hexadecimal. No two pieces of a release have the same. */
  readonly hash: string;
  /** From 1 to {@link MAX_PIECE_BYTES}. */
  readonly size: number;
}

/** A run of at least one byte, inside one piece. The spans of different files may overlap. */
export interface Span {
  /** A position in the release's `pieces`. */
  readonly piece: number;
  readonly offset: number;
  readonly length: number;
}

export interface ReleaseFolder {
  readonly type: 'directory';
  /** Clean, from the top of the release, with a leading slash. */
  readonly path: string;
}

export interface ReleaseFile {
  readonly type: 'file';
  /** Clean, from the top of the release, with a leading slash. */
  readonly path: string;
  /** The same for the same bytes, in whichever pieces they lie. It is for comparing: only pieces are verified. */
  readonly content: string;
  /** The sum of the spans' lengths. */
  readonly size: number;
  /** The file's bytes, in order. An empty file has none. */
  readonly spans: readonly Span[];
}

export type ReleaseEntry = ReleaseFolder | ReleaseFile;

/** One published state of a folder. */
export interface Release {
  readonly pieces: readonly Piece[];
  /** Each path once, and after the folder that holds it. The top folder is not listed. */
  readonly entries: readonly ReleaseEntry[];
}

export function isPieceHash(value: unknown): value is string {
  return typeof value === 'string' && /^[0-9a-f]{64}$/.test(value);
}

/** Where a piece lies, from the folder of its index. Some hosts limit the files in one folder, or need an extension. */
export function piecePath(hash: string): string {
  return `${PIECES_FOLDER}/${hash.slice(0, 2)}/${hash}.bin`;
}

/** An index says nothing of where its pieces are, so they are always on its origin. `indexUrl` is absolute. */
export function pieceUrl(indexUrl: string | URL, hash: string): string {
  return new URL(piecePath(hash), indexUrl).href;
}
