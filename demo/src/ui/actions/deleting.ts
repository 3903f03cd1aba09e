import { pin } from '../../files/stamps.js';
import { isRealFolder } from '../../files/transfer.js';
import { formatNames, formatPaths } from '../../words.js';
import type { Workspace } from '../../workspace.js';
import { ask } from '../common/dialog.js';
import { undoably } from '../history/undo.js';
import { type Action, areMovable } from './action.js';

export function deleteAction(workspace: Workspace): Action {
  const { fs } = workspace;

  function run(paths: readonly string[]): void {
    const what = formatPaths(paths);
    const checkChosen = pin(fs, paths);
    // If another tab renames one of them before this is stored, the transaction runs again.
    const work = (): Promise<void> =>
      fs.transaction((tx) => {
        checkChosen(tx);
        for (const path of paths) tx.remove(path, { recursive: true });
      });
    function action(): Promise<boolean> {
      checkChosen();
      return undoably(workspace, { name: `deleting ${what}`, paths, work, report: () => `Deleted ${what}.` });
    }
    const sentences = [
      paths.length > 1 && `${formatNames(paths)}.`,
      paths.some(isRealFolder) && 'What is in a folder goes with it.',
      workspace.unsavedWithin(paths).length && 'Unsaved text stays, below the folders.',
      'You can undo this.',
    ];
    ask({ title: `Delete ${what}?`, text: sentences.filter(Boolean).join(' '), confirm: 'Delete', action });
  }
  return { label: 'Delete', icon: 'trash', keys: 'Delete', isInToolbar: true, appliesTo: areMovable, run };
}
