import { QLocale } from 'qvfs';
import { nameOf } from '../../files/paths.js';
import { observeAll } from '../../value.js';
import { formatSize } from '../../words.js';
import type { Workspace } from '../../workspace.js';
import { byId, create } from '../common/dom.js';

/** What is below the tree: unsaved files, the locale and the storage in use. */
export function setUpSidebar(workspace: Workspace): void {
  const unsaved = (): string[] => workspace.drafts.get().flatMap(({ state, path }) => (state === 'saved' ? [] : path));

  function shortcut(path: string): HTMLElement {
    const onclick = (): void => workspace.openFile(path);
    return create('button', { className: 'quiet', title: path, onclick }, nameOf(path));
  }

  async function showUsage(): Promise<void> {
    const { used } = await workspace.fs.usage();
    byId('storage-used').textContent = `Files take ${formatSize(used)}`;
  }

  observeAll([workspace.drafts], () => {
    byId('unsaved').hidden = !unsaved().length;
    byId('unsaved-list').replaceChildren(...unsaved().map(shortcut));
  });
  addEventListener('beforeunload', (event) => unsaved().length && event.preventDefault());

  const locale = byId<HTMLSelectElement>('locale');
  locale.addEventListener('change', () => {
    QLocale.setDefault(locale.value);
    workspace.refresh();
  });
  workspace.revision.observe(() => void showUsage());
}
