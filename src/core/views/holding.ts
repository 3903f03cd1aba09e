import { isWithin } from '../../common/paths.js';
import { Coverage } from '../contents/coverage.js';
import { compareContents } from '../contents/rope.js';
import { storedLength } from '../limits.js';
import { keyOfAnnex, labelOf } from '../tree/annexes.js';
import type { Editor } from '../tree/editor.js';
import type { Entry } from '../tree/entry.js';
import type { Root } from '../tree/root.js';
import type { Amount, ContentsObserver } from '../tree/tallies.js';
import { ANNEXES, isHidden } from '../tree/tree.js';

const holdings = new WeakMap<Editor, Map<string, Holding>>();

/**
 * What the annexes of a root, and of the roots inside it, take besides its files: their labels, and once each byte that
 * no file has. Undefined if there are none. It counts once, and from then on follows every change, whoever makes it.
 */
export function heldBy(editor: Editor, root: Root, owner: string): Amount | undefined {
  const byOwner = holdingsIn(editor);
  let holding = byOwner.get(owner);
  if (!holding) byOwner.set(owner, (holding = new Holding(editor, owner)));
  if (holding.isEmpty) return undefined;
  const folder = root.find(editor)?.entry;
  const top = folder?.type === 'directory' ? folder.id : undefined;
  if (!holding.follows(top)) byOwner.set(owner, (holding = new Holding(editor, owner)));
  return holding.besides(top);
}

function holdingsIn(editor: Editor): Map<string, Holding> {
  const known = holdings.get(editor);
  if (known) return known;
  const byOwner = new Map<string, Holding>();
  holdings.set(editor, byOwner);
  editor.observers.add((dir, name, before, entry) => {
    if (dir >= ANNEXES && isHidden(dir)) for (const each of byOwner.values()) each.noteRow(dir, name, before, entry);
  });
  return byOwner;
}

class Holding {
  readonly #editor: Editor;
  readonly #owner: string;
  /** How many rows name each annex. Two can, for a moment, when it moves. */
  readonly #annexes = new Map<number, number>();
  readonly #coverage = new Coverage();
  #textBytes = 0;
  #entries = 0;
  /** Files are counted only once there is an annex. */
  #countsFiles = false;

  constructor(editor: Editor, owner: string) {
    this.#editor = editor;
    this.#owner = owner;
    const rows: [Entry, string][] = [];
    editor.each(ANNEXES, (entry, name) => rows.push([entry, name]));
    for (const [entry, name] of rows) this.#countAnnex(name, entry, 1);
  }

  get isEmpty(): boolean {
    return !this.#annexes.size;
  }

  /** False if it has counted the files of another folder, or has missed changes. */
  follows(top: number | undefined): boolean {
    return !this.#countsFiles || (top !== undefined && this.#editor.tallies.reportsTo(top, this.#countFile));
  }

  besides(top: number | undefined): Amount {
    if (top !== undefined && !this.#countsFiles) {
      this.#editor.tallies.report(top, this.#countFile);
      this.#countsFiles = true;
    }
    return { bytes: this.#textBytes + this.#coverage.onlyHeld, entries: this.#entries };
  }

  noteRow(dir: number, name: string, before: Entry | undefined, entry: Entry | undefined): void {
    if (dir === ANNEXES) {
      if (entry) this.#countAnnex(name, entry, 1);
      if (before) this.#countAnnex(name, before, -1);
    } else if (this.#annexes.has(dir)) this.#countRow(before, entry);
  }

  readonly #countFile: ContentsObserver = (was, now) => {
    if (was) this.#coverage.count('live', was, -1);
    if (now) this.#coverage.count('live', now, 1);
  };

  #countAnnex(name: string, { id: dir }: Entry, sign: 1 | -1): void {
    const { owner, path } = keyOfAnnex(name);
    if (!isWithin(owner, this.#owner)) return;
    this.#textBytes += sign * storedLength(path);
    const names = this.#annexes.get(dir) ?? 0;
    if (names + sign) this.#annexes.set(dir, names + sign);
    else this.#annexes.delete(dir);
    if (!names) this.#editor.each(dir, (entry) => this.#countRow(undefined, entry));
    else if (!(names + sign)) this.#editor.each(dir, (entry) => this.#countRow(entry, undefined));
  }

  #countRow(before: Entry | undefined, entry: Entry | undefined): void {
    this.#countLink(before, -1);
    this.#countLink(entry, 1);
    compareContents(before, entry, (was, now) => {
      if (was) this.#coverage.count('held', was, -1);
      if (now) this.#coverage.count('held', now, 1);
    });
  }

  #countLink(entry: Entry | undefined, sign: 1 | -1): void {
    if (entry?.type !== 'symlink') return;
    this.#entries += sign;
    this.#textBytes += sign * storedLength(labelOf(entry));
  }
}
