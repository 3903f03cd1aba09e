import type { Call } from './call.js';
import { Editor } from '../tree/editor.js';
import { type Extent, PACK_SIZE, totalLength, UNSTORED } from '../contents/extents.js';
import { FsError } from '../../common/fs-error.js';
import { Overlay } from '../tree/overlay.js';
import type { View } from './view.js';
import type { Backend, Staging, Workspace } from '../workspace.js';

const OUTDATED = 'what the transaction read has changed';

/** A workspace whose changes stay in an overlay. */
export class Draft implements Workspace {
  readonly tree: Editor;
  readonly backend: Backend;
  readonly staging: Staging;
  readonly #unstored = new Set<Extent>();
  #unstoredBytes = 0;

  constructor(base: Workspace, overlay: Overlay) {
    this.tree = new Editor(overlay);
    this.backend = base.backend;
    this.staging = base.stage();
  }

  submit(): void {
    for (const { entry } of this.tree.takeChanges().all) {
      const fresh = entry?.extents.filter((extent) => extent.pack === UNSTORED && !this.#unstored.has(extent)) ?? [];
      for (const extent of fresh) this.#unstored.add(extent);
      this.#unstoredBytes += totalLength(fresh);
    }
  }

  /** Stores contents early, so that a large transaction does not have to fit in memory. */
  async store(): Promise<void> {
    this.submit();
    if (this.#unstoredBytes < PACK_SIZE) return;
    // One that was stored meanwhile belongs to a file outside, and may be gone with it by now.
    const extents = [...this.#unstored].filter((extent) => extent.pack === UNSTORED);
    this.#unstored.clear();
    this.#unstoredBytes = 0;
    await this.staging.keep(extents);
  }

  /** What is staged inside a transaction is claimed or freed with the transaction. */
  stage(): Staging {
    return { keep: (extents) => this.staging.keep(extents), claim: () => undefined, end: () => undefined };
  }
}

/** Runs `body` on a draft until its changes can be stored with all that it read still true. */
export async function runTransaction<T>(
  view: View,
  call: Call,
  body: (view: View) => T | Promise<T>,
  attempts: number,
): Promise<T> {
  for (let attempt = 1; attempt <= attempts; attempt++) {
    const outcome = await view.backend.turns.take(attempt, () => tryOnce(view, body));
    if (outcome) return outcome.value;
  }
  throw call.error('EAGAIN', `${OUTDATED}, in each of ${attempts} attempts`);
}

async function tryOnce<T>(view: View, body: (view: View) => T | Promise<T>): Promise<{ value: T } | undefined> {
  const call = view.call('transaction');
  const overlay = new Overlay(call.tree);
  const draft = new Draft(view.workspace, overlay);
  const inner = view.derive({ workspace: draft });
  const commit = (): void => {
    if (!overlay.holdsFor(call.tree)) throw call.error('EAGAIN', OUTDATED);
    draft.staging.claim(call.tree);
    overlay.applyTo(call.tree);
  };
  try {
    let value: T;
    try {
      value = await body(inner);
    } catch (error) {
      // An error drawn from outdated answers is not the caller's to see.
      await view.backend.refresh().catch(() => undefined);
      if (overlay.holdsFor(call.tree) || (error instanceof FsError && error.code === 'ECANCELED')) throw error;
      return undefined;
    } finally {
      inner.close();
    }
    try {
      if (view.readOnly) {
        await view.backend.refresh();
        commit();
      } else await view.atomic(view.call('transaction'), () => view.change(call, commit), true);
    } catch (error) {
      if (error instanceof FsError && error.reason === OUTDATED) return undefined;
      throw error;
    }
    return { value };
  } finally {
    draft.staging.end();
  }
}
