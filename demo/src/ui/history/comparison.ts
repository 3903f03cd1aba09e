import type { FileSystem } from 'qvfs';
import type { Version, VersionChange } from 'qvfs/versions';
import { lineDiff } from '../../history/line-diff.js';
import { explain, formatCount, formatPaths } from '../../words.js';
import type { Workspace } from '../../workspace.js';
import { choose } from '../common/dialog.js';
import { create } from '../common/dom.js';

const CHANGES_SHOWN = 200;
const LINES_SHOWN = 1000;
const LINE_CLASSES: Record<string, string> = { '+': 'created', '-': 'removed', ' ': '' };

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

/** Shows what has changed at a path since a version. Gives whether the user wants it restored. */
export async function showComparison({ fs, history }: Workspace, version: Version, path: string): Promise<boolean> {
  const changes = await history.changesSince(version, path);
  const before = await history.versions.open(version.id, { force: true });
  try {
    const views = changes.slice(0, CHANGES_SHOWN).map((change) => changeView(before, fs, change));
    if (views.length === 1) views[0]?.toggleAttribute('open');
    const hidden = changes.length > CHANGES_SHOWN ? ` The first ${CHANGES_SHOWN} are shown.` : '';
    const text = changes.length ? `${formatCount(changes.length, 'change')}, which Restore takes back.` : 'No change.';
    const choices = changes.length ? [{ label: 'Restore', answer: true }] : [];
    const title = `${formatPaths([path])} since “${version.label}”`;
    return !!(await choose(title, text + hidden, choices, create('div', { id: 'changes' }, ...views)));
  } finally {
    await before.close();
  }
}
