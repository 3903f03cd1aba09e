import { type Chunk, PACK_SIZE } from '../contents/chunk.js';
import { extentOf, unstoredChunkOf } from '../contents/extent.js';
import { compareContents, ropeOf } from '../contents/rope.js';
import { Editor } from '../tree/editor.js';
import type { Step, StepList } from '../steps/step.js';
import type { Tree } from '../tree/tree.js';
import type { Backend, Staging, Workspace } from '../workspace.js';

/** A workspace whose changes stay in rows of its own. */
export class Draft implements Workspace {
  readonly editor: Editor;
  readonly backend: Backend;
  readonly staging: Staging;
  /** Kept only for a remote backend, which runs them again. */
  readonly steps: Step[] = [];
  readonly #unstaged = new Set<Chunk>();
  #unstagedBytes = 0;

  constructor(base: Workspace, rows: Tree) {
    this.editor = new Editor(rows, base.editor.totalBytes, base.editor);
    this.backend = base.backend;
    this.staging = base.stage();
  }

  get unstagedBytes(): number {
    return this.#unstagedBytes;
  }

  hasRoomFor(bytes: number): boolean {
    const waiting = this.#unstagedBytes + (this.editor.group?.bytes ?? 0);
    return !bytes || !waiting || waiting + bytes <= this.backend.maxUnstoredBytes;
  }

  commitLater(list?: StepList): void {
    if (list && this.backend.isRemote) for (const step of list.steps) this.steps.push(step);
    const changes = this.editor.takeChanges().all;
    this.backend.contents.keepIfPreloaded(this.editor, changes);
    for (const { before, entry } of changes) {
      compareContents(before, entry, (_was, now) => {
        const chunk = now && unstoredChunkOf(now);
        if (!chunk) return;
        this.#unstaged.add(chunk);
        this.#unstagedBytes += now.length;
      });
    }
  }

  /** Stores contents early, so that a large transaction does not have to fit in memory. */
  async commit(list?: StepList): Promise<void> {
    this.commitLater(list);
    if (this.#unstagedBytes < PACK_SIZE) return;
    // One that was stored meanwhile belongs to a file outside, and may be gone with it by now.
    const chunks = [...this.#unstaged].filter(({ state }) => state !== 'stored');
    this.#unstaged.clear();
    this.#unstagedBytes = 0;
    for (const chunk of chunks) chunk.stopGrowing();
    await this.staging.keep(ropeOf(chunks.map(extentOf)));
  }

  flush(): Promise<void> {
    return this.commit();
  }

  /** What is staged inside a transaction is claimed or freed with the transaction. */
  stage(): Staging {
    return { keep: (contents) => this.staging.keep(contents), claim: () => undefined, end: () => undefined };
  }
}
