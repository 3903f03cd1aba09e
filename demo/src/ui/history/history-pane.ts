import type { Version } from 'qvfs/versions';
import { isResource } from '../../files/paths.js';
import { formatDate, formatPaths, formatSize } from '../../words.js';
import type { Workspace } from '../../workspace.js';
import { ask } from '../common/dialog.js';
import { create } from '../common/dom.js';
import { notifyUndoable } from '../common/notices.js';
import { addSection } from '../inspector/sections.js';
import { showComparison } from './comparison.js';

/** Measuring looks at every file, so it waits for a pause in the changes. */
const USAGE_DELAY_MS = 300;

/** Lists the saved versions, and compares or restores the selected file, or else the open folder. */
export function setUpHistoryPane(workspace: Workspace): void {
  const { history, subject } = workspace;
  const saveButton = create('button', { onclick: save }, 'Save a version');
  const usage = create('p');
  const list = create('ul', { ariaLabel: 'Versions' });
  const section = addSection(
    'History',
    create('div', { id: 'history' }, create('div', { className: 'spread' }, saveButton, usage), list),
  );
  let shownIds: string | undefined;
  let usageTimer: number | undefined;

  function save(): void {
    const text = 'A name for all stored files as they are now';
    const value = `Version ${list.children.length + 1}`;
    ask({ title: 'Save a version', text, confirm: 'Save', value, action: (label) => history.save(label) });
  }

  async function compare(version: Version): Promise<void> {
    const path = subject.get();
    if (!(await showComparison(workspace, version, path))) return;
    notifyUndoable(`Restored ${formatPaths([path])}.`, await history.restore(version, [path]));
  }

  function remove(version: Version): void {
    const text = 'Files that only this version holds will be gone for good.';
    const [action, afterwards] = [() => history.remove(version), () => saveButton.focus()];
    ask({ title: `Remove “${version.label}”?`, text, confirm: 'Remove', action, afterwards });
  }

  function rowOf(version: Version): HTMLElement {
    const { label, time } = version;
    const button = (verb: string, onclick: () => unknown): HTMLElement =>
      create('button', { className: 'quiet', ariaLabel: `${verb} ${label}`, onclick }, verb);
    return create(
      'li',
      {},
      create('span', { className: 'name', title: label }, label),
      create('small', {}, formatDate(new Date(time))),
      button('Compare', () => compare(version)),
      button('Remove', () => remove(version)),
    );
  }

  async function showUsage(): Promise<void> {
    const { used } = await history.versions.usage();
    usage.textContent = shownIds ? `Versions hold ${formatSize(used)}` : 'None saved yet';
  }

  async function render(): Promise<void> {
    clearTimeout(usageTimer);
    usageTimer = window.setTimeout(() => void showUsage(), USAGE_DELAY_MS);
    const versions = await history.versions.list();
    const ids = versions.map(({ id }) => id).join();
    // Making the same rows again would take the keyboard off them.
    if (ids === shownIds) return;
    shownIds = ids;
    list.replaceChildren(...versions.reverse().map(rowOf));
  }

  // No watcher hears of another tab's versions, so they are also looked for when the user comes back.
  addEventListener('focus', () => void render());
  history.addEventListener('change', () => void render());
  workspace.revision.observe(() => void render());
  subject.observe((path) => (section.hidden = isResource(path)));
}
