import { nameOf } from '../../files/paths.js';
import { observeAll } from '../../value.js';
import type { Workspace } from '../../workspace.js';
import { byId, create, onPress } from '../common/dom.js';
import { showSpaceReport } from '../storage/space-report.js';

/** What is below the tree: unsaved files and the way to the space report. */
export function setUpSidebar(workspace: Workspace): void {
  const unsaved = (): string[] => workspace.unsavedWithin(['/']).map(({ path }) => path);

  function shortcut(path: string): HTMLElement {
    const onclick = (): void => workspace.openFile(path);
    return create('button', { className: 'quiet', title: path, onclick }, nameOf(path));
  }

  observeAll([workspace.drafts], () => {
    byId('unsaved').hidden = !unsaved().length;
    byId('unsaved-list').replaceChildren(...unsaved().map(shortcut));
  });
  addEventListener('beforeunload', (event) => unsaved().length && event.preventDefault());
  onPress('show-space', () => showSpaceReport(workspace.fs));
}
