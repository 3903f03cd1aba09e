import { assertInvariant } from '../../common/assert.js';
import type { FsError } from '../../common/fs-error.js';
import type { Change, Preview } from '../tree/change-set.js';
import { Editor } from '../tree/editor.js';
import { Overlay } from '../tree/overlay.js';
import { abandon, type Group, isUsers, type Progress, replay } from './group.js';

/** The front of the queue, while a commit of it is built or in flight. */
export interface Sealed {
  readonly groups: readonly Group[];
  readonly changes: readonly Change[];
}

/** The groups that are applied to the tree and not stored yet, in order. It undoes and replays them. */
export class Queue {
  readonly #editor: Editor;
  #groups: Group[] = [];
  /** The groups as they were before the replay that is under way. */
  #undone: readonly Group[] = [];
  #sealed: Sealed | undefined;
  /** For each author, the last group that is known to be stored. The author that stored last comes last. */
  readonly #progress = new Map<number, number>();
  #bytes = 0;

  constructor(editor: Editor) {
    this.#editor = editor;
  }

  get groups(): readonly Group[] {
    return this.#groups;
  }

  /** With those that are missing from `groups` because the browser stopped a script before it had replayed them. */
  get allGroups(): Group[] {
    return [...new Set([...this.#undone, ...this.#groups])];
  }

  /** Between calls, false only if the browser has stopped a script in a change or a replay. */
  get isWhole(): boolean {
    return !this.#undone.length && this.#editor.isWhole;
  }

  /** Whether a change that a user made still waits, here or in the `atomic` call that is running. */
  get hasUsersChanges(): boolean {
    return !!this.#editor.group?.steps.length || this.#groups.some(isUsers);
  }

  get sealed(): Sealed | undefined {
    return this.#sealed;
  }

  /** The memory that the groups hold. */
  get bytes(): number {
    return this.#bytes;
  }

  /** Takes a group that has been applied. */
  add(group: Group): void {
    this.#groups.push(group);
    this.#bytes += group.bytes;
  }

  /** Takes a group that has not been applied to this tree, or has been undone. */
  apply(group: Group): void {
    if (this.isStored(group)) group.waiter?.resolve();
    else if (replay(this.#editor, group)) this.add(group);
  }

  /** The log has these groups, so they must not run again: their commit's answer was lost, or another tab made it. */
  noteProgress(progress: readonly Progress[]): void {
    for (const [author, last] of progress) {
      const known = this.#progress.get(author) ?? 0;
      this.#progress.delete(author);
      this.#progress.set(author, Math.max(last, known));
    }
  }

  get progress(): Iterable<Progress> {
    return this.#progress;
  }

  isStored({ author, number }: Pick<Group, 'author' | 'number'>): boolean {
    return number > 0 && number <= (this.#progress.get(author) ?? 0);
  }

  unstoredChanges(): Change[] {
    return [...(this.#sealed?.changes ?? []), ...this.#editor.changes.all];
  }

  /** What others' commits, whose rows `setRows` sets, would do to the tree as it is stored. */
  preview(setRows: (editor: Editor) => void): Preview {
    const tree = new Editor(new Overlay(this.#editor));
    tree.undo(this.unstoredChanges());
    return { tree, changes: tree.adopt(setRows) };
  }

  /**
   * Seals the groups before `end`, or all of them. `build` runs while the tree is just as those groups leave it.
   */
  seal<T>(end: Group | undefined, build: (sealed: Sealed) => T): T {
    assertInvariant(5, !this.#sealed);
    const sealAll = (): T => {
      const changes = this.#editor.takeChanges().all.filter(({ before, entry }) => before !== entry);
      this.#sealed = { groups: [...this.#groups], changes };
      return build(this.#sealed);
    };
    const count = end ? this.#groups.indexOf(end) : -1;
    if (count < 0) return sealAll();
    return this.#whileUndone((groups) => {
      for (const group of groups.slice(0, count)) this.apply(group);
      try {
        return sealAll();
      } finally {
        for (const group of groups.slice(count)) this.apply(group);
      }
    });
  }

  /** The sealed groups are stored. */
  confirm(): void {
    this.take(this.#sealed?.groups ?? []);
    this.#sealed = undefined;
  }

  /** Takes out groups that need no undoing. */
  take(groups: readonly Group[]): void {
    const taken = new Set(groups);
    this.#groups = this.#groups.filter((group) => !taken.has(group));
    this.#bytes = this.#groups.reduce((sum, { bytes }) => sum + bytes, 0);
  }

  /** Undoes every group, runs `onStored` on the tree as it is stored, and replays the groups. It unseals them too. */
  rebase(onStored: () => void): void {
    this.#whileUndone((groups) => {
      this.#editor.files.whileCatchingUp(this.#editor, onStored);
      for (const group of groups) this.apply(group);
    });
  }

  /** Takes back the groups that `isLost` picks, and tells those who made them. Returns them. */
  giveUp(isLost: (group: Group) => boolean, error: FsError): Group[] {
    const lost = this.#groups.filter(isLost);
    this.#whileUndone((groups) => {
      for (const group of groups) if (!isLost(group)) this.apply(group);
    });
    for (const group of lost) abandon(this.#editor, group, error);
    return lost;
  }

  /** Empties the queue into `work`. Closed files are tracked again meanwhile, as their steps must find them. */
  #whileUndone<T>(work: (groups: readonly Group[]) => T): T {
    const editor = this.#editor;
    const groups = (this.#undone = this.#groups);
    const closed = new Set(groups.flatMap(({ steps }) => steps.flatMap(({ file }) => (file?.closed ? [file] : []))));
    for (const file of closed) editor.files.add(file);
    try {
      editor.undo(this.unstoredChanges());
      editor.takeChanges();
      this.#sealed = undefined;
      this.#groups = [];
      this.#bytes = 0;
      return work(groups);
    } finally {
      this.#undone = [];
      for (const file of closed) editor.files.delete(file);
    }
  }
}
