import type { FileSystem } from 'qvfs';
import type { VersionChange } from 'qvfs/versions';
import { parentOf } from '../../files/paths.js';
import type { Turn } from '../../history/history.js';
import { lineDiff } from '../../history/line-diff.js';
import { explain, formatNames } from '../../words.js';
import type { Workspace } from '../../workspace.js';
import { type Choice, choose } from '../common/dialog.js';
import { create } from '../common/dom.js';

const CHANGES_SHOWN = 200;
const LINES_SHOWN = 1000;
const LINE_CLASSES: Record<string, string> = { '+': 'created', '-': 'removed', ' ': '' };
const TAKING_BACK = { created: 'Going back removes', removed: 'Going back returns', changed: 'Going back reverts' };

/** A sentence for each type of change, which starts with its verb. A folder stands for what came or went with it. */
export function describeChanges(
  changes: readonly VersionChange[],
  verbs: Record<VersionChange['type'], string>,
): string {
  const sentences = Object.entries(verbs).flatMap(([type, verb]) => {
    const paths = new Set(changes.filter((change) => change.type === type).map(({ path }) => path));
    const tops = [...paths].filter((path) => type === 'changed' || !paths.has(parentOf(path)));
    return tops.length ? `${verb} ${formatNames(tops)}.` : [];
  });
  return sentences.join(' ');
}

function linesView(lines: string[] | undefined): HTMLElement {
  if (!lines?.length) return create('p', {}, lines ? 'No line differs.' : 'This cannot be compared line by line.');
  const shown = lines.length > LINES_SHOWN ? [...lines.slice(0, LINES_SHOWN), '…'] : lines;
  const lineView = (line: string): HTMLElement =>
    create('div', { className: LINE_CLASSES[line.charAt(0)] ?? 'note' }, line);
  return create('div', { className: 'lines' }, ...shown.map(lineView));
}

/** It reads the file only when it is unfolded. */
function changeView(before: FileSystem, now: FileSystem, { type, path }: VersionChange): HTMLDetailsElement {
  const summary = create('summary', {}, create('span', { className: type }, type), ` ${path}`);
  const showLines = async (): Promise<void> =>
    view.append(await lineDiff(before, now, path).then(linesView, (error: unknown) => create('p', {}, explain(error))));
  const view = create('details', {}, summary);
  view.addEventListener('toggle', () => void showLines(), { once: true });
  return view;
}

/** Shows a turn's changes, and says what taking them back does. Gives the answer, or undefined after Cancel. */
export async function askAboutTurn<Answer>(
  { fs, history }: Workspace,
  { version, changes }: Turn,
  title: string,
  choices: Choice<Answer>[],
): Promise<Answer | undefined> {
  const before = await history.versions.open(version.id, { force: true });
  try {
    const views = changes.slice(0, CHANGES_SHOWN).map((change) => changeView(before, fs, change));
    if (views.length === 1) views[0]?.toggleAttribute('open');
    const more = changes.length > CHANGES_SHOWN ? ` The first ${CHANGES_SHOWN} changes are shown.` : '';
    const text = describeChanges(changes, TAKING_BACK) + more;
    return await choose(title, text, choices, create('div', { id: 'changes' }, ...views));
  } finally {
    await before.close();
  }
}
