import type { Editor, Step } from '../../core/tree/editor.js';
import { FsError, restate } from '../../common/fs-error.js';
import { isLinked } from '../../core/tree/open-file.js';

/** Steps that were applied together and are not stored yet. Without a waiter they have been answered already. */
export interface Pending {
  steps: readonly Step[];
  readonly waiter?: { resolve(): void; reject(error: unknown): void };
}

export function asFsError(cause: unknown): FsError {
  return cause instanceof FsError ? cause : restate(cause, 'commit');
}

/** Runs `work` with the closed files of pending steps tracked again, as those steps may have to find them. */
export function withFilesOf(tree: Editor, queue: readonly Pending[], work: () => void): void {
  const closed = new Set(queue.flatMap(({ steps }) => steps.flatMap(({ file }) => (file?.closed ? [file] : []))));
  for (const file of closed) tree.files.add(file);
  try {
    work();
  } finally {
    for (const file of closed) tree.files.delete(file);
  }
}

/** Applies steps again after the tree has changed under them. False if a waiter had to be told no. */
export function replay(tree: Editor, pending: Pending): boolean {
  const { steps, waiter } = pending;
  if (!waiter) {
    pending.steps = steps.flatMap((step) => replayAnswered(tree, step));
    return true;
  }
  try {
    tree.atomically(() => steps.forEach((step) => tree.perform(step)));
    return true;
  } catch (error) {
    abandon(tree, pending, error);
    return false;
  }
}

/** Returns the step as it is to run from now on. */
function replayAnswered(tree: Editor, step: Step): Step[] {
  try {
    tree.perform(step);
    return [step];
  } catch (cause) {
    const error = asFsError(cause);
    const rescue = (): string | boolean => step.rescue?.(tree, error) ?? false;
    let outcome: string | boolean = false;
    try {
      outcome = tree.perform(step as Step<string | boolean>, rescue);
    } catch {
      // Reported below, as a conflict with nothing saved.
    }
    if (outcome !== true) step.origin?.conflicted(error, outcome || undefined);
    // The bytes must go to the same place on every later replay, and be reported once.
    return typeof outcome === 'string' ? [{ ...step, run: rescue, rescue: undefined }] : [];
  }
}

/** Tells whoever made the steps that they will not be stored. They must be undone already. */
export function abandon(tree: Editor, { steps, waiter }: Pending, error: unknown): void {
  for (const { file, origin } of steps) {
    if (file && !isLinked(tree, file)) file.lost = true;
    if (!waiter) origin?.failed(asFsError(error));
  }
  waiter?.reject(error);
}
