import type { Draft } from '../../text/draft.js';
import { formatNames } from '../../words.js';
import { choose } from '../common/dialog.js';
import { notify } from '../common/notices.js';

/** Saves a draft, but asks first if the editor could not open the file again. */
export async function saveDraft(draft: Draft, options?: { over: string }): Promise<void> {
  const refusal = draft.refusalOnceSaved;
  const choices = [{ label: 'Save anyway', answer: true, isDangerous: true }];
  if (refusal && !(await choose('The editor could not open this again', refusal, choices))) return;
  await draft.save(options);
}

/** Call it before reading stored files for the user. It asks about their unsaved text, and gives whether to go on. */
export async function settleUnsaved(drafts: readonly Draft[]): Promise<boolean> {
  if (!drafts.length) return true;
  const names = (some: readonly Draft[]): string => formatNames(some.map(({ path }) => path));
  const answer = await choose(`Unsaved text in ${names(drafts)}`, 'It is left out unless you save it first.', [
    { label: 'Leave it out', answer: 'leave' },
    { label: 'Save first', answer: 'save' },
  ]);
  if (answer !== 'save') return !!answer;

  for (const draft of drafts) await saveDraft(draft);
  const unsaved = drafts.filter(({ state }) => state !== 'saved');
  if (unsaved.length) notify(`${names(unsaved)} could not be saved. Look under Unsaved to see why.`, 'error');
  return !unsaved.length;
}
