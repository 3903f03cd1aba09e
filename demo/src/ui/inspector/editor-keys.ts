import { indentLess, indentMore, simplifySelection } from '@codemirror/commands';
import { indentUnit } from '@codemirror/language';
import { closeSearchPanel, search, searchKeymap } from '@codemirror/search';
import { type Extension, Prec } from '@codemirror/state';
import { type Command, keymap } from '@codemirror/view';
import { findStatus } from './find-status.js';

/** CodeMirror's own Escape frees the Tab key for two seconds only. Any other key takes it back sooner. */
const TAB_FREED_MS = 3_600_000;

const indent: Command = (view) => {
  const { state } = view;
  if (state.readOnly) return false;
  if (!state.selection.main.empty) return indentMore(view);
  view.dispatch(state.replaceSelection(state.facet(indentUnit)), { scrollIntoView: true, userEvent: 'input' });
  return true;
};

const freeTab: Command = (view) => {
  view.setTabFocusMode(TAB_FREED_MS);
  if (!closeSearchPanel(view)) simplifySelection(view);
  return true;
};

/** What the file indents with already, or else two spaces. */
function indentUnitOf(path: string, text: string): string {
  if (text.includes('\t') || /(\/makefile|\.(mk|tsv|go))$/i.test(path)) return '\t';
  return /^ {4}\S/m.test(text) && !/^ {2}\S/m.test(text) ? '    ' : '  ';
}

/** Find and replace, Tab to indent, and Escape before Tab to leave the editor. */
export function editorKeys(path: string, text: string): Extension {
  return [
    search({ top: true }),
    findStatus,
    indentUnit.of(indentUnitOf(path, text)),
    Prec.high(
      keymap.of([{ key: 'Escape', run: freeTab }, { key: 'Tab', run: indent, shift: indentLess }, ...searchKeymap]),
    ),
  ];
}
