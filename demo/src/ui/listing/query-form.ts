import { nameOf, parentOf } from '../../files/paths.js';
import {
  FILTER_FLAGS,
  type Flag,
  nameFiltersFor,
  type Query,
  runQuery,
  SORT_FLAGS,
  SORT_KEYS,
} from '../../files/query.js';
import { Value } from '../../value.js';
import type { Workspace } from '../../workspace.js';
import { byId, create, onPress } from '../common/dom.js';

const CHECKED_AT_FIRST: Flag[] = ['Dirs', 'Files', 'DirsFirst', 'IgnoreCase'];
/** With just these filters, every entry is listed. */
const EVERYTHING: Flag[] = ['Dirs', 'Files', 'Hidden', 'System'];

function addCheckboxes(id: string, flags: readonly Flag[]): HTMLInputElement[] {
  return flags.map((flag) => {
    const box = create('input', { type: 'checkbox', value: flag, checked: CHECKED_AT_FIRST.includes(flag) });
    byId(id).append(create('label', {}, box, flag));
    return box;
  });
}

function checkedFlags(boxes: HTMLInputElement[]): Flag[] {
  return boxes.filter(({ checked }) => checked).map(({ value }) => value as Flag);
}

/** The controls for the arguments of `entryList`. */
export function setUpQueryForm({ folder, arrivals }: Workspace): Value<Query> {
  const names = byId<HTMLInputElement>('name-filters');
  const sort = byId<HTMLSelectElement>('sort');
  sort.append(...SORT_KEYS.map((key) => new Option(key)));
  const filters = addCheckboxes('filter-flags', FILTER_FLAGS);
  const sorting = addCheckboxes('sort-flags', SORT_FLAGS);

  onPress('show-flags', () => {
    byId('show-flags').ariaExpanded = String(!byId('flags').toggleAttribute('hidden'));
  });

  const read = (): Query => ({
    nameFilters: nameFiltersFor(names.value),
    filters: [...checkedFlags(filters), 'NoDotAndDotDot'],
    sorting: [sort.value as Flag, ...checkedFlags(sorting)],
  });
  const query = new Value(read());
  byId('query').addEventListener('input', () => query.set(read()));

  function clearNames(): void {
    if (!names.value) return;
    names.value = '';
    query.set(read());
  }

  function hidesAny(paths: readonly string[]): boolean {
    const listed = new Set(runQuery(folder.get(), query.get()));
    return paths.some((path) => parentOf(path) === folder.get() && !listed.has(nameOf(path)));
  }

  // A word that found a folder would hide what is in it.
  folder.onChange(clearNames);
  arrivals.onChange((paths) => {
    if (hidesAny(paths)) clearNames();
    if (!hidesAny(paths)) return;
    for (const box of filters) box.checked = EVERYTHING.includes(box.value as Flag);
    query.set(read());
  });
  return query;
}
