import { FsError } from '../../common/fs-error.js';
import { Overlay } from '../tree/overlay.js';
import type { Call } from './call.js';
import { Draft } from './draft.js';
import { withinLimits } from './quota.js';
import type { View } from './view.js';

export const DEFAULT_ATTEMPTS = 64;

/** `outdated` says that something it read has changed, so it must run again. */
type Outcome<T> = { readonly value: T } | 'outdated';

/** Runs `body` on a draft until its changes can be stored with all that it read still true. */
export async function runTransaction<T>(
  view: View,
  body: (view: View) => T | Promise<T>,
  attempts = DEFAULT_ATTEMPTS,
): Promise<T> {
  const call = view.call('transaction');
  view.checkMayWait(call);
  for (let attempt = 1; attempt <= attempts; attempt++) {
    const outcome = await view.backend.scheduler.run(attempt, () => tryOnce(view, body));
    if (outcome !== 'outdated') return outcome.value;
  }
  throw call.error('EAGAIN', `what the transaction read has changed, in each of ${attempts} attempts`);
}

async function tryOnce<T>(view: View, body: (view: View) => T | Promise<T>): Promise<Outcome<T>> {
  const call = view.call('transaction');
  const overlay = new Overlay(call.editor);
  const draft = new Draft(view.workspace, overlay);
  const inner = view.derive({ workspace: draft });
  inner.onClose(view.backend.contents.retain(() => overlay.contentsRead()));
  try {
    let value: T;
    try {
      value = await body(inner);
    } catch (error) {
      // An error drawn from outdated answers is not the caller's to see.
      await view.backend.refresh().catch(() => undefined);
      if (overlay.holdsFor(call.editor) || (error instanceof FsError && error.code === 'ECANCELED')) throw error;
      return 'outdated';
    } finally {
      inner.close();
    }
    return (await commitIfCurrent(view, view.call('transaction'), overlay, draft)) ? { value } : 'outdated';
  } finally {
    draft.staging.end();
  }
}

async function commitIfCurrent(view: View, call: Call, overlay: Overlay, draft: Draft): Promise<boolean> {
  const { editor } = call;
  if (view.readOnly) {
    await view.backend.refresh();
    return overlay.holdsFor(editor);
  }
  let outdated: FsError | undefined;
  const run = (): void => {
    if (!overlay.holdsFor(editor)) throw (outdated = call.error('EAGAIN'));
    draft.staging.claim(editor);
    withinLimits(call, view.quotas, () => overlay.applyTo(editor));
  };
  const step = { run, bytes: draft.unstagedBytes, transaction: { overlay, steps: draft.steps } };
  try {
    await view.atomic(call, () => view.perform(call, step), true);
    return true;
  } catch (error) {
    if (outdated) return false;
    throw error;
  }
}
