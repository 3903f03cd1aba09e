import { QFileInfo } from 'qvfs';
import { nameOf } from '../../files/paths.js';
import { Draft, type Refusal } from '../../text/draft.js';
import { nameOfFormat } from '../../text/encoding.js';
import { observeAll } from '../../value.js';
import { explain, formatPaths } from '../../words.js';
import type { Workspace } from '../../workspace.js';
import { byId, onPress, onShortcut, setText } from '../common/dom.js';
import { Editor } from './editor.js';
import { previewOf } from './preview.js';
import { setUpSaving } from './saving.js';

const LOADING_SHOWN_AFTER_MS = 300;

/** The subject's name, its text in the editor and its preview, or else why there is nothing to show. */
export function setUpViewer(workspace: Workspace): void {
  const { subject, selection, revision, drafts, fileToFocus } = workspace;
  const editor = new Editor(byId('editor-text'));
  const shownDraft = (): Draft | undefined => (opened instanceof Draft && !opened.isObsolete ? opened : undefined);
  const renderSaving = setUpSaving(workspace, editor, shownDraft);
  let opened: Draft | Refusal | undefined;
  let latestLoad = 0;

  async function load({ evenIfLarge = false } = {}): Promise<void> {
    const thisLoad = ++latestLoad;
    const path = subject.get();
    // While a file is slow to come, the one before it must not stand under its name.
    const timer = setTimeout(() => {
      if (thisLoad === latestLoad && shownDraft()?.path !== path) show({ refusal: 'Loading…' });
    }, LOADING_SHOWN_AFTER_MS);
    const [text, preview] = await Promise.all([
      workspace.openDraft(path, { evenIfLarge }).catch((error: unknown) => ({ refusal: explain(error) })),
      previewOf(path).catch(() => undefined),
    ]);
    clearTimeout(timer);
    if (thisLoad !== latestLoad) return;
    show(text, preview);
    if (fileToFocus.get() === path && shownDraft()) editor.focus();
    fileToFocus.set(undefined);
  }

  function show(text: Draft | Refusal, preview?: HTMLElement): void {
    opened = text;
    byId('preview').replaceChildren(preview ?? '');
    byId('preview').hidden = !preview;
    render();
  }

  function whyNoView(): string {
    const info = new QFileInfo(subject.get());
    if (selection.get().length > 1) return 'Drag them to a folder, or choose an action.';
    if (!info.isDir()) return opened && 'refusal' in opened ? opened.refusal : '';
    return info.isWritable() ? 'Drop files, folders, a .zip or an .rcc anywhere.' : 'A read-only folder.';
  }

  function render(): void {
    const draft = shownDraft();
    const info = new QFileInfo(draft?.path ?? subject.get());
    const isReadOnly = info.exists() && !info.isWritable();
    const paths = selection.get();
    setText('title', paths.length > 1 ? formatPaths(paths) : nameOf(subject.get()));
    byId('editor').hidden = !draft;
    byId('no-view').hidden = !!draft || !byId('preview').hidden;
    setText('no-view-text', whyNoView());
    byId('open-large').hidden = !(opened && 'refusal' in opened && opened.isOnlyLarge);
    if (draft) {
      editor.show(draft, isReadOnly);
      setText('text-format', `${nameOfFormat(draft.format)} · ${editor.lineEndings}`);
    }
    renderSaving(isReadOnly);
  }

  onPress('open-large', () => load({ evenIfLarge: true }));
  onPress('find', () => editor.find());
  // The browser's own search sees only the lines in view.
  onShortcut('f', () => {
    if (!byId('editor').offsetHeight) return false;
    editor.find();
    return true;
  });

  observeAll([drafts, selection, subject], render);
  observeAll([subject, revision], () => void load());
  fileToFocus.onChange((path) => {
    if (!path) return;
    // A new file has its draft already. Keys typed while its preview loads must not be lost.
    const draft = workspace.draftOf(path);
    if (draft) {
      opened = draft;
      render();
      editor.focus();
    }
    void load();
  });
  navigator.serviceWorker?.addEventListener('controllerchange', () => void load());
}
