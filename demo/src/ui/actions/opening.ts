import type { Workspace } from '../../workspace.js';
import type { Action } from './action.js';

export function openAction(workspace: Workspace): Action {
  return {
    label: 'Open',
    icon: 'chevron',
    appliesTo: (paths) => paths.length === 1 && paths[0] !== workspace.folder.get(),
    run: ([path = '']) => workspace.open(path, { focus: true }),
  };
}
