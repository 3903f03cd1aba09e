import { isFixed, isFolder, isResource, isWithin, parentOf } from '../../files/paths.js';
import type { TransferKind } from '../../files/transfer.js';
import { formatPaths } from '../../words.js';
import type { Workspace } from '../../workspace.js';
import { byId, create } from '../common/dom.js';
import { pathAt } from '../common/row-list.js';
import { transfer } from './moving.js';

const DRAG_TYPE = 'application/x-qvfs-entries';

/** Marks the row or list that an element is in, or nothing. */
export function highlightDropTarget(target?: EventTarget | null): void {
  document.querySelector('.drop-target')?.classList.remove('drop-target');
  if (target instanceof Element) target.closest('[data-path], .rows')?.classList.add('drop-target');
}

/** Rows can be dragged onto a folder in the listing, the tree or the path. With Ctrl or Alt they are copied. */
export function setUpDragging(workspace: Workspace): void {
  const app = byId('app');
  let dragged: readonly string[] = [];

  function dropAt(event: DragEvent): { folder: string; kind: TransferKind } | undefined {
    if (!dragged.length || !event.dataTransfer?.types.includes(DRAG_TYPE)) return undefined;
    const folder = pathAt(event) ?? (event.target === byId('entries') ? workspace.folder.get() : undefined);
    if (!folder || isResource(folder) || !isFolder(folder)) return undefined;
    const kind = event.ctrlKey || event.altKey || dragged.some(isResource) ? 'copy' : 'move';
    const cannotGo = (path: string): boolean =>
      isWithin(folder, path) || (kind === 'move' && (parentOf(path) === folder || isFixed(path)));
    return dragged.some(cannotGo) ? undefined : { folder, kind };
  }

  app.addEventListener('dragstart', (event) => {
    const path = pathAt(event);
    if (!path || !event.dataTransfer) return;
    const selection = workspace.selection.get();
    dragged = selection.includes(path) ? selection : [path];
    event.dataTransfer.setData(DRAG_TYPE, String(dragged.length));
    event.dataTransfer.effectAllowed = 'copyMove';
    const label = app.appendChild(create('div', { className: 'drag-label' }, formatPaths(dragged)));
    event.dataTransfer.setDragImage(label, 0, 0);
    setTimeout(() => label.remove());
  });
  for (const type of ['dragenter', 'dragover'] as const) {
    app.addEventListener(type, (event) => {
      const drop = dropAt(event);
      highlightDropTarget(drop && event.target);
      if (!drop || !event.dataTransfer) return;
      event.preventDefault();
      event.dataTransfer.dropEffect = drop.kind;
    });
  }
  app.addEventListener('dragleave', () => highlightDropTarget());
  app.addEventListener('dragend', () => {
    dragged = [];
    highlightDropTarget();
  });
  app.addEventListener('drop', (event) => {
    const drop = dropAt(event);
    highlightDropTarget();
    if (!drop) return;
    event.preventDefault();
    void transfer(workspace, dragged, drop.folder, drop.kind);
  });
}
