import { getSearchQuery } from '@codemirror/search';
import type { EditorState } from '@codemirror/state';
import { EditorView } from '@codemirror/view';
import { create } from '../common/dom.js';

function statusOf(state: EditorState): string {
  const query = getSearchQuery(state);
  if (!query.search) return '';
  if (!query.valid) return 'Not a valid pattern';
  return query.getCursor(state).next().done ? 'No match' : '';
}

/** CodeMirror's search panel is silent when it finds nothing. */
export const findStatus = EditorView.updateListener.of(({ view, state }) => {
  const panel = view.dom.querySelector('.cm-search');
  if (!panel) return;
  const status = panel.querySelector('[role=status]') ?? panel.appendChild(create('span', { role: 'status' }));
  const text = statusOf(state);
  if (status.textContent !== text) status.textContent = text;
});
