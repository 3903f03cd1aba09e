import { isFolder, isResource } from '../../files/paths.js';
import type { TransferKind } from '../../files/transfer.js';
import type { Value } from '../../value.js';
import { formatPaths } from '../../words.js';
import type { Workspace } from '../../workspace.js';
import { notify } from '../common/notices.js';
import { type Action, areMovable, isAny } from './action.js';
import { transfer } from './moving.js';

/** Cut, copy and paste within this tab, and Select all. Nothing moves until it is pasted. */
export function clipboardActions(workspace: Workspace, listed: Value<readonly string[]>): Action[] {
  const { folder } = workspace;
  let held: { paths: readonly string[]; kind: TransferKind } | undefined;

  function hold(paths: readonly string[], kind: TransferKind): void {
    held = { paths, kind };
    notify(`Paste to ${kind} ${formatPaths(paths)}.`);
  }

  async function pasteInto(target: string): Promise<void> {
    const pasted = held;
    if (!pasted) return;
    const isDone = await transfer(workspace, pasted.paths, target, pasted.kind);
    if (isDone && pasted.kind === 'move' && held === pasted) held = undefined;
  }

  const canPasteInto = (path: string): boolean => !!held && !isResource(path) && isFolder(path);
  return [
    { label: 'Cut', icon: 'cut', keys: 'Ctrl+X', appliesTo: areMovable, run: (paths) => hold(paths, 'move') },
    { label: 'Copy', icon: 'copy', keys: 'Ctrl+C', appliesTo: isAny, run: (paths) => hold(paths, 'copy') },
    {
      label: 'Paste',
      icon: 'paste',
      keys: 'Ctrl+V',
      appliesTo: () => canPasteInto(folder.get()),
      run: () => pasteInto(folder.get()),
    },
    {
      label: 'Paste into folder',
      icon: 'paste',
      appliesTo: (paths) => paths.length === 1 && paths.every((path) => path !== folder.get() && canPasteInto(path)),
      run: ([target = '']) => pasteInto(target),
    },
    {
      label: 'Select all',
      icon: 'check',
      keys: 'Ctrl+A',
      appliesTo: () => isAny(listed.get()),
      run: () => workspace.select(listed.get()),
    },
  ];
}
