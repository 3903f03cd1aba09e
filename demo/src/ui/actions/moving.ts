import { QDir } from 'qvfs';
import { isFolder, nameOf, parentOf, typedPath } from '../../files/paths.js';
import { pin } from '../../files/stamps.js';
import { canReplace, carryOut, stepsInto, type TransferKind } from '../../files/transfer.js';
import { formatPaths } from '../../words.js';
import type { Workspace } from '../../workspace.js';
import { ask } from '../common/dialog.js';
import { notify } from '../common/notices.js';
import { type Action, areMovable, isAny } from './action.js';
import { settleClashes } from './clashes.js';
import { settleUnsaved } from './unsaved.js';

/** Moves or copies paths into a folder, and selects them if that is the open one. Gives false after Cancel. */
export async function transfer(
  workspace: Workspace,
  paths: readonly string[],
  folder: string,
  kind: TransferKind,
  checkChosen = pin(workspace.fs, paths),
): Promise<boolean> {
  const wanted = stepsInto(folder, paths, kind);
  if (kind === 'copy' && !(await settleUnsaved(workspace.unsavedWithin(paths)))) return false;
  const steps = await settleClashes(workspace.fs, wanted);
  if (!steps?.length) return !!steps;
  checkChosen();
  const sources = new Set(steps.map(({ from }) => from));
  const results = steps.map(({ to }) => to);
  // The listing would follow a selected entry to its new folder.
  if (kind === 'move') workspace.select(workspace.selection.get().filter((path) => !sources.has(path)));
  await carryOut(workspace.fs, steps, kind);
  workspace.arrivals.set(results);
  if (folder === workspace.folder.get()) workspace.select(results);
  else notify(`${kind === 'move' ? 'Moved' : 'Copied'} ${formatPaths([...sources])} to ${folder}.`);
  return true;
}

/** Rename, and move or copy to a folder that is typed. */
export function movingActions(workspace: Workspace): Action[] {
  const { fs } = workspace;

  function rename([from = '']: readonly string[]): void {
    const checkChosen = pin(fs, [from]);
    async function action(name: string): Promise<boolean> {
      const step = { from, to: typedPath(parentOf(from), name, isFolder(from) ? 'folder' : 'file') };
      if (step.to === from) return true;
      // Where Replace is no choice, the file system says that the name is taken.
      const steps = canReplace(step) ? await settleClashes(fs, [step]) : [step];
      if (!steps) return false;
      checkChosen();
      await carryOut(fs, steps, 'move');
      workspace.arrivals.set(steps.map(({ to }) => to));
      return true;
    }
    ask({
      title: 'Rename',
      text: 'New name',
      confirm: 'Rename',
      value: nameOf(from),
      keepsExtension: !isFolder(from),
      action,
    });
  }

  function askForFolder(paths: readonly string[], kind: TransferKind): void {
    const verb = kind === 'move' ? 'Move' : 'Copy';
    const parent = parentOf(paths[0] ?? '/');
    const checkChosen = pin(fs, paths);
    const action = (answer: string): Promise<boolean> =>
      transfer(workspace, paths, QDir.cleanPath(new QDir(parent).absoluteFilePath(answer)), kind, checkChosen);
    ask({ title: `${verb} ${formatPaths(paths)}`, text: 'To the folder', confirm: verb, value: parent, action });
  }

  const isOneMovable = (paths: readonly string[]): boolean => paths.length === 1 && areMovable(paths);
  return [
    { label: 'Rename', icon: 'rename', keys: 'F2', isInToolbar: true, appliesTo: isOneMovable, run: rename },
    {
      label: 'Move to',
      icon: 'move',
      isInToolbar: true,
      appliesTo: areMovable,
      run: (paths) => askForFolder(paths, 'move'),
    },
    { label: 'Copy to', icon: 'copy', appliesTo: isAny, run: (paths) => askForFolder(paths, 'copy') },
  ];
}
