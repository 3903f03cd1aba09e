import { createHash, type Hash } from 'node:crypto';
import { concatenate } from '../../common/bytes.js';
import { faultOfPath } from '../../extensions/remote/format/parse-index.js';
import {
  CONTENT_LENGTH,
  MAX_ENTRIES,
  MAX_PIECE_BYTES,
  MAX_PIECES,
  type Piece,
  type Release,
  type ReleaseEntry,
  type Span,
} from '../../extensions/remote/format/release.js';
import { findCut, groupFiles, MAX_GROUP_BYTES } from './boundaries.js';
import { refusal } from './refusal.js';
import type { Source, SourceFile } from './sources.js';

export interface BuildHooks {
  /** Gets each piece once, as soon as it is made. */
  readonly onPiece: (piece: Piece, bytes: Uint8Array) => void;
  /** Counts files. */
  readonly onProgress?: (done: number, total: number, path: string) => void;
}

/** Reads the sources into pieces, holding one at a time. The same paths and bytes always give the same release. */
export function buildRelease(sources: readonly Source[], { onPiece, onProgress }: BuildHooks): Release {
  const files = sources.filter((source) => source.type === 'file');
  const pieces: Piece[] = [];
  const positions = new Map<string, number>();
  const placed = new Map<Source, ReleaseEntry>();

  /** Gives its position in `pieces`. */
  function addPiece(bytes: Uint8Array): number {
    const piece = { hash: createHash('sha256').update(bytes).digest('hex'), size: bytes.length };
    if (!positions.has(piece.hash)) {
      positions.set(piece.hash, pieces.push(piece) - 1);
      onPiece(piece, bytes);
    }
    return positions.get(piece.hash)!;
  }

  function place(file: SourceFile, content: string, spans: Span[]): void {
    placed.set(file, { type: 'file', path: file.path, content, size: file.size, spans });
  }

  /** Equal files share their bytes only within a group, so that reading one never needs a piece of another folder. */
  function addGroup(group: readonly SourceFile[]): void {
    const offsets = new Map<string, number>();
    const parts: Uint8Array[] = [];
    let size = 0;
    const members = group.map((file) => {
      onProgress?.(placed.size, files.length, file.path);
      const bytes = file.open()(0, file.size);
      const content = contentOf(createHash('sha256').update(bytes));
      if (!offsets.has(content)) {
        offsets.set(content, size);
        parts.push(bytes);
        size += bytes.length;
      }
      return { file, content };
    });
    const piece = addPiece(concatenate(parts));
    for (const { file, content } of members) {
      place(file, content, [{ piece, offset: offsets.get(content)!, length: file.size }]);
    }
  }

  function addAlone(file: SourceFile): void {
    const read = file.open();
    const hash = createHash('sha256');
    const spans: Span[] = [];
    for (let rest = file.size; rest > 0; rest -= spans.at(-1)!.length) {
      onProgress?.(placed.size, files.length, file.path);
      const ahead = read(file.size - rest, Math.min(rest, MAX_PIECE_BYTES));
      const bytes = rest > MAX_PIECE_BYTES ? ahead.subarray(0, findCut(ahead)) : ahead;
      hash.update(bytes);
      spans.push({ piece: addPiece(bytes), offset: 0, length: bytes.length });
    }
    place(file, contentOf(hash), spans);
  }

  const sharesPiece = ({ size }: SourceFile): boolean => size > 0 && size <= MAX_GROUP_BYTES;
  groupFiles(files.filter(sharesPiece)).forEach(addGroup);
  files.filter((file) => !sharesPiece(file)).forEach(addAlone);
  return { pieces, entries: sources.map((source) => placed.get(source) ?? { type: 'directory', path: source.path }) };
}

/** Refuses, before any contents are read, what no index can list. */
export function checkSources(input: string, sources: readonly Source[]): void {
  const tooMuch = (limit: string): Error => refusal('EFBIG', input, `a release holds at most ${limit}; publish parts`);
  if (sources.length > MAX_ENTRIES) throw tooMuch(`${MAX_ENTRIES.toLocaleString('en-US')} files and folders`);
  const size = sources.reduce((sum, source) => sum + (source.type === 'file' ? source.size : 0), 0);
  if (size > MAX_PIECES * MAX_PIECE_BYTES) throw tooMuch(`${(MAX_PIECES * MAX_PIECE_BYTES) / 1e9} GB`);
  for (const { path } of sources) {
    const fault = faultOfPath(path);
    if (fault) throw refusal('EINVAL', input, `'${path.slice(1)}' ${fault}`);
  }
}

function contentOf(hash: Hash): string {
  return hash.digest('base64url').slice(0, CONTENT_LENGTH);
}
