import { isRealFolder } from '../../files/transfer.js';
import { formatPaths } from '../../words.js';
import type { Workspace } from '../../workspace.js';
import { ask } from '../common/dialog.js';
import { type Action, areMovable } from './action.js';

export function deleteAction({ fs }: Workspace): Action {
  function run(paths: readonly string[]): void {
    const [who, inside] = paths.length === 1 ? ['It', 'it'] : ['They', 'them'];
    const text = `${who}${paths.some(isRealFolder) ? ` and all in ${inside}` : ''} will be gone for good.`;
    const action = (): Promise<void> =>
      fs.atomic(() => paths.forEach((path) => fs.remove(path, { recursive: true, force: true })));
    ask({ title: `Delete ${formatPaths(paths)}?`, text, confirm: 'Delete', action });
  }
  return { label: 'Delete', icon: 'trash', keys: 'Delete', isInToolbar: true, appliesTo: areMovable, run };
}
