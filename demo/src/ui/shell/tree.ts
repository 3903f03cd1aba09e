import { QDir } from 'qvfs';
import { childOf, nameOf, parentOf, ROOTS, trailOf } from '../../files/paths.js';
import { observeAll } from '../../value.js';
import type { Workspace } from '../../workspace.js';
import { byId, create } from '../common/dom.js';
import { icon } from '../common/icons.js';
import { RowList } from '../common/row-list.js';

const FOLDERS = QDir.Dirs | QDir.NoDotAndDotDot | QDir.NoSymLinks;
const ROOT_LABELS: Record<string, [icon: string, hint: string]> = {
  '/': ['drive', 'stored'],
  ':/': ['bundle', 'resources'],
};

/** The folders of `/` and `:/`. Only those that are unfolded are listed. */
export function setUpTree(workspace: Workspace): void {
  const { folder } = workspace;
  const unfolded = new Set(ROOTS);
  const list = new RowList(byId('tree'), { render, onSelect, onOpen });

  function childrenOf(path: string): string[] {
    return new QDir(path).entryList(FOLDERS, QDir.Name | QDir.IgnoreCase).map((name) => childOf(path, name));
  }

  function visibleFrom(path: string): string[] {
    return unfolded.has(path) ? [path, ...childrenOf(path).flatMap(visibleFrom)] : [path];
  }

  function render(row: HTMLElement, path: string): void {
    const level = trailOf(path).length;
    const [iconName, hint] = ROOT_LABELS[path] ?? ['folder', ''];
    row.role = 'treeitem';
    row.ariaLevel = String(level);
    row.ariaExpanded = new QDir(path).isEmpty(FOLDERS) ? null : String(unfolded.has(path));
    row.style.setProperty('--level', String(level));
    const name = create('span', { className: 'name' }, nameOf(path));
    row.replaceChildren(icon('chevron'), icon(iconName), name, create('small', {}, hint));
  }

  function setUnfolded(path: string, isUnfolded: boolean): void {
    if (isUnfolded) unfolded.add(path);
    else unfolded.delete(path);
    list.setPaths(ROOTS.flatMap(visibleFrom));
  }

  function onSelect([path]: readonly string[]): void {
    if (path) workspace.openFolder(path);
  }

  function onOpen(path: string, click?: MouseEvent): void {
    const isOnChevron = click?.target instanceof HTMLElement && click.target.dataset.icon === 'chevron';
    setUnfolded(path, !(isOnChevron && unfolded.has(path)));
    if (isOnChevron) return;
    workspace.openFolder(path);
    workspace.pane.set('listing');
  }

  byId('tree').addEventListener('keydown', ({ key, altKey }) => {
    if (altKey) return;
    const path = folder.get();
    const [firstChild] = unfolded.has(path) && key.startsWith('Arrow') ? childrenOf(path) : [];
    if (key === 'ArrowRight' && firstChild) workspace.openFolder(firstChild);
    else if (key === 'ArrowLeft' && !firstChild) workspace.openFolder(parentOf(path));
    else if (key === 'ArrowRight' || key === 'ArrowLeft') setUnfolded(path, key === 'ArrowRight');
  });

  unfolded.add(folder.get());
  folder.observe((path) => trailOf(parentOf(path)).forEach((above) => unfolded.add(above)));
  observeAll([folder, workspace.revision], () => list.setPaths(ROOTS.flatMap(visibleFrom)));
  folder.observe((path) => list.select([path]));
}
