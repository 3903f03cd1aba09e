import { FsError, type ErrorCode } from '../../../common/fs-error.js';
import { longerThan, MAX_NAME_BYTES, MAX_PATH_BYTES } from '../../../common/path-limits.js';
import {
  CONTENT_LENGTH,
  FORMAT_NAME,
  FORMAT_VERSION,
  isPieceHash,
  MAX_ENTRIES,
  MAX_INDEX_BYTES,
  MAX_PIECE_BYTES,
  MAX_PIECES,
  MAX_SPANS,
  type Piece,
  type Release,
  type ReleaseEntry,
  type Span,
} from './release.js';

/** The rows, and room for the fields around them. */
const MAX_STRUCTURES = MAX_PIECES + MAX_ENTRIES + 1000;
const MAX_QUOTED_LENGTH = 200;

/**
 * Reads an index that anyone may have written. It throws `EFBIG` past a limit, `ENOTSUP` for a newer format and
 * `EBADMSG` for all else, with no path: `restate` adds the caller's. Stop a download at {@link MAX_INDEX_BYTES}.
 */
export function parseIndex(bytes: Uint8Array): Release {
  checkLimit(bytes.length, MAX_INDEX_BYTES, 'bytes');
  const { format, version, pieces, entries } = Object(parseJson(bytes)) as Record<string, unknown>;
  if (format !== FORMAT_NAME) throw malformed('is JSON of another kind than qvfs publish writes');
  if (isBetween(version, FORMAT_VERSION + 1, Infinity)) {
    throw refusal('ENOTSUP', `has format ${version}, and this qvfs reads only format ${FORMAT_VERSION}; update qvfs`);
  }
  if (version !== FORMAT_VERSION) throw malformed('has no valid version');
  const checkedPieces = readPieces(rowsOf(pieces, MAX_PIECES, 'pieces'));
  return { pieces: checkedPieces, entries: readEntries(rowsOf(entries, MAX_ENTRIES, 'entries'), checkedPieces) };
}

/** Why a release cannot have this path, if it cannot. The folders above the last name are taken to be valid. */
export function faultOfPath(path: string): string | undefined {
  const name = path.slice(path.lastIndexOf('/') + 1);
  if (!path.startsWith('/') || name === '' || name === '.' || name === '..') return 'is not a clean path';
  if (/[\0\p{Surrogate}]/u.test(name)) return 'has a character that no name can have';
  if (longerThan(name, MAX_NAME_BYTES)) return `has a name of more than ${MAX_NAME_BYTES} bytes`;
  if (longerThan(path, MAX_PATH_BYTES)) return `is longer than ${MAX_PATH_BYTES} bytes`;
  return undefined;
}

function parseJson(bytes: Uint8Array): unknown {
  const start = new TextDecoder().decode(bytes.subarray(0, 1024)).trimStart();
  if (start.startsWith('<')) throw malformed('is an HTML or XML page; check its URL, and that it was deployed');
  if (bytes.length === 0) throw malformed('is empty');
  if (start.startsWith('{')) {
    if (countStructures(bytes) > MAX_STRUCTURES) {
      throw refusal('EFBIG', `has more than ${grouped(MAX_ENTRIES)} entries or ${grouped(MAX_PIECES)} pieces`);
    }
    try {
      return JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes));
    } catch (cause) {
      throw refusal('EBADMSG', 'is cut off or damaged: it is not valid JSON', cause);
    }
  }
  throw malformed('is not a JSON object; check its URL');
}

/** Counts the arrays, objects and fields of JSON, each of which takes many times its text in memory once parsed. */
function countStructures(bytes: Uint8Array): number {
  const [QUOTE, BACKSLASH, BRACKET, BRACE, COLON] = [0x22, 0x5c, 0x5b, 0x7b, 0x3a];
  let count = 0;
  let isInString = false;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) isInString = !isInString;
    else if (byte === BACKSLASH) at++;
    else if (!isInString && (byte === BRACKET || byte === BRACE || byte === COLON)) count++;
  }
  return count;
}

function rowsOf(value: unknown, limit: number, noun: string): unknown[][] {
  if (!Array.isArray(value) || !value.every(Array.isArray)) throw malformed(`has no valid list of ${noun}`);
  checkLimit(value.length, limit, noun);
  return value as unknown[][];
}

function readPieces(rows: unknown[][]): Piece[] {
  const hashes = new Set<string>();
  return rows.map(([hash, size], position) => {
    if (!isPieceHash(hash)) throw malformed(`has no valid hash for piece ${position}`);
    if (!isBetween(size, 1, Infinity)) throw malformed(`has no valid size for piece ${position}`);
    checkLimit(size, MAX_PIECE_BYTES, 'bytes in one piece');
    if (hashes.has(hash)) throw malformed(`lists the piece ${hash} twice`);
    hashes.add(hash);
    return { hash, size };
  });
}

/** Every entry lies in a folder that was checked before it, so no path can lead out of the top one. */
function readEntries(rows: unknown[][], pieces: readonly Piece[]): ReleaseEntry[] {
  const isFolderAt = new Map([['', true]]);
  let spanCount = 0;
  return rows.map((row, position) => {
    const [path, content] = row;
    if (typeof path !== 'string') throw malformed(`has no path for entry ${position}`);
    const fault = faultOfPath(path);
    if (fault) throw badEntry(path, fault);
    if (!isFolderAt.get(path.slice(0, path.lastIndexOf('/')))) throw badEntry(path, 'is in none of its folders');
    if (isFolderAt.has(path)) throw badEntry(path, 'is there twice');
    isFolderAt.set(path, row.length === 1);
    if (row.length === 1) return { type: 'directory', path };

    if (typeof content !== 'string' || content.length !== CONTENT_LENGTH) throw badEntry(path, 'has no valid hash');
    const spans: Span[] = [];
    let size = 0;
    for (let at = 2; at < row.length; at += 3) {
      checkLimit(++spanCount, MAX_SPANS, 'spans');
      const span = spanOf(row[at], row[at + 1], row[at + 2], pieces);
      if (!span) throw badEntry(path, 'has bytes outside the pieces');
      spans.push(span);
      size += span.length;
    }
    return { type: 'file', path, content, size, spans };
  });
}

function spanOf(piece: unknown, offset: unknown, length: unknown, pieces: readonly Piece[]): Span | undefined {
  if (!isBetween(piece, 0, pieces.length - 1)) return undefined;
  const { size } = pieces[piece]!;
  return isBetween(offset, 0, size) && isBetween(length, 1, size - offset) ? { piece, offset, length } : undefined;
}

function isBetween(value: unknown, least: number, most: number): value is number {
  return Number.isInteger(value) && (value as number) >= least && (value as number) <= most;
}

function checkLimit(amount: number, limit: number, noun: string): void {
  if (amount > limit) throw refusal('EFBIG', `has more than ${grouped(limit)} ${noun}`);
}

function grouped(amount: number): string {
  return amount.toLocaleString('en-US');
}

function badEntry(path: string, fault: string): FsError {
  return malformed(`lists ${JSON.stringify(path.slice(0, MAX_QUOTED_LENGTH))}, which ${fault}`);
}

function malformed(fault: string): FsError {
  return refusal('EBADMSG', fault);
}

function refusal(code: ErrorCode, fault: string, cause?: unknown): FsError {
  return new FsError(code, 'parseIndex', '', { reason: `the index ${fault}`, cause });
}
