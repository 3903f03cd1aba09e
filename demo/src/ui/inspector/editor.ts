import { css } from '@codemirror/lang-css';
import { html } from '@codemirror/lang-html';
import { javascript } from '@codemirror/lang-javascript';
import { markdown } from '@codemirror/lang-markdown';
import { syntaxHighlighting } from '@codemirror/language';
import { openSearchPanel } from '@codemirror/search';
import { EditorState, type Extension } from '@codemirror/state';
import { EditorView, lineNumbers } from '@codemirror/view';
import { classHighlighter } from '@lezer/highlight';
import { minimalSetup } from 'codemirror';
import type { Draft } from '../../text/draft.js';
import { keepLineEndings, nameOfLineEndings, textOf } from '../../text/line-endings.js';
import { editorKeys } from './editor-keys.js';

function languageOf(path: string): Extension {
  if (/\.md$/i.test(path)) return markdown();
  if (/\.css$/i.test(path)) return css();
  if (/\.(html?|svg|xml|qrc)$/i.test(path)) return html();
  if (/\.(json|[cm]?[jt]sx?)$/i.test(path)) return javascript({ typescript: true, jsx: path.endsWith('x') });
  return [];
}

/** CodeMirror, showing one draft at a time. */
export class Editor {
  readonly #view: EditorView;
  /** A draft keeps its cursor and undo history while another is shown. */
  readonly #states = new WeakMap<Draft, EditorState>();
  #draft: Draft | undefined;

  constructor(parent: HTMLElement) {
    this.#view = new EditorView({ parent });
  }

  focus(): void {
    this.#view.focus();
  }

  find(): void {
    openSearchPanel(this.#view);
  }

  /** Selects the first place where `text` is. */
  pointAt(text: string): void {
    const anchor = this.#view.state.sliceDoc().indexOf(text);
    if (anchor >= 0) this.#view.dispatch({ selection: { anchor, head: anchor + text.length }, scrollIntoView: true });
    this.focus();
  }

  /** For the draft that is shown. */
  get lineEndings(): string {
    return nameOfLineEndings(this.#view.state);
  }

  show(draft: Draft, readOnly: boolean): void {
    const view = this.#view;
    if (this.#draft) this.#states.set(this.#draft, view.state);
    const known = this.#states.get(draft);
    const isCurrent = known?.readOnly === readOnly && textOf(known) === draft.text;
    const isSameDraft = draft === this.#draft;
    this.#draft = draft;
    if (isCurrent && isSameDraft) return;

    const { scrollTop } = view.scrollDOM;
    view.setState(isCurrent ? known : newState(draft, readOnly));
    view.scrollDOM.scrollTop = isSameDraft ? scrollTop : 0;
  }
}

function newState(draft: Draft, readOnly: boolean): EditorState {
  return EditorState.create({
    doc: draft.text,
    extensions: [
      minimalSetup,
      lineNumbers(),
      languageOf(draft.path),
      syntaxHighlighting(classHighlighter),
      keepLineEndings(draft.text),
      editorKeys(draft.path, draft.text),
      EditorState.readOnly.of(readOnly),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({
        'aria-label': 'File contents',
        'aria-describedby': 'editor-hint',
        tabindex: '0',
      }),
      EditorView.updateListener.of(({ docChanged, state }) => docChanged && draft.edit({ text: textOf(state) })),
    ],
  });
}
