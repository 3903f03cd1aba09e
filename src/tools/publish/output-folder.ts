// Everything that publishing writes or removes: an index, and files that lie where a piece of their name belongs.

import { lstatSync, readdirSync, readFileSync, rmdirSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import {
  FORMAT_NAME,
  isPieceHash,
  MAX_INDEX_BYTES,
  piecePath,
  PIECES_FOLDER,
} from '../../extensions/remote/format/release.js';
import { tryStat } from '../../rcc/node/scan-folder.js';
import { writeOutput } from '../shared/write-output.js';
import { refusal } from './refusal.js';

export const INDEX_NAME = 'index.json';

/** A formatter may have gone over an index, and a failed copy may have cut it off. */
const START_OF_INDEX = new RegExp(`^\\s*{\\s*"format"\\s*:\\s*"${FORMAT_NAME}"`);

/** Refuses a place where publishing would have to replace something that is not its own. */
export function checkOutput(folder: string): void {
  if (folder === '') throw refusal('EINVAL', '-o', 'a folder name is needed');
  if (tryStat(folder)?.isDirectory() === false) throw refusal('ENOTDIR', folder, 'the output must be a folder');
  const pieces = join(folder, PIECES_FOLDER);
  if (tryStat(pieces)?.isDirectory() === false) throw refusal('ENOTDIR', pieces, 'this file is where the pieces go');
  const index = join(folder, INDEX_NAME);
  if (lstatSync(index, { throwIfNoEntry: false }) && !isIndex(index)) {
    throw refusal('EEXIST', index, 'qvfs publish did not write this; move it, or choose another output folder');
  }
}

/** Tells whether it had to write. One that is there is compared, since a damaged piece would never be mended otherwise. */
export function writePiece(folder: string, hash: string, bytes: Uint8Array): boolean {
  return writeIfOther(join(folder, piecePath(hash)), bytes);
}

/** Call it once all pieces of the index are there. */
export function replaceIndex(folder: string, index: Uint8Array): void {
  writeIfOther(join(folder, INDEX_NAME), index);
}

/** The hashes of the pieces of all releases. */
export function listPieces(folder: string): string[] {
  const pieces = join(folder, PIECES_FOLDER);
  if (!tryStat(pieces)) return [];
  const shelves = readdirSync(pieces, { withFileTypes: true }).filter((entry) => entry.isDirectory());
  return shelves.flatMap(({ name: shelf }) =>
    readdirSync(join(pieces, shelf), { withFileTypes: true })
      .filter((entry) => entry.isFile())
      .flatMap(({ name }) => hashOfPiece(folder, join(pieces, shelf, name)) ?? []),
  );
}

/** Removes all other pieces, and tells how many. */
export function keepOnly(folder: string, hashes: ReadonlySet<string>): number {
  const others = listPieces(folder).filter((hash) => !hashes.has(hash));
  const paths = others.map((hash) => join(folder, piecePath(hash)));
  for (const path of paths) rmSync(path);
  for (const shelf of new Set(paths.map(dirname))) if (readdirSync(shelf).length === 0) rmdirSync(shelf);
  return others.length;
}

/** Whether a path is that of the folder's index or of one of its pieces. */
export function isPublished(folder: string, path: string): boolean {
  return path === join(folder, INDEX_NAME) || hashOfPiece(folder, path) !== undefined;
}

/** Undefined unless a piece belongs at this path. */
function hashOfPiece(folder: string, path: string): string | undefined {
  const hash = basename(path).split('.')[0];
  return isPieceHash(hash) && path === join(folder, piecePath(hash)) ? hash : undefined;
}

function isIndex(path: string): boolean {
  const stats = tryStat(path);
  return !!stats?.isFile() && stats.size <= MAX_INDEX_BYTES && START_OF_INDEX.test(readFileSync(path, 'utf8'));
}

/** A file that stays keeps its time, by which hosts and upload tools tell that it has not changed. */
function writeIfOther(path: string, bytes: Uint8Array): boolean {
  if (tryStat(path)?.size === bytes.length && readFileSync(path).equals(bytes)) return false;
  if (lstatSync(path, { throwIfNoEntry: false })?.isFile() === false) {
    throw refusal('EEXIST', path, 'this is not a plain file, so it is not replaced');
  }
  writeOutput(path, bytes);
  return true;
}
