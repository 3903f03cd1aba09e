import type { Version } from 'qvfs/versions';
import { isResource } from '../../files/paths.js';
import { isAutomatic } from '../../history/history.js';
import { formatCount, formatDate } from '../../words.js';
import type { Workspace } from '../../workspace.js';
import { settleUnsaved } from '../actions/unsaved.js';
import { ask } from '../common/dialog.js';
import { create } from '../common/dom.js';
import { addSection } from '../inspector/sections.js';
import { compare } from './comparison.js';

/** Lists the saved versions, and compares or restores the selected file, or else the open folder. */
export function setUpHistoryPane(workspace: Workspace): void {
  const { history, subject } = workspace;
  const saveButton = create('button', { onclick: save }, 'Save a version');
  const clearButton = create(
    'button',
    { className: 'quiet', hidden: true, onclick: removeAutomatic },
    'Remove automatic ones',
  );
  const list = create('ul', { ariaLabel: 'Versions' });
  const section = addSection(
    'History',
    create('div', { id: 'history' }, create('div', { className: 'spread' }, saveButton, clearButton), list),
  );
  let shown: Version[] = [];

  async function save(): Promise<void> {
    if (!(await settleUnsaved(workspace.unsavedWithin(['/'])))) return;
    const text = 'A name for all stored files as they are now';
    const value = `Version ${shown.filter((version) => !isAutomatic(version)).length + 1}`;
    const action = async (label: string): Promise<void> => void (await history.save(label));
    ask({ title: 'Save a version', text, confirm: 'Save', value, action });
  }

  function remove(versions: readonly Version[], what: string): void {
    const text = 'Files and texts that no other version holds will be gone for good.';
    const [action, afterwards] = [() => history.remove(versions), () => saveButton.focus()];
    ask({ title: `Remove ${what}?`, text, confirm: 'Remove', action, afterwards });
  }

  function removeAutomatic(): void {
    const automatic = shown.filter(isAutomatic);
    remove(automatic, formatCount(automatic.length, 'automatic version'));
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
      button('Compare', () => compare(workspace, version, subject.get())),
      button('Remove', () => remove([version], `“${label}”`)),
    );
  }

  async function render(): Promise<void> {
    const versions = await history.versions.list();
    // Making the same rows again would take the keyboard off them.
    if (versions.map(({ id }) => id).join() === shown.map(({ id }) => id).join()) return;
    shown = versions;
    clearButton.hidden = !versions.some(isAutomatic);
    list.replaceChildren(...versions.map(rowOf).reverse());
  }

  // No watcher hears of another tab's versions, so they are also looked for when the user comes back.
  addEventListener('focus', () => void render());
  history.addEventListener('change', () => void render());
  workspace.revision.observe(() => void render());
  subject.observe((path) => (section.hidden = isResource(path)));
}
