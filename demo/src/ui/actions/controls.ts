import { observeAll } from '../../value.js';
import type { Workspace } from '../../workspace.js';
import { byId, create, onPress } from '../common/dom.js';
import { type MenuItem, showMenu } from '../common/menu.js';
import { pathAt } from '../common/row-list.js';
import type { Listing } from '../listing/listing.js';
import type { Action } from './action.js';

const CONTROL_KEY = /Mac|iPhone|iPad/.test(navigator.userAgent) ? '⌘' : 'Ctrl+';

function keysOf({ key, ctrlKey, metaKey, shiftKey, altKey }: KeyboardEvent): string {
  // A Mac's keyboard may have no other key for it.
  if (metaKey && key === 'Backspace') return 'Delete';
  const name = key.length === 1 ? key.toUpperCase() : key;
  return [(ctrlKey || metaKey) && 'Ctrl', altKey && 'Alt', shiftKey && 'Shift', name].filter(Boolean).join('+');
}

/** Offers groups of actions in the toolbar, in the context menu and by their keys. */
export function setUpControls(workspace: Workspace, listing: Listing, groups: Action[][]): void {
  const { folder, selection } = workspace;
  const actions = groups.flat();

  function openMenu(paths: readonly string[], at: MouseEvent | Element): void {
    const itemsOf = (group: Action[]): MenuItem[] =>
      group
        .filter((action) => action.appliesTo(paths))
        .map((action) => ({
          ...action,
          hint: action.keys?.replace('Ctrl+', CONTROL_KEY),
          run: () => action.run(paths),
        }));
    showMenu(groups.map(itemsOf), at);
  }

  /** The open file stays selected while a filter hides it, but the listing does not act on it then. */
  function visibleSelection(): readonly string[] {
    const visible = new Set(listing.paths());
    return selection.get().filter((path) => visible.has(path));
  }

  function serveList(list: HTMLElement, selected: () => readonly string[], select: (path: string) => void): void {
    list.addEventListener('keydown', (event) => {
      const keys = keysOf(event);
      const action = actions.find((each) => each.keys === keys);
      // Ticks show what is chosen, also while the keyboard is in the tree.
      const paths = listing.hasTicks() ? visibleSelection() : selected();
      if (keys === 'Shift+F10' || keys === 'ContextMenu') openMenu(paths, list.querySelector('.cursor') ?? list);
      else if (action?.appliesTo(paths)) action.run(paths);
      else return;
      event.preventDefault();
    });
    list.addEventListener('contextmenu', (event) => {
      event.preventDefault();
      const path = pathAt(event);
      if (path && !selected().includes(path)) select(path);
      list.focus({ preventScroll: true });
      openMenu(path ? selected() : [], event);
    });
  }

  serveList(byId('entries'), visibleSelection, (path) => workspace.select([path]));
  serveList(
    byId('tree'),
    () => [folder.get()],
    (path) => workspace.openFolder(path),
  );
  // These are the way in on a phone, where a long press may do nothing.
  onPress('listing-actions', () => openMenu(visibleSelection(), byId('listing-actions')));
  onPress('more-actions', () => openMenu(workspace.targets, byId('more-actions')));

  for (const action of actions.filter(({ isInToolbar }) => isInToolbar)) {
    const { label, icon } = action;
    const onclick = (): void => void action.run(workspace.targets);
    const button = create('button', { className: 'quiet shortcut', title: label, ariaLabel: label, onclick });
    button.dataset.icon = icon;
    byId('more-actions').before(button);
    observeAll([selection], () => (button.disabled = !action.appliesTo(workspace.targets)));
  }
}
