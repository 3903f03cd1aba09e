import type { Editor } from '../../core/tree/editor.js';
import { newEntry, withContents } from '../../core/tree/entry.js';
import type { Extent } from '../../core/contents/extents.js';
import { FsError } from '../../common/fs-error.js';
import { uniqueId } from '../../core/tree/ids.js';
import { STAGING } from '../../core/tree/tree.js';
import type { Staging } from '../../core/workspace.js';
import type { Journal } from './journal.js';
import type { Presence } from '../tabs/presence.js';

/** How long a tab whose life cannot be observed may pause in the middle of a streamed write. */
const PATIENCE_MS = 10 * 60_000;

/**
 * Staged contents are files in a hidden directory, named `<tab>:<id>`, so compaction sees them like any other.
 * A mode of 1 says that the tab's presence can be observed.
 */
export class StagingArea {
  readonly #inUse = new Set<string>();

  constructor(
    readonly journal: Journal,
    readonly presence: Presence,
  ) {}

  begin(): Staging {
    const names: string[] = [];
    let unpin: (() => void) | undefined;
    let observable = false;
    let ended = false;
    return {
      keep: async (extents: readonly Extent[]): Promise<void> => {
        if (!unpin) {
          unpin = this.presence.pin(() => extents);
          observable = await this.presence.publish();
        }
        if (ended) return;
        const id = uniqueId();
        const name = `${this.presence.tab}:${id}`;
        names.push(name);
        this.#inUse.add(name);
        await this.journal.edit((tree) => {
          tree.put(STAGING, name, withContents(newEntry('file', id, +observable, tree.now), extents, tree.now));
        });
      },
      claim(tree: Editor): void {
        if (names.every((name) => tree.put(STAGING, name, undefined))) return;
        throw new FsError('EIO', 'write', '', { reason: 'part of the contents failed to be stored, or was given up' });
      },
      end: (): void => {
        ended = true;
        unpin?.();
        for (const name of names) this.#inUse.delete(name);
        this.#remove(names.filter((name) => this.journal.tree.get(STAGING, name))).catch(() => undefined);
      },
    };
  }

  /** Removes what dead tabs and failed writes have left. */
  async removeAbandoned(): Promise<void> {
    const rows: [name: string, tab: number, observable: number][] = [];
    const recent = new Set<number>();
    this.journal.tree.each(STAGING, ({ mode, ctime }, name) => {
      const tab = parseInt(name, 10);
      if (ctime > Date.now() - PATIENCE_MS) recent.add(tab);
      if (!this.#inUse.has(name)) rows.push([name, tab, mode]);
    });
    const living = rows.length ? (await this.presence.others())?.tabs : undefined;
    const dead = rows.filter(
      ([, tab, observable]) => tab === this.presence.tab || !(observable && living ? living : recent).has(tab),
    );
    await this.#remove(dead.map(([name]) => name));
  }

  async #remove(names: readonly string[]): Promise<void> {
    if (!names.length) return;
    await this.journal.edit((tree) => names.forEach((name) => tree.put(STAGING, name, undefined)));
  }
}
