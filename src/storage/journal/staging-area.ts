import { FsError } from '../../common/fs-error.js';
import { type Rope, unstoredLengthOf } from '../../core/contents/rope.js';
import type { Editor } from '../../core/tree/editor.js';
import { newFile } from '../../core/tree/entry.js';
import { uniqueId } from '../../core/tree/ids.js';
import { STAGING } from '../../core/tree/tree.js';
import type { Staging } from '../../core/workspace.js';
import type { Lease } from '../tabs/lease.js';
import type { Journal } from './journal.js';

/** How long a tab whose life cannot be observed may pause in the middle of a streamed write. */
const PATIENCE_MS = 10 * 60_000;

/** How other tabs can tell that the owner of a staged file is alive. */
type Liveness = 'by its lease' | 'by its age';

/** The stored format keeps this in the mode of the staged file. */
const MODE_OF: Record<Liveness, number> = { 'by its age': 0, 'by its lease': 1 };

interface StagedFile {
  readonly name: string;
  readonly tab: number;
  readonly liveness: Liveness;
  readonly stagedAt: number;
}

/** Staged contents are files in a hidden directory, named `<tab>:<id>`, so a sweep sees them like any other. */
export class StagingArea {
  readonly #inUse = new Set<string>();
  readonly #journal: Journal;
  readonly #lease: Lease;

  constructor(journal: Journal, lease: Lease) {
    this.#journal = journal;
    this.#lease = lease;
  }

  begin(): Staging {
    const names: string[] = [];
    let hasEnded = false;
    return {
      keep: async (contents: Rope, isGuests?: boolean): Promise<void> => {
        if (hasEnded) return;
        const id = uniqueId();
        const name = `${this.#lease.tab}:${id}`;
        const mode = MODE_OF[this.#lease.isVisible ? 'by its lease' : 'by its age'];
        names.push(name);
        this.#inUse.add(name);
        const run = (editor: Editor): unknown => editor.put(STAGING, name, newFile(id, mode, editor.now, contents));
        await this.#journal.edit({ run, bytes: unstoredLengthOf(contents), isGuests });
      },
      claim(editor: Editor): void {
        if (names.every((name) => editor.put(STAGING, name, undefined))) return;
        throw new FsError('EIO', 'write', '', { reason: 'part of the contents failed to be stored, or was given up' });
      },
      end: (): void => {
        hasEnded = true;
        for (const name of names) this.#inUse.delete(name);
        this.#remove(names.filter((name) => this.#journal.editor.get(STAGING, name))).catch(() => undefined);
      },
    };
  }

  /** Removes what dead tabs and failed writes have left. */
  async removeAbandoned(): Promise<void> {
    const files = this.#list().filter(({ name }) => !this.#inUse.has(name));
    if (!files.length) return;
    const withLease = await this.#lease.livingTabs();
    const recent = new Set(files.filter(({ stagedAt }) => stagedAt > Date.now() - PATIENCE_MS).map(({ tab }) => tab));
    const isAbandoned = ({ tab, liveness }: StagedFile): boolean => {
      const living = liveness === 'by its lease' && withLease ? withLease : recent;
      return tab === this.#lease.tab || !living.has(tab);
    };
    await this.#remove(files.filter(isAbandoned).map(({ name }) => name));
  }

  #list(): StagedFile[] {
    const files: StagedFile[] = [];
    this.#journal.editor.each(STAGING, ({ mode, ctime }, name) => {
      const liveness = mode === MODE_OF['by its lease'] ? 'by its lease' : 'by its age';
      files.push({ name, tab: parseInt(name, 10), liveness, stagedAt: ctime });
    });
    return files;
  }

  async #remove(names: readonly string[]): Promise<void> {
    if (!names.length) return;
    await this.#journal.edit({ run: (editor) => names.forEach((name) => editor.put(STAGING, name, undefined)) });
  }
}
