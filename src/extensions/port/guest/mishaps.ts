import type { FsError } from '../../../common/fs-error.js';
import { type Editor, type Group, isLinked } from '../../../engine.js';
import { fromSentError, type Mishap } from '../protocol/messages.js';
import { stepsOf } from './outgoing.js';

/** Tells whoever made a group what the host found wrong with it, in the words of the call that failed. */
export function reportMishap(editor: Editor, group: Group, { kind, step, error, savedAs }: Mishap): void {
  const steps = stepsOf(group);
  const culprit = step === undefined ? undefined : steps[step];
  const cause: FsError = culprit?.explain?.(fromSentError(error)) ?? fromSentError(error);
  if (kind === 'conflict') return culprit?.origin?.conflicted(cause, savedAs);
  for (const { file, origin } of culprit && kind === 'lost' ? [culprit] : group.steps) {
    if (file && !isLinked(editor, file)) file.lost = true;
    if (kind === 'lost') origin?.failed(cause);
  }
  group.waiter?.reject(cause);
}
