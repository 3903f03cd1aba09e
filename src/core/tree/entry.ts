import { type Extent, NO_EXTENTS, totalLength } from '../contents/extents.js';
import { utf8Length } from '../limits.js';
import type { EntryType, Stat } from '../types.js';

/** What a name stands for. A change makes a new entry, so an old one can be held as a snapshot or an undo record. */
export interface Entry {
  readonly type: EntryType;
  readonly id: number;
  readonly mode: number;
  readonly revision: number;
  readonly atime: number;
  readonly mtime: number;
  readonly ctime: number;
  readonly birthtime: number;
  readonly size: number;
  readonly extents: readonly Extent[];
  /** Where a link points. */
  readonly target: string;
  /** Whether anyone may have read these times, in which case the next change must advance them. */
  observed: boolean;
}

export const READ = 0o400;
export const WRITE = 0o200;
export const SEARCH = 0o100;
export const UMASK = 0o022;

export function newEntry(type: EntryType, id: number, mode: number, now: number, target = ''): Entry {
  return {
    type,
    id,
    mode,
    revision: 0,
    atime: now,
    mtime: now,
    ctime: now,
    birthtime: now,
    size: 0,
    extents: NO_EXTENTS,
    target,
    observed: false,
  };
}

/** Runs ahead of the clock only when someone could otherwise miss a change, so bursts do not drift into the future. */
export function nextTime(entry: Entry, now: number): number {
  return Math.max(now, entry.ctime + (entry.observed ? 1 : 0));
}

/** A copy to fill in. Spelled out, as spreading an object with this many doubles is several times slower. */
function draft(entry: Entry): { -readonly [Key in keyof Entry]: Entry[Key] } {
  const { type, id, mode, revision, atime, mtime, ctime, birthtime, size, extents, target, observed } = entry;
  return { type, id, mode, revision, atime, mtime, ctime, birthtime, size, extents, target, observed };
}

export function modifiedAt(entry: Entry, time: number): ReturnType<typeof draft> {
  const next = draft(entry);
  next.mtime = next.ctime = time;
  next.observed = false;
  return next;
}

export function withContents(entry: Entry, extents: readonly Extent[], now: number): Entry {
  const next = modifiedAt(entry, nextTime(entry, now));
  next.revision++;
  next.size = totalLength(extents);
  next.extents = extents;
  return next;
}

/** The attributes that `chmod` and `setTimes` change. */
export type Attributes = Partial<Pick<Entry, 'mode' | 'atime' | 'mtime' | 'birthtime'>>;

export function withAttributes(entry: Entry, attributes: Attributes, now: number): Entry {
  return Object.assign(draft(entry), attributes, { ctime: nextTime(entry, now) });
}

/** A directory's times move with every name inside it, which is no change to the directory itself. */
export function sameVersion(a: Entry, b: Entry): boolean {
  return (
    a.id === b.id &&
    a.mode === b.mode &&
    a.target === b.target &&
    (a.type === 'directory' || (a.revision === b.revision && a.mtime === b.mtime))
  );
}

export function toStat(entry: Entry): Stat {
  entry.observed = true;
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
