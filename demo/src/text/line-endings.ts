import { invertedEffects } from '@codemirror/commands';
import { type EditorState, type Extension, StateEffect, StateField, type Transaction } from '@codemirror/state';

// The editor sees only lines, whatever is typed or pasted. How each of them ends in the file is kept beside it.

interface Endings {
  /** What follows each line but the last. */
  readonly ofLines: readonly string[];
  /** What most lines of the file had, and new lines get. */
  readonly usual: string;
}

const NAMES: Record<string, string> = { '\n': 'LF', '\r\n': 'CRLF', '\r': 'CR' };

/** Undo and redo bring lines back with the endings that they had. */
const restore = StateEffect.define<Endings>();

const endingsField = StateField.define<Endings>({
  create: () => endingsIn(''),
  update: (endings, transaction) =>
    transaction.effects.findLast((effect) => effect.is(restore))?.value ?? afterChanges(endings, transaction),
});

function endingsIn(text: string): Endings {
  const ofLines: string[] = text.match(/\r\n?|\n/g) ?? [];
  const count = (ending: string): number => ofLines.filter((each) => each === ending).length;
  const usual = Object.keys(NAMES).reduce((best, ending) => (count(ending) > count(best) ? ending : best));
  return { ofLines, usual };
}

function afterChanges(endings: Endings, { changes, startState: { doc } }: Transaction): Endings {
  const parts: (readonly string[])[] = [];
  let keptFrom = 0;
  changes.iterChanges((from, to, _newFrom, _newTo, inserted) => {
    const [first, last] = [doc.lineAt(from).number - 1, doc.lineAt(to).number - 1];
    if (first === last && inserted.lines === 1) return;
    parts.push(endings.ofLines.slice(keptFrom, first), Array<string>(inserted.lines - 1).fill(endings.usual));
    keptFrom = last;
  });
  return parts.length ? { ...endings, ofLines: [...parts, endings.ofLines.slice(keptFrom)].flat() } : endings;
}

/** For an editor that starts with `text`. */
export function keepLineEndings(text: string): Extension {
  return [
    endingsField.init(() => endingsIn(text)),
    invertedEffects.of(({ startState, state }) => {
      const before = startState.field(endingsField);
      return before === state.field(endingsField) ? [] : [restore.of(before)];
    }),
  ];
}

/** The editor's text with the file's line endings. */
export function textOf(state: EditorState): string {
  const { ofLines } = state.field(endingsField);
  return Array.from(state.doc.iterLines(), (line, index) => line + (ofLines[index] ?? '')).join('');
}

export function nameOfLineEndings(state: EditorState): string {
  const { ofLines, usual } = state.field(endingsField);
  return (ofLines.every((ending) => ending === usual) ? '' : 'Mixed, new lines ') + NAMES[usual];
}
