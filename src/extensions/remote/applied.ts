// The release that was applied to a folder last. It is a memo, which docs/storage-format.md describes.
import { asBytes, concatenate } from '../../common/bytes.js';
import { FsError } from '../../common/fs-error.js';
import {
  type Call,
  copyApart,
  type Entry,
  MEMOS,
  newFile,
  type Piece,
  readRange,
  ROW_PREFIXES,
  type Tree,
  uniqueId,
  type View,
} from '../../engine.js';
import { pointsAt, type PublishedFile } from './release-tree.js';

const NEWLINE = 10;

/** One state of one file. Invariant 11 makes it stand for the same bytes for good. */
export type Stamp = readonly [id: number, revision: number];

/** Where the pieces of a release are, and how to ask for them. */
export type Origin = Pick<Piece, 'site' | 'credentials'>;

export interface Applied extends Origin {
  /** As the server sent it. */
  readonly index: Uint8Array;
  /** By path, the files that have the release's contents but do not point at its pieces. */
  readonly stamps: ReadonlyMap<string, Stamp>;
}

const nameOf = (folder: Entry): string => `${ROW_PREFIXES.release}${folder.id}`;

export function stampOf({ id, revision }: Entry): Stamp {
  return [id, revision];
}

/** Whether a stored file is known to have the bytes of the applied release's file at its path. */
export function isUnedited(rows: Tree, entry: Entry, file: PublishedFile, stamp: Stamp | undefined): boolean {
  return (stamp?.[0] === entry.id && stamp[1] === entry.revision) || pointsAt(rows, entry, file);
}

/** Undefined if there is none, or if it is damaged: without one, an update removes and replaces nothing. */
export async function readApplied(view: View, call: Call, folder: Entry): Promise<Applied | undefined> {
  const name = nameOf(folder);
  const entry = call.editor.get(MEMOS, name);
  if (!entry) return undefined;
  try {
    const bytes = await readRange(view, call, { dir: MEMOS, name, entry }, [0, Infinity], () => undefined);
    const end = bytes.indexOf(NEWLINE);
    const header = JSON.parse(new TextDecoder().decode(bytes.subarray(0, end))) as Origin & {
      stamps: [string, Stamp][];
    };
    return { ...header, stamps: new Map(header.stamps), index: bytes.subarray(end + 1) };
  } catch (error) {
    if (error instanceof FsError && error.code === 'EIO') return undefined;
    throw error;
  }
}

export function writeApplied({ editor }: Call, folder: Entry, { site, credentials, stamps, index }: Applied): void {
  const header = asBytes(`${JSON.stringify({ site, credentials, stamps: [...stamps] })}\n`);
  editor.put(MEMOS, nameOf(folder), newFile(uniqueId(), 0, editor.now, copyApart(concatenate([header, index]))));
}
