import { QFileInfo } from 'qvfs';
import { childOf } from '../../files/paths.js';
import { queryCode, runQuery } from '../../files/query.js';
import { observeAll } from '../../value.js';
import { formatCount, formatDay, formatSize } from '../../words.js';
import type { Workspace } from '../../workspace.js';
import { byId, create } from '../common/dom.js';
import { iconFor } from '../common/icons.js';
import { setUpQueryForm } from './query-form.js';
import { RowList } from '../common/row-list.js';

/** The entries of the open folder, below the code that lists them. */
export function setUpListing(workspace: Workspace): void {
  const { folder, subject, revision } = workspace;
  const query = setUpQueryForm();
  const element = byId('entries');
  const list = new RowList(element, { render, onSelect: (path) => subject.set(path), onOpen });
  let count = 0;

  function render(row: HTMLElement, path: string, index: number): void {
    const info = new QFileInfo(path);
    row.role = 'option';
    row.ariaPosInSet = String(index + 1);
    row.ariaSetSize = String(count);
    row.replaceChildren(
      iconFor(info),
      create('span', { className: 'name' }, info.fileName()),
      create('small', {}, info.isFile() ? formatSize(info.size()) : ''),
      create('small', {}, formatDay(info.lastModified())),
    );
  }

  function onOpen(path: string): void {
    if (new QFileInfo(path).isDir()) return workspace.openFolder(path);
    subject.set(path);
    workspace.pane.set('inspector');
  }

  element.addEventListener('keydown', ({ key }) => key === 'Backspace' && workspace.reveal(folder.get()));

  observeAll([folder, query], () => element.scrollTo(0, 0));
  observeAll([folder, query, revision], () => {
    const started = performance.now();
    const names = runQuery(folder.get(), query.get());
    const milliseconds = Math.ceil(performance.now() - started);
    count = names.length;
    list.setPaths(names.map((name) => childOf(folder.get(), name)));
    byId('query-code').textContent = queryCode(folder.get(), query.get());
    byId('count').textContent = `${formatCount(count, 'item')}, listed in ${milliseconds} ms`;
    byId('no-entries').hidden = count > 0;
    byId('no-entries').textContent = query.get().nameFilters.length ? 'No name matches.' : 'Nothing to list here.';
  });
  subject.observe((path) => list.select(path));
}
