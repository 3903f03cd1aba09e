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

function paneInHistory(): Pane {
  return (history.state as { pane?: Pane } | null)?.pane ?? 'listing';
}

/** Keeps the shown file, or else the open folder, in the address, for a reload, a bookmark, Back and Forward. */
export function setUpAddress(workspace: Workspace): void {
  const { folder, subject, pane, visits } = workspace;
  let recordedVisits = visits.get();

  function followAddress(): void {
    const absolute = QDir.home().absoluteFilePath(pathInAddress() || 'README.md');
    const path = QDir.cleanPath(absolute).replace(/^:\/?/, ':/');
    workspace.show(isFolder(path) ? path : parentOf(path), [path]);
    pane.set(paneInHistory());
    record();
  }

  /** Moving the selection, and following a rename, are no steps to go back through. */
  function record(): void {
    const path = isFolder(subject.get()) ? folder.get() : subject.get();
    const isOtherPath = path !== pathInAddress();
    const isOtherPane = pane.get() !== paneInHistory();
    const isStep = (isOtherPath && visits.get() !== recordedVisits) || (isOtherPane && isPhone());
    recordedVisits = visits.get();
    if (!isOtherPath && !isOtherPane) return;
    history[isStep ? 'pushState' : 'replaceState']({ pane: pane.get() }, '', `#${encodeURI(path)}`);
  }

  addEventListener('popstate', followAddress);
  followAddress();
  // One action sets several of these, and makes one entry. Safari throws after very many, which must stop nothing else.
  observeAll([folder, subject, pane, visits], () => queueMicrotask(record));
}
