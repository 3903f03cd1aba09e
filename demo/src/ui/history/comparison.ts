import type { Version, VersionChange } from 'qvfs/versions';
import { parentOf, trailOf } from '../../files/paths.js';
import { changesWithin } from '../../history/history.js';
import { formatCount, formatPaths } from '../../words.js';
import type { Workspace } from '../../workspace.js';
import { type Choice, choose } from '../common/dialog.js';
import { askAboutTurn } from './changes.js';
import { offerUndo, takeBack } from './undo.js';

/** Where the entries that count as created were before a rename or a move. An entry keeps its id through those. */
async function formerPaths(
  { fs, history }: Workspace,
  version: Version,
  chosen: readonly VersionChange[],
  all: readonly VersionChange[],
): Promise<string[]> {
  const [before, now] = [await history.versions.open(version.id, { force: true }), fs.snapshot('/', { force: true })];
  try {
    const ids = new Set(chosen.flatMap(({ type, path }) => (type === 'created' && now.peek(path)?.id) || []));
    return all.flatMap(({ type, path }) => (type === 'removed' && ids.has(before.lstat(path).id) ? path : []));
  } finally {
    await Promise.all([before.close(), now.close()]);
  }
}

/** Shows what has changed at a path since a version, or else in the nearest folder above it, and offers to restore it. */
export async function compare(workspace: Workspace, version: Version, wanted: string): Promise<void> {
  const { fs, history, subject } = workspace;
  const all = await history.versions.diff(version.id);
  const path = trailOf(history.realPathOf(wanted)).findLast((each) => changesWithin(all, [each]).length);
  if (!path) return choose(`Since “${version.label}”`, 'No stored file has changed.', []);

  const former = await formerPaths(workspace, version, changesWithin(all, [path]), all);
  const turn = history.turnOf(version, changesWithin(all, [path, ...former]));
  const isDangerous = turn.changes.some(({ type }) => type === 'created');
  const choices: Choice<'restore' | 'all'>[] = [{ label: 'Restore', answer: 'restore', isDangerous }];
  if (turn.changes.length < all.length) {
    choices.unshift({ label: `Show all ${formatCount(all.length, 'change')}`, answer: 'all' });
  }
  const title = `${path === '/' ? 'All files' : formatPaths([path])} since “${version.label}”`;
  const answer = await askAboutTurn(workspace, turn, title, choices);
  if (answer === 'all') return compare(workspace, version, '/');
  const outcome = answer && (await takeBack(workspace, turn, 'a restore'));
  if (!outcome) return;

  offerUndo(outcome.text, outcome.done && { name: 'the restore', turn: outcome.done });
  const [oldName] = former;
  const wasShown = [wanted, parentOf(wanted)].includes(subject.get());
  if (oldName && wasShown && !fs.exists(wanted)) workspace.show(parentOf(oldName), [oldName]);
}
