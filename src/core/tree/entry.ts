import { lengthOf, type Rope } from '../contents/rope.js';
import { utf8Length } from '../limits.js';
import type { EntryType, Stat } from '../types.js';

/** What a name stands for. A change makes a new entry, so an old one can be held as a snapshot or an undo record. */
export interface Entry {
  readonly type: EntryType;
  readonly id: number;
  readonly mode: number;
  /** For a folder that denies its owner something, the depth of the root of the sandbox that made it so. Else 0. */
  readonly modeDepth: number;
  readonly revision: number;
  readonly atime: number;
  readonly mtime: number;
  readonly ctime: number;
  readonly birthtime: number;
  readonly size: number;
  readonly contents: Rope;
  /** Where a link points. */
  readonly target: string;
  /**
   * Whether anyone may have read these times, in which case the next change must advance them.
   * It is a note about the entry and no part of its value. Only `markObserved` sets it.
   */
  readonly observed: boolean;
}

/** Where a change gets its time and its revision. */
export interface Clock {
  readonly now: number;
  newRevision(previous: number): number;
}

type Mutable = { -readonly [Key in keyof Entry]: Entry[Key] };

/** The attributes that `chmod` and `setTimes` change. */
export type Attributes = Partial<Pick<Entry, 'mode' | 'atime' | 'mtime' | 'birthtime'>>;

export const READ = 0o400;
export const WRITE = 0o200;
export const SEARCH = 0o100;
export const ALL_RIGHTS = READ | WRITE | SEARCH;
export const UMASK = 0o022;

export function newEntry(type: EntryType, id: number, mode: number, now: number, target = ''): Entry {
  return {
    type,
    id,
    mode,
    modeDepth: 0,
    revision: 0,
    atime: now,
    mtime: now,
    ctime: now,
    birthtime: now,
    size: 0,
    contents: undefined,
    target,
    observed: false,
  };
}

/** A file that is born with its contents. Its id is new, so a small revision cannot stand for any others. */
export function newFile(id: number, mode: number, now: number, contents: Rope): Entry {
  const file = newEntry('file', id, mode, now) as Mutable;
  file.revision = 1;
  file.size = lengthOf(contents);
  file.contents = contents;
  return file;
}

export function markObserved(entry: Entry): void {
  (entry as Mutable).observed = true;
}

/** Runs ahead of the clock only when someone could otherwise miss a change, so bursts do not drift into the future. */
export function nextTime(entry: Entry, now: number): number {
  return Math.max(now, entry.ctime + (entry.observed ? 1 : 0));
}

/** A copy to fill in. Spelled out, as spreading an object with this many doubles is several times slower. */
function copyOf(entry: Entry): Mutable {
  const { type, id, mode, modeDepth, revision, atime, mtime, ctime, birthtime, size, contents, target, observed } =
    entry;
  return { type, id, mode, modeDepth, revision, atime, mtime, ctime, birthtime, size, contents, target, observed };
}

export function modifiedAt(entry: Entry, time: number): Entry {
  const next = copyOf(entry);
  next.mtime = next.ctime = time;
  next.observed = false;
  return next;
}

export function withContents(entry: Entry, contents: Rope, clock: Clock): Entry {
  const next = modifiedAt(entry, nextTime(entry, clock.now)) as Mutable;
  next.revision = clock.newRevision(entry.revision);
  next.size = lengthOf(contents);
  next.contents = contents;
  return next;
}

/** The same file, with the same bytes in another place. */
export function relocated(entry: Entry, contents: Rope): Entry {
  const next = copyOf(entry);
  next.contents = contents;
  return next;
}

export function withAttributes(entry: Entry, attributes: Attributes, now: number): Entry {
  return Object.assign(copyOf(entry), attributes, { ctime: nextTime(entry, now) });
}

/** Notes who set a folder's mode, so that a sandbox cannot keep its host from removing the folder. */
export function withModeSetAt(entry: Entry, depth: number): Entry {
  const modeDepth = entry.type === 'directory' && (entry.mode & ALL_RIGHTS) !== ALL_RIGHTS ? depth : 0;
  return modeDepth === entry.modeDepth ? entry : Object.assign(copyOf(entry), { modeDepth });
}

/** Whether watchers would see no change. A directory's times move with every name inside it, and do not count. */
export function sameState(a: Entry, b: Entry): boolean {
  return (
    a.id === b.id &&
    a.mode === b.mode &&
    a.target === b.target &&
    (a.type === 'directory' || (a.revision === b.revision && a.mtime === b.mtime))
  );
}

export function toStat(entry: Entry): Stat {
  markObserved(entry);
  return peekAt(entry);
}

/** Like `toStat`, for a caller that will not compare the times. */
export function peekAt(entry: Entry): Stat {
  return {
    type: entry.type,
    id: entry.id,
    revision: entry.revision,
    mode: entry.mode,
    size: entry.target ? utf8Length(entry.target) : entry.size,
    atimeMs: entry.atime,
    mtimeMs: entry.mtime,
    ctimeMs: entry.ctime,
    birthtimeMs: entry.birthtime,
  };
}
