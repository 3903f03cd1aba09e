import { QFileInfo } from 'qvfs';
import { stampOf } from '../../files/stamps.js';
import type { Draft, DraftState } from '../../text/draft.js';
import { nameOfFormat, PLAIN_UTF8 } from '../../text/encoding.js';
import { formatPaths } from '../../words.js';
import type { Workspace } from '../../workspace.js';
import { saveDraft } from '../actions/unsaved.js';
import { byId, onPress, onShortcut, setText } from '../common/dom.js';
import { undoably } from '../history/undo.js';
import type { Editor } from './editor.js';

const STATE_LABELS: Record<DraftState, string> = {
  saved: 'Saved',
  unsaved: 'Unsaved',
  saving: 'Saving…',
  conflict: 'Unsaved',
};

function lackingText(character: string, { format }: Draft): string {
  const code = character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0');
  const problem = `This file is ${nameOfFormat(format)}, which has no “${character}” (U+${code}).`;
  return `${problem} Nothing is saved until you remove it or switch to UTF-8.`;
}

/** The ways to save the shown draft. Gives a function that shows whether it is saved, and what stands in the way. */
export function setUpSaving(
  workspace: Workspace,
  editor: Editor,
  shownDraft: () => Draft | undefined,
): (isReadOnly: boolean) => void {
  /** What the other tab saved goes into a version first. */
  async function saveOver(draft: Draft): Promise<void> {
    const { fs } = workspace;
    const over = stampOf(fs, draft.path);
    if (!fs.exists(draft.path)) return saveDraft(draft, { over });
    const what = formatPaths([draft.path]);
    await undoably(workspace, {
      name: `saving over ${what}`,
      paths: [fs.realpath(draft.path)],
      work: () => saveDraft(draft, { over }),
      report: () => (draft.state === 'conflict' ? `${what} was not saved.` : `Saved over the other text of ${what}.`),
    });
  }

  function save({ overwrite = false } = {}): void {
    const draft = shownDraft();
    const lacking = draft?.lackingCharacter;
    if (lacking) editor.pointAt(lacking);
    else if (draft && overwrite) void saveOver(draft);
    else if (draft?.state === 'unsaved' || draft?.state === 'saving') void saveDraft(draft);
  }

  /** These buttons go away when pressed, so they hand the keyboard back. */
  function onDraftButton(id: string, action: () => unknown): void {
    onPress(id, () => {
      editor.focus();
      action();
    });
  }

  onDraftButton('save', save);
  onDraftButton('overwrite', () => save({ overwrite: true }));
  onDraftButton('discard', () => {
    shownDraft()?.discard();
    workspace.refresh();
  });
  onDraftButton('show-lacking', () => editor.pointAt(shownDraft()?.lackingCharacter ?? ''));
  onDraftButton('save-utf8', () => {
    shownDraft()?.edit({ format: PLAIN_UTF8 });
    save();
  });
  onShortcut('s', () => {
    save();
    return true;
  });

  return (isReadOnly) => {
    const draft = shownDraft();
    const state = draft?.state;
    const label = !state ? '' : isReadOnly && state === 'saved' ? 'Read-only' : STATE_LABELS[state];
    setText('save-state', label);
    byId('save-state').dataset.label = label;

    const lacking = draft?.lackingCharacter;
    byId('save').hidden = state !== 'unsaved' || !!lacking;
    byId('lacking').hidden = !lacking;
    if (lacking) setText('lacking-text', lackingText(lacking, draft));

    byId('conflict').hidden = state !== 'conflict';
    const fate = draft && QFileInfo.exists(draft.path) ? 'changed' : 'deleted';
    setText('conflict-text', `This file was ${fate} while you were editing.`);
  };
}
