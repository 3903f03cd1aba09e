import { isFolder, isResource } from '../../files/paths.js';
import { pin } from '../../files/stamps.js';
import type { TransferKind } from '../../files/transfer.js';
import { formatPaths } from '../../words.js';
import type { Workspace } from '../../workspace.js';
import { notify } from '../common/notices.js';
import type { Listing } from '../listing/listing.js';
import { type Action, areMovable, isAny } from './action.js';
import { transfer } from './moving.js';

/** Cut, copy and paste within this tab, and Select all. Nothing moves until it is pasted. */
export function clipboardActions(workspace: Workspace, listing: Listing): Action[] {
  const { folder } = workspace;
  let held: { paths: readonly string[]; kind: TransferKind; checkChosen: () => void } | undefined;

  function hold(paths: readonly string[], kind: TransferKind): void {
    held = { paths, kind, checkChosen: pin(workspace.fs, paths) };
    notify(`Paste to ${kind} ${formatPaths(paths)}.`);
  }

  async function pasteInto(target: string): Promise<void> {
    const pasted = held;
    if (!pasted) return;
    const isDone = await transfer(workspace, pasted.paths, target, pasted.kind, pasted.checkChosen);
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
      appliesTo: () => isAny(listing.paths()),
      run: () => listing.tickAll(),
    },
  ];
}
