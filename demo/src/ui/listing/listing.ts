import { QFileInfo } from 'qvfs';
import { childOf, parentOf } from '../../files/paths.js';
import { queryCode, runQuery } from '../../files/query.js';
import { observeAll } from '../../value.js';
import { formatCount, formatDay, formatSize } from '../../words.js';
import type { Workspace } from '../../workspace.js';
import { byId, create } from '../common/dom.js';
import { icon, iconFor } from '../common/icons.js';
import { RowList } from '../common/row-list.js';
import { setUpQueryForm } from './query-form.js';

type NoteFor = (path: string) => Promise<string | undefined>;

export interface Listing {
  paths(): readonly string[];
  hasTicks(): boolean;
  tickAll(): void;
  /** Adds what `noteFor` gives to each row, after its name. */
  annotate(noteFor: NoteFor): void;
  redraw(): void;
}

/** The entries of the open folder, below the code that lists them. */
export function setUpListing(workspace: Workspace): Listing {
  const { folder, selection, revision } = workspace;
  const query = setUpQueryForm(workspace);
  let listed: string[] = [];
  let noteFor: NoteFor | undefined;
  const element = byId('entries');
  const list = new RowList(element, { render, onSelect: (paths) => workspace.select(paths), onOpen });

  function render(row: HTMLElement, path: string, index: number): void {
    const info = new QFileInfo(path);
    const name = create('span', { className: 'name' }, info.fileName());
    row.role = 'option';
    row.ariaPosInSet = String(index + 1);
    row.ariaSetSize = String(listed.length);
    row.replaceChildren(
      icon('check'),
      iconFor(info),
      name,
      create('small', {}, info.isFile() ? formatSize(info.size()) : ''),
      create('small', {}, formatDay(info.lastModified())),
    );
    void noteFor?.(path).then((note) => note && name.after(create('small', { className: 'note' }, note)));
  }

  function onOpen(path: string, click?: MouseEvent): void {
    // The first half of a double click has opened a folder, and the second would open whatever is in its place.
    if (click && click.detail > 1) return;
    workspace.open(path, { focus: !click });
  }

  element.addEventListener('keydown', ({ key, metaKey }) => {
    if (key === 'Backspace' && !metaKey) workspace.openFolder(parentOf(folder.get()), [folder.get()]);
    if (key === 'Escape') workspace.select([]);
  });
  element.addEventListener('click', ({ target }) => {
    // A click beside the rows ends a selection of several, but does not close the file being edited.
    if (target === element && selection.get().length > 1) workspace.select([]);
  });

  observeAll([folder, query], () => element.scrollTo(0, 0));
  observeAll([folder, query, revision], () => {
    const started = performance.now();
    const names = runQuery(folder.get(), query.get());
    const milliseconds = Math.ceil(performance.now() - started);
    const paths = names.map((name) => childOf(folder.get(), name));
    listed = paths;
    list.setPaths(paths);
    byId('query-code').textContent = queryCode(folder.get(), query.get());
    byId('count').textContent = `${formatCount(paths.length, 'item')}, listed in ${milliseconds} ms`;
    byId('no-entries').hidden = paths.length > 0;
    byId('no-entries').textContent = query.get().nameFilters.length ? 'No name matches.' : 'Nothing to list here.';
  });
  // What a filter hides must not be deleted along with what it shows.
  query.onChange(() => {
    const visible = new Set(listed);
    if (selection.get().length > 1) workspace.select(selection.get().filter((path) => visible.has(path)));
  });
  selection.observe((paths) => {
    list.select(paths);
    byId('selected-count').textContent = paths.length > 1 ? `${paths.length.toLocaleString()} selected` : '';
  });
  return {
    paths: () => listed,
    hasTicks: () => list.hasTicks,
    tickAll: () => list.tickAll(),
    annotate: (given) => (noteFor = given),
    redraw: () => list.setPaths(listed),
  };
}
