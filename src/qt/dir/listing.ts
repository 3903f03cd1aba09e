import { joinPath } from '../../common/paths.js';
import type { EntryType } from '../../core/types.js';
import type { QtContext } from '../binding/context.js';
import { Filter, SortFlag } from './dir-flags.js';
import { CachedPath } from '../paths/cached-path.js';
import { childrenOf } from '../paths/lookup.js';
import { isDotName, splitAtDot } from '../paths/paths.js';
import { EXECUTE, READ, WRITE } from '../paths/status.js';
import { wildcardMatcher } from './wildcard.js';

/** Everything in a folder, `.` and `..` included. Nothing if it cannot be read. */
export function readEntries(context: QtContext, path: string): CachedPath[] {
  return childrenOf(context, path).map(
    ({ name, type }) => new CachedPath(context, joinPath(path, name), { ownType: type }, name),
  );
}

/** A test for the entries that name filters and `Filter` flags let through. */
export function entryFilter(nameFilters: readonly string[], filters: number): (entry: CachedPath) => boolean {
  const has = (flags: number): boolean => !!((filters === Filter.NoFilter ? Filter.AllEntries : filters) & flags);
  const matchesName =
    nameFilters.length && !nameFilters.includes('*') && wildcardMatcher(nameFilters, has(Filter.CaseSensitive));
  const access =
    (has(Filter.Readable) ? READ : 0) | (has(Filter.Writable) ? WRITE : 0) | (has(Filter.Executable) ? EXECUTE : 0);

  return (entry) => {
    const { name } = entry;
    const type = entry.type();
    if (name === '.' && has(Filter.NoDot)) return false;
    if (name === '..' && has(Filter.NoDotDot)) return false;
    if (entry.isHidden() && !isDotName(name) && !has(Filter.Hidden)) return false;
    if (!has(filtersFor(type))) return false;
    if (type && has(Filter.NoSymLinks) && entry.isSymLink()) return false;
    if (matchesName && !(type === 'directory' && has(Filter.AllDirs)) && !matchesName(name)) return false;
    // To Qt, asking for all three permissions is asking for none.
    return !access || access === (READ | WRITE | EXECUTE) || (entry.mode() & access) === access;
  };
}

/** The flags of which one must be set for an entry to be listed. A link that leads nowhere has no type. */
function filtersFor(type: EntryType | undefined): number {
  if (!type) return Filter.System;
  return type === 'file' ? Filter.Files : Filter.Dirs | Filter.AllDirs;
}

/** The entries in the order that `SortFlag`s ask for. */
export function sortEntries(context: QtContext, entries: CachedPath[], sort: number): CachedPath[] {
  if ((sort & SortFlag.SortByMask) === SortFlag.Unsorted) return entries;
  const key = sort & (SortFlag.SortByMask | SortFlag.Type);
  const compare = (sort & SortFlag.LocaleAware && collatorFor(context.locale)?.compare) || compareUnits;
  const direction = sort & SortFlag.Reversed ? -1 : 1;
  const folderGroup = sort & SortFlag.DirsFirst ? -1 : sort & SortFlag.DirsLast;
  return entries
    .map((entry) => {
      // Qt folds letter by letter, so a final sigma counts as any other.
      const name = sort & SortFlag.IgnoreCase ? entry.name.toLowerCase().replaceAll('ς', 'σ') : entry.name;
      return {
        entry,
        name,
        group: folderGroup && entry.isDir() ? folderGroup : 0,
        amount: amountOf(entry, key),
        suffix: key === SortFlag.Type ? splitAtDot(name)[1] : '',
      };
    })
    .sort(
      (a, b) =>
        a.group - b.group ||
        direction *
          (b.amount - a.amount ||
            compare(a.suffix, b.suffix) ||
            compare(a.name, b.name) ||
            compareUnits(a.entry.name, b.entry.name)),
    )
    .map(({ entry }) => entry);
}

/** The time or size to sort by, largest first; 0 for any other order. */
function amountOf(entry: CachedPath, key: number): number {
  if (key === SortFlag.Time) return entry.status()?.mtimeMs ?? 0;
  return key === SortFlag.Size ? (entry.status()?.size ?? 0) : 0;
}

function compareUnits(a: string, b: string): number {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}

/** None for `C` and for names that are no locale, which Qt takes as `C`. */
function collatorFor(locale: string | undefined): { compare: (a: string, b: string) => number } | undefined {
  try {
    return new Intl.Collator(locale?.split('.')[0]?.replaceAll('_', '-'));
  } catch {
    return undefined;
  }
}
