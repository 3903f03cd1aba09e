import { QFileInfo } from 'qvfs';
import type { Draft, DraftState } from '../../text/draft.js';
import { observeAll } from '../../value.js';
import type { Workspace } from '../../workspace.js';
import { byId, onPress } from '../common/dom.js';
import { Editor } from './editor.js';
import { previewOf } from './preview.js';

const STATE_LABELS: Record<DraftState, string> = {
  saved: 'Saved',
  unsaved: 'Unsaved',
  saving: 'Saving…',
  conflict: 'Unsaved',
};

function whyNoView(info: QFileInfo): string {
  if (info.isDir())
    return info.isWritable() ? 'Drop files, folders, a .zip or an .rcc anywhere.' : 'A read-only folder.';
  if (!info.isReadable()) return 'This cannot be read.';
  return 'This file is too large to edit here, or is not UTF-8 text.';
}

/** The subject's text in the editor, its preview, and whether it is saved. */
export function setUpViewer(workspace: Workspace): void {
  const { subject, revision, drafts } = workspace;
  const editor = new Editor(byId('editor'));
  let draft: Draft | undefined;
  let latestLoad = 0;

  async function load(): Promise<void> {
    const thisLoad = ++latestLoad;
    const path = subject.get();
    let preview: HTMLElement | undefined;
    try {
      [, preview] = await Promise.all([workspace.openDraft(path), previewOf(path)]);
    } finally {
      if (thisLoad === latestLoad) {
        draft = workspace.draftOf(path);
        byId('preview').replaceChildren(preview ?? '');
        byId('preview').hidden = !preview;
        render();
      }
    }
  }

  function render(): void {
    const shown = draft?.isObsolete ? undefined : draft;
    const info = new QFileInfo(shown?.path ?? subject.get());
    const readOnly = info.exists() && !info.isWritable();
    const state = shown?.state;
    if (shown) editor.show(shown, readOnly);
    byId('editor').hidden = !shown;
    byId('no-view').hidden = !!shown || !byId('preview').hidden;
    byId('no-view').textContent = whyNoView(info);

    const label = !state ? '' : readOnly && state === 'saved' ? 'Read-only' : STATE_LABELS[state];
    const mark = byId('save-state');
    // A screen reader would repeat it at every keystroke.
    if (mark.textContent !== label) mark.textContent = mark.dataset.label = label;
    byId('save').hidden = state !== 'unsaved';
    byId('conflict').hidden = state !== 'conflict';
    byId('conflict-text').textContent =
      `This file was ${info.exists() ? 'changed' : 'deleted'} while you were editing.`;
  }

  function save(): void {
    if (draft?.state === 'unsaved' || draft?.state === 'saving') void draft.save();
  }

  /** These buttons go away when pressed, so they hand the keyboard back. */
  function onDraftButton(id: string, action: () => unknown): void {
    onPress(id, () => {
      editor.focus();
      action();
    });
  }

  onDraftButton('save', save);
  onDraftButton('overwrite', () => draft?.save({ overwrite: true }));
  onDraftButton('discard', () => {
    draft?.discard();
    workspace.refresh();
  });
  window.addEventListener('keydown', (event) => {
    if (event.key !== 's' || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    save();
  });

  drafts.onChange(render);
  observeAll([subject, revision], () => void load());
  navigator.serviceWorker?.addEventListener('controllerchange', () => void load());
}
