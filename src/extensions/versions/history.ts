import { ANNEXES, type Editor, type Entry, FIRST_ID, newEntry } from '../../engine.js';
import { appendToKeepers, punchKeepers } from './keepers.js';
import type { Delivery } from './manifest/additions.js';
import {
  historiesIn,
  type HistoryKey,
  type Keeper,
  keepersIn,
  markRowsIn,
  nameOfHistory,
  type NewVersion,
  type Stretch,
  targetOf,
  toVersion,
  type VersionRow,
} from './rows.js';

/** The hidden directories below this are left to the engine. */
const FIRST_DIR = 2 ** 16;

const UNCLAIMED = 0;

/** The rows of a history at one moment. After a change, read them again. */
export class History {
  readonly latest: VersionRow | undefined;
  readonly keepers: readonly Keeper[];
  /** Names the unfinished save whose bytes are kept past the latest version's end, if there is one. */
  readonly claim: number;
  readonly #editor: Editor;
  readonly #name: string;
  readonly #dir: number | undefined;
  /** A save needs only the latest, so the others are parsed on demand. */
  readonly #versionRows: [entry: Entry, number: number][];
  #versions: VersionRow[] | undefined;

  constructor(editor: Editor, key: HistoryKey) {
    this.#editor = editor;
    this.#name = nameOfHistory(key);
    const row = editor.get(ANNEXES, this.#name);
    this.#dir = row?.id;
    this.claim = row?.revision ?? UNCLAIMED;
    this.#versionRows = row ? markRowsIn(editor, row.id) : [];
    const last = this.#versionRows.at(-1);
    this.latest = last && toVersion(...last);
    this.keepers = this.#dir ? keepersIn(editor, this.#dir) : [];
  }

  /** Oldest first. */
  get versions(): readonly VersionRow[] {
    return (this.#versions ??= this.#versionRows.map((row) => toVersion(...row)));
  }

  /** Keeps bytes ahead of the version that will use them. */
  keepAhead(claim: number, delivery: Delivery): void {
    this.#keep(claim, delivery);
  }

  /** Adds a version, with the last of its extents. */
  add(version: NewVersion, delivery: Delivery): VersionRow {
    const editor = this.#editor;
    const id = editor.newId('version');
    const dir = this.#keep(UNCLAIMED, delivery);
    const number = (this.latest?.number ?? 0) + 1;
    editor.put(dir, String(number), newEntry('symlink', id, 0, editor.now, targetOf(version)));
    return { ...version, number, id: id.toString(36), time: editor.now };
  }

  /** Removes versions, and lets go of the addresses that no other uses, and of what an unfinished save has kept. */
  remove(versions: readonly VersionRow[], unused: readonly Stretch[]): void {
    const editor = this.#editor;
    const dir = this.#dir;
    if (!dir) return;
    for (const { number } of versions) editor.put(dir, String(number), undefined);
    const ahead = this.claim ? [{ address: this.latest?.end ?? 0, length: Infinity }] : [];
    punchKeepers(editor, dir, this.keepers, [...unused, ...ahead]);
    if (versions.length === this.versions.length) editor.put(ANNEXES, this.#name, undefined);
    else if (this.claim) this.#setRow(dir, UNCLAIMED);
  }

  /** Whatever another save has kept from that address on makes way. Returns the history's directory. */
  #keep(claim: number, { address, extents, withdrawn }: Delivery): number {
    const editor = this.#editor;
    const dir = this.#dir ?? this.#findFreeDirectory();
    if (!this.#dir || claim !== this.claim) this.#setRow(dir, claim);
    const mayOverlap = this.claim !== UNCLAIMED && claim !== this.claim;
    if (mayOverlap) punchKeepers(editor, dir, this.keepers, [...withdrawn, { address, length: Infinity }]);
    appendToKeepers(editor, dir, (mayOverlap ? keepersIn(editor, dir) : this.keepers).at(-1), address, extents);
    return dir;
  }

  #setRow(dir: number, claim: number): void {
    this.#editor.put(ANNEXES, this.#name, { ...newEntry('file', dir, 0, this.#editor.now), revision: claim });
  }

  /** At random, so that it does not meet the rows of a history whose own row was lost to damage. */
  #findFreeDirectory(): number {
    const taken = new Set(historiesIn(this.#editor).map(({ dir }) => dir));
    let dir = FIRST_DIR + Math.floor(Math.random() * (FIRST_ID - FIRST_DIR - taken.size));
    while (taken.has(dir)) dir++;
    return dir;
  }
}
