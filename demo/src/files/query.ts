import { QDir } from 'qvfs';

export const FILTER_FLAGS = [
  'AllDirs',
  'Dirs',
  'Files',
  'Hidden',
  'System',
  'NoSymLinks',
  'Writable',
  'Executable',
  'CaseSensitive',
] as const;
export const SORT_KEYS = ['Name', 'Time', 'Size', 'Type', 'Unsorted'] as const;
export const SORT_FLAGS = ['DirsFirst', 'DirsLast', 'Reversed', 'IgnoreCase', 'LocaleAware'] as const;

export type Flag = (typeof FILTER_FLAGS | typeof SORT_KEYS | typeof SORT_FLAGS)[number] | 'NoDotAndDotDot';

/** The arguments of `QDir.entryList`, with the flags by name. */
export interface Query {
  nameFilters: string[];
  filters: Flag[];
  sorting: Flag[];
}

/** Text with `*` or `?` is a list of Qt's patterns. Any other text is looked for anywhere in a name. */
export function nameFiltersFor(text: string): string[] {
  const patternFor = (term: string): string => (/[*?]/.test(term) ? term : `*${term.replaceAll('[', '[[]')}*`);
  const terms = /[*?]/.test(text) ? QDir.nameFiltersFromString(text) : [text.trim()];
  return terms.filter(Boolean).map(patternFor);
}

export function runQuery(folder: string, { nameFilters, filters, sorting }: Query): string[] {
  const combine = (flags: Flag[]): number => flags.reduce((all, flag) => all | QDir[flag], 0);
  return new QDir(folder).entryList(nameFilters, combine(filters), combine(sorting));
}

/** The code that does what `runQuery` does. */
export function queryCode(folder: string, { nameFilters, filters, sorting }: Query): string {
  const combine = (flags: Flag[]): string => flags.map((flag) => `QDir.${flag}`).join(' | ');
  const [path, names] = [JSON.stringify(folder), JSON.stringify(nameFilters)];
  return `new QDir(${path}).entryList(${names},\n  ${combine(filters)},\n  ${combine(sorting)})`;
}
