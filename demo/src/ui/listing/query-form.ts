import { FILTER_FLAGS, type Flag, nameFiltersFor, type Query, SORT_FLAGS, SORT_KEYS } from '../../files/query.js';
import { Value } from '../../value.js';
import { byId, create, onPress } from '../common/dom.js';

const CHECKED_AT_FIRST: Flag[] = ['Dirs', 'Files', 'DirsFirst', 'IgnoreCase'];

/** Adds a checkbox for each flag, and gives a function that tells which are checked. */
function addCheckboxes(id: string, flags: readonly Flag[]): () => Flag[] {
  const boxes = flags.map((flag) => {
    const box = create('input', { type: 'checkbox', checked: CHECKED_AT_FIRST.includes(flag) });
    byId(id).append(create('label', {}, box, flag));
    return box;
  });
  return () => flags.filter((_, index) => boxes[index]?.checked);
}

/** The controls for the arguments of `entryList`. */
export function setUpQueryForm(folder: Value<string>): Value<Query> {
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
    filters: [...filters(), 'NoDotAndDotDot'],
    sorting: [sort.value as Flag, ...sorting()],
  });
  const query = new Value(read());
  byId('query').addEventListener('input', () => query.set(read()));
  // A word that found a folder would hide what is in it.
  folder.onChange(() => {
    if (!names.value) return;
    names.value = '';
    query.set(read());
  });
  return query;
}
