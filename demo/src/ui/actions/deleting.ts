import { isRealFolder } from '../../files/transfer.js';
import { formatPaths } from '../../words.js';
import type { Workspace } from '../../workspace.js';
import { ask, choose } from '../common/dialog.js';
import { notifyUndoable } from '../common/notices.js';
import { type Action, areMovable } from './action.js';

function mayDeleteForGood(): Promise<boolean | undefined> {
  const choices = [{ label: 'Delete for good', answer: true, isDangerous: true }];
  return choose('The storage is full', 'There is no room to save a version, so this cannot be undone.', choices);
}

export function deleteAction({ fs, history }: Workspace): Action {
  function run(paths: readonly string[]): void {
    const what = formatPaths(paths);
    async function action(): Promise<boolean> {
      const undo = await history.checkpoint(`before deleting ${what}`, paths);
      if (!undo && !(await mayDeleteForGood())) return false;
      await fs.atomic(() => paths.forEach((path) => fs.remove(path, { recursive: true, force: true })));
      notifyUndoable(`Deleted ${what}.`, undo);
      return true;
    }
    const text = `${paths.some(isRealFolder) ? 'What is in a folder goes with it. ' : ''}You can undo this.`;
    ask({ title: `Delete ${what}?`, text, confirm: 'Delete', action });
  }
  return { label: 'Delete', icon: 'trash', keys: 'Delete', isInToolbar: true, appliesTo: areMovable, run };
}
