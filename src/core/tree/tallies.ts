import type { Extent } from '../contents/extent.js';
import { compareContents, extentCountOf } from '../contents/rope.js';
import { FREE_TEXT_BYTES, storedLength } from '../limits.js';
import type { Editor, RowObserver } from './editor.js';
import type { Entry } from './entry.js';
import { BACKLINK, inherited } from './tree.js';

/** How much a part of the tree holds. */
export interface Amount {
  /** The size of its files. */
  bytes: number;
  /** The number of its files, folders and links. */
  entries: number;
}

/** What the rows of a part of the tree take beyond ordinary ones. Every mount loads it, whatever the files' sizes. */
export interface Overhead {
  /** The bytes of long names and link targets. */
  text: number;
  /** The extents of its files, after the first of each. */
  extents: number;
}

/** A tally that nobody asks for is dropped once this many more folders have moved than it covers. */
const MAX_UNASKED_MOVES = 1024;

export function addRow(amount: Amount, name: string, entry: Entry | undefined, sign: 1 | -1): void {
  if (!entry || name === BACKLINK) return;
  amount.bytes += sign * entry.size;
  amount.entries += sign;
}

function addToTally(tally: Amount & Overhead, name: string, entry: Entry | undefined, sign: 1 | -1): void {
  if (!entry || name === BACKLINK) return;
  addRow(tally, name, entry, sign);
  tally.text += sign * Math.max(storedLength(name) + storedLength(entry.target) - FREE_TEXT_BYTES, 0);
  tally.extents += sign * Math.max(extentCountOf(entry.contents) - 1, 0);
}

/** Hears that bytes have left the files below a folder, that others have come, or both. */
export type ContentsObserver = (was: Extent | undefined, now: Extent | undefined) => void;

/** The amount below one folder. It always equals the rows directly in its members. */
interface Tally extends Amount, Overhead {
  readonly top: number;
  readonly members: Set<number>;
  /** Folders that came into a member or left one, and so may have to become members or cease to be. */
  readonly moved: Set<number>;
  observer?: ContentsObserver;
}

/** Counts a folder the first time it is asked for, and from then on follows every change, whoever makes it. */
export class Tallies {
  readonly #editor: Editor;
  readonly #byTop = new Map<number, Tally>();
  readonly #byMember = new Map<number, Set<Tally>>();

  constructor(editor: Editor) {
    this.#editor = editor;
  }

  /** The amount below a folder. The tree must not be in the middle of an operation. */
  of(top: number): Readonly<Amount & Overhead> {
    return this.#tallyOf(top);
  }

  /** Tells an observer of the contents below a folder, and then of their changes for as long as `reportsTo` says. */
  report(top: number, observer: ContentsObserver): void {
    const tally = this.#tallyOf(top);
    tally.observer = observer;
    for (const dir of tally.members) this.#editor.each(dir, (entry) => compareContents(undefined, entry, observer));
  }

  /** Whether an observer has heard of every change so far. A folder has one at a time. */
  reportsTo(top: number, observer: ContentsObserver): boolean {
    return this.#tallyOf(top).observer === observer;
  }

  #tallyOf(top: number): Tally {
    let tally = this.#byTop.get(top);
    if (!tally) {
      tally = { top, bytes: 0, entries: 0, text: 0, extents: 0, members: new Set(), moved: new Set() };
      this.#byTop.set(top, tally);
      this.#editor.observers.add(this.#observe);
      this.#setMembership(tally, top, true);
    }
    if (tally.moved.size) this.#settleMoves(tally);
    return tally;
  }

  readonly #observe: RowObserver = (dir, name, before, entry) => {
    for (const tally of this.#byMember.get(dir) ?? []) {
      addToTally(tally, name, before, -1);
      addToTally(tally, name, entry, 1);
      if (tally.observer) compareContents(before, entry, tally.observer);
      if (before?.id !== entry?.id) {
        if (before?.type === 'directory') tally.moved.add(before.id);
        if (entry?.type === 'directory') tally.moved.add(entry.id);
      }
      const topIsGone = dir === tally.top && name === BACKLINK && !entry;
      if (topIsGone || tally.moved.size > tally.members.size + MAX_UNASKED_MOVES) this.#drop(tally);
    }
  };

  #settleMoves(tally: Tally): void {
    const inside = new Map<number, true | undefined>([[tally.top, true]]);
    for (const dir of tally.moved) this.#setMembership(tally, dir, !!inherited(this.#editor, dir, inside, () => true));
    tally.moved.clear();
  }

  /** Takes a folder in or out, with all below it that is not so already. */
  #setMembership(tally: Tally, top: number, isMember: boolean): void {
    const folders = [top];
    for (let dir; (dir = folders.pop()) !== undefined;) {
      if (tally.members.has(dir) === isMember) continue;
      if (isMember) this.#join(tally, dir);
      else this.#leave(tally, dir);
      this.#editor.each(dir, (entry, name) => {
        addToTally(tally, name, entry, isMember ? 1 : -1);
        if (tally.observer) compareContents(isMember ? undefined : entry, isMember ? entry : undefined, tally.observer);
        if (entry.type === 'directory') folders.push(entry.id);
      });
    }
  }

  #join(tally: Tally, dir: number): void {
    tally.members.add(dir);
    this.#byMember.set(dir, (this.#byMember.get(dir) ?? new Set<Tally>()).add(tally));
  }

  #leave(tally: Tally, dir: number): void {
    tally.members.delete(dir);
    const tallies = this.#byMember.get(dir);
    if (tallies?.delete(tally) && !tallies.size) this.#byMember.delete(dir);
  }

  #drop(tally: Tally): void {
    for (const dir of tally.members) this.#leave(tally, dir);
    this.#byTop.delete(tally.top);
    if (!this.#byTop.size) this.#editor.observers.delete(this.#observe);
  }
}
