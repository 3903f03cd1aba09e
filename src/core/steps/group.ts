import { FsError, restate } from '../../common/fs-error.js';
import type { Editor } from '../tree/editor.js';
import { isLinked } from '../tree/open-file.js';
import type { Step } from './step.js';

/**
 * - `awaited`: its caller waits, and can be told no.
 * - `answered`: its caller has been answered, so its bytes are rescued if it no longer applies.
 * - `rescued`: it no longer applied. Its steps now only keep their bytes in `lost+found`.
 * - `internal`: storage's own, such as staging.
 * - `optional`: storage's own, and the first to go when the quota is full.
 */
export type GroupKind = 'awaited' | 'answered' | 'rescued' | 'internal' | 'optional';

export interface Waiter {
  resolve(): void;
  reject(error: unknown): void;
}

/** Steps that were applied together and are not stored yet. They are stored whole or not at all. */
export interface Group {
  kind: GroupKind;
  steps: readonly Step[];
  /** The memory that it holds. */
  readonly bytes: number;
  /** The mount that made it, and its place among that mount's groups. */
  readonly author: number;
  readonly number: number;
  readonly waiter: Waiter | undefined;
}

/** Says that all of an author's groups are settled, up to the one with that number. */
export type Progress = [author: number, lastGroup: number];

export function asFsError(cause: unknown): FsError {
  return cause instanceof FsError ? cause : restate(cause, 'commit');
}

export function isAnswered({ kind }: Group): boolean {
  return kind === 'answered' || kind === 'rescued';
}

export function isGuests({ steps }: Pick<Group, 'steps'>): boolean {
  return !!steps[0]?.isGuests;
}

/** Whether it is a change that a user made. */
export function isUsers(group: Group): boolean {
  return group.steps.length > 0 && (group.kind === 'awaited' || isAnswered(group));
}

/** Applies a group again after the tree has changed under it. False if it was refused, and its waiter told so. */
export function replay(editor: Editor, group: Group): boolean {
  if (group.kind === 'rescued') {
    group.steps = group.steps.filter((step) => rescueStep(editor, step) !== undefined);
    return true;
  }
  let running: Step | undefined;
  try {
    const applied = editor.atomically(() => group.steps.filter((step) => applyStep(editor, (running = step), group)));
    group.steps = applied;
  } catch (cause) {
    if (group.kind !== 'answered') {
      abandon(editor, group, cause);
      return false;
    }
    rescueGroup(editor, group, running, asFsError(cause));
  }
  return true;
}

/** Tells whoever made the steps that they will not be stored. Call it after undoing them, where that can be done. */
export function abandon(editor: Editor, group: Group, error: unknown): void {
  for (const { file, origin } of group.steps) {
    if (file && !isLinked(editor, file)) file.lost = true;
    if (isAnswered(group)) origin?.failed(asFsError(error));
  }
  group.waiter?.reject(error);
}

/** False for an answered step that has nothing left to do. */
function applyStep(editor: Editor, step: Step, { kind }: Group): boolean {
  try {
    editor.perform(step);
    return true;
  } catch (cause) {
    if (kind === 'answered' && step.isMoot?.()) return false;
    throw cause;
  }
}

/** No step of the group is applied, since `culprit` cannot be. The bytes of each are kept, and each place is reported once. */
function rescueGroup(editor: Editor, group: Group, culprit: Step | undefined, error: FsError): void {
  const reported = new Set<string>();
  group.kind = 'rescued';
  group.steps = group.steps.filter((step) => {
    const savedAs = rescueStep(editor, step);
    if (step === culprit) step.origin?.conflicted(error, savedAs);
    else if (savedAs && !reported.has(savedAs)) step.origin?.conflicted(step.explain?.(error) ?? error, savedAs);
    if (savedAs) reported.add(savedAs);
    return savedAs !== undefined;
  });
}

/** Returns where the step's bytes went. If they can be kept nowhere, they are lost, and that is reported as a loss. */
function rescueStep(editor: Editor, step: Step): string | undefined {
  try {
    return editor.perform(step as Step<string | undefined>, () => step.rescue?.());
  } catch (cause) {
    if (step.file && !isLinked(editor, step.file)) step.file.lost = true;
    step.origin?.failed(asFsError(cause));
    return undefined;
  }
}
