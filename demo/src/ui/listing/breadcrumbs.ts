import { nameOf, trailOf } from '../../files/paths.js';
import type { Workspace } from '../../workspace.js';
import { byId, create } from '../common/dom.js';

export function setUpBreadcrumbs(workspace: Workspace): void {
  function crumb(path: string): HTMLElement {
    const onclick = (): void => {
      workspace.openFolder(path);
      byId('entries').focus();
    };
    const ariaCurrent = path === workspace.folder.get() ? 'location' : null;
    const button = create('button', { className: 'quiet', ariaCurrent, onclick }, nameOf(path));
    button.dataset.path = path;
    return button;
  }

  const element = byId('breadcrumbs');
  workspace.folder.observe((folder) => {
    element.replaceChildren(...trailOf(folder).map(crumb));
    element.scrollLeft = element.scrollWidth;
  });
}
