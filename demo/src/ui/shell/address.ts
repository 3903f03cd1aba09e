import { QDir } from 'qvfs';
import type { Workspace } from '../../workspace.js';

function pathInAddress(): string {
  try {
    return decodeURIComponent(location.hash.slice(1));
  } catch {
    return '';
  }
}

/** Keeps the subject in the address, so that a reload or a bookmark returns to it. */
export function setUpAddress(workspace: Workspace): void {
  const follow = (): void => workspace.reveal(pathInAddress() || QDir.home().filePath('README.md'));
  addEventListener('hashchange', follow);
  follow();
  // Safari throws if this happens very often, which must not stop the other observers.
  workspace.subject.observe((path) => queueMicrotask(() => history.replaceState(null, '', `#${encodeURI(path)}`)));
}
