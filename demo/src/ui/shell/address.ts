import { QDir } from 'qvfs';
import { isFolder, parentOf } from '../../files/paths.js';
import { observeAll } from '../../value.js';
import type { Pane, Workspace } from '../../workspace.js';
import { isPhone } from './panes.js';

function pathInAddress(): string {
  try {
    return decodeURIComponent(location.hash.slice(1));
  } catch {
    return '';
  }
}

function paneInHistory(): Pane | undefined {
  return (history.state as { pane?: Pane } | null)?.pane;
}

/** Keeps the shown file, or else the open folder, in the address, for a reload, a bookmark, Back and Forward. */
export function setUpAddress(workspace: Workspace): void {
  const { folder, subject, pane, visits } = workspace;
  let recordedVisits = visits.get();

  function followAddress(): void {
    const absolute = QDir.home().absoluteFilePath(pathInAddress() || 'README.md');
    const path = QDir.cleanPath(absolute).replace(/^:\/?/, ':/');
    workspace.show(isFolder(path) ? path : parentOf(path), [path]);
    const isLinkToFile = subject.get() === pathInAddress() && !isFolder(path);
    pane.set(paneInHistory() ?? (isLinkToFile ? 'inspector' : 'listing'));
    write('replaceState');
  }

  function shownPath(): string {
    return isFolder(subject.get()) ? folder.get() : subject.get();
  }

  function write(method: 'pushState' | 'replaceState'): void {
    history[method]({ pane: pane.get() }, '', `#${encodeURI(shownPath())}`);
  }

  /** Moving the selection, and following a rename, are no steps to go back through. */
  function record(): void {
    const isOtherPath = shownPath() !== pathInAddress();
    const isOtherPane = pane.get() !== paneInHistory();
    const isStep = (isOtherPath && visits.get() !== recordedVisits) || (isOtherPane && isPhone());
    recordedVisits = visits.get();
    if (isOtherPath || isOtherPane) write(isStep ? 'pushState' : 'replaceState');
  }

  addEventListener('popstate', followAddress);
  followAddress();
  // One action sets several of these, and makes one entry. Safari throws after very many, which must stop nothing else.
  observeAll([folder, subject, pane, visits], () => queueMicrotask(record));
}
