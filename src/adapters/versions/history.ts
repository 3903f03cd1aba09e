import type { Extent } from '../../core/contents/extent.js';
import type { Editor } from '../../core/tree/editor.js';
import { newEntry } from '../../core/tree/entry.js';
import {
  historiesIn,
  type HistoryKey,
  type Keeper,
  keepersIn,
  nameOfHistory,
  type Range,
  type VersionRow,
  versionsIn,
} from '../../core/tree/histories.js';
import { FIRST_ID, HISTORIES } from '../../core/tree/tree.js';
import { appendToKeepers, punchKeepers } from './keepers.js';

/** The hidden directories below this are left to the engine. */
const FIRST_DIR = 2 ** 16;

/** The rows of a history at one moment. After a change, read them again. */
export class History {
  /** Oldest first. */
  readonly versions: readonly VersionRow[];
  readonly keepers: readonly Keeper[];
  readonly #editor: Editor;
  readonly #name: string;
  readonly #dir: number | undefined;

  constructor(editor: Editor, key: HistoryKey) {
    this.#editor = editor;
    this.#name = nameOfHistory(key);
    this.#dir = editor.get(HISTORIES, this.#name)?.id;
    this.versions = this.#dir ? versionsIn(editor, this.#dir) : [];
    this.keepers = this.#dir ? keepersIn(editor, this.#dir) : [];
  }

  get latest(): VersionRow | undefined {
    return this.versions.at(-1);
  }

  /** Adds a version, with the extents for its addresses from the latest's end on. */
  add(version: Omit<VersionRow, 'number' | 'id' | 'time'>, extents: readonly Extent[]): VersionRow {
    const editor = this.#editor;
    const { files, bytes, root, end, label } = version;
    const id = editor.newId();
    const dir = this.#dir ?? this.#makeDirectory();
    const number = (this.latest?.number ?? 0) + 1;
    const target = `${[files, bytes, root.address, root.length, end].join()} ${label}`;
    editor.put(dir, String(number), newEntry('symlink', id, 0, editor.now, target));
    appendToKeepers(editor, dir, this.keepers.at(-1), this.latest?.end ?? 0, extents);
    return { ...version, number, id: id.toString(36), time: editor.now };
  }

  /** Removes versions, and lets go of the addresses that no other uses. */
  remove(versions: readonly VersionRow[], unused: readonly Range[]): void {
    const editor = this.#editor;
    const dir = this.#dir;
    if (!dir) return;
    for (const { number } of versions) editor.put(dir, String(number), undefined);
    punchKeepers(editor, dir, this.keepers, unused);
    if (versions.length === this.versions.length) editor.put(HISTORIES, this.#name, undefined);
  }

  /** At random, so that it does not meet the rows of a history whose own row was lost to damage. */
  #makeDirectory(): number {
    const editor = this.#editor;
    const taken = new Set(historiesIn(editor).map(({ dir }) => dir));
    let dir: number;
    do dir = FIRST_DIR + Math.floor(Math.random() * (FIRST_ID - FIRST_DIR));
    while (taken.has(dir));
    editor.put(HISTORIES, this.#name, newEntry('file', dir, 0, editor.now));
    return dir;
  }
}
