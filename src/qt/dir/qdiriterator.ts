import { contextOf, type QtContext } from '../binding/context.js';
import { Filter } from './dir-flags.js';
import { CachedPath } from '../paths/cached-path.js';
import { entryFilter } from './listing.js';
import { QDir, QFileInfo } from './qdir-qfileinfo.js';
import { resolveSearchPath } from '../paths/search-paths.js';
import { walk } from './walk.js';
import { splitNameFilters } from './wildcard.js';
import { Root, withConstants } from '../binding/with-constants.js';

/** Set in every iterator flag and in no `QDir.Filter`. It stands in for the types that tell them apart in C++. */
const TAG = 0x100000;
const FOLLOW_SYMLINKS = 1;
const SUBDIRECTORIES = 2;

/** How far an iterator goes. These are Qt's values with a tag bit added. */
const IteratorFlag = {
  /** Stays in the folder. */
  NoIteratorFlags: 0x100000,
  /** With `Subdirectories`, enters linked folders too, each real folder once. */
  FollowSymlinks: 0x100001,
  /** Enters the folders below, except hidden ones unless the filter has `Hidden` or `AllDirs`. */
  Subdirectories: 0x100002,
} as const;

const Base: typeof Root & typeof IteratorFlag = /* @__PURE__ */ withConstants(Root, IteratorFlag);

/** Goes through a folder, and if asked those below it, in no promised order. */
export class QDirIterator extends Base {
  /** How far an iterator goes. Each member is also on the class itself. */
  static readonly IteratorFlag = IteratorFlag;

  readonly #path: string;
  readonly #entries: Iterator<CachedPath, undefined>;
  #current: CachedPath;
  #upcoming: CachedPath | undefined;

  /** Uses the path, name filters and filter of a QDir, but not its order. */
  constructor(dir: QDir, flags?: number);
  /** A single number is a `QDir.Filter`, unless it is made of this class's own flags. */
  constructor(path: string, filtersOrFlags?: number, flags?: number);
  /** Yields only names that match one of the wildcards. They do not limit which folders are entered. */
  constructor(path: string, nameFilters: string | readonly string[], filters?: number, flags?: number);
  constructor(source: QDir | string, second?: number | string | readonly string[], third?: number, fourth?: number) {
    super();
    const isDir = source instanceof QDir;
    const context = isDir ? source.context : contextOf(new.target);
    const settings = isDir
      ? settingsOf(source.nameFilters(), source.filter(), second as number | undefined)
      : settingsOf(second, third, fourth);
    this.#path = isDir ? source.path() : source;
    this.#entries = entriesOf(context, resolveSearchPath(context, this.#path), settings);
    this.#current = new CachedPath(context, '');
    this.#upcoming = this.#entries.next().value;
  }

  /** The folder that it started in. */
  path(): string {
    return this.#path;
  }

  /** Whether `next` has another entry. */
  hasNext(): boolean {
    return !!this.#upcoming;
  }

  /** Moves on, and returns the new entry's path; empty past the end. */
  next(): string {
    this.#current = this.#upcoming ?? new CachedPath(this.#current.context, '');
    this.#upcoming = this.#entries.next().value;
    return this.filePath();
  }

  /** Moves on, and describes the new entry. */
  nextFileInfo(): QFileInfo {
    this.next();
    return this.fileInfo();
  }

  /** The current entry's path, which starts with `path`. */
  filePath(): string {
    return this.#current.path;
  }

  /** The current entry's name. */
  fileName(): string {
    return this.#current.name;
  }

  /** Describes the current entry. */
  fileInfo(): QFileInfo {
    return new QFileInfo(this.#current);
  }

  /** Goes through the remaining paths. */
  *[Symbol.iterator](): Generator<string, void> {
    while (this.hasNext()) yield this.next();
  }
}

interface Settings {
  readonly nameFilters: readonly string[];
  readonly filters: number;
  readonly flags: number;
}

/** Sorts out the arguments that follow the path. Name filters and filters may each be left out. */
function settingsOf(first?: number | string | readonly string[], second?: number, third = 0): Settings {
  if (first === undefined || typeof first === 'number') return settingsOf([], first, second);
  const nameFilters = typeof first === 'string' ? splitNameFilters(first) : first;
  if (second === undefined || second === Filter.NoFilter)
    return { nameFilters, filters: Filter.AllEntries, flags: third };
  if (second & TAG) return { nameFilters, filters: Filter.AllEntries, flags: second };
  return { nameFilters, filters: second, flags: third };
}

function entriesOf(
  context: QtContext,
  start: string,
  { nameFilters, filters, flags }: Settings,
): Iterator<CachedPath, undefined> {
  return walk(context, start, {
    isWanted: entryFilter(nameFilters, filters),
    isRecursive: !!(flags & SUBDIRECTORIES),
    followsLinks: !!(flags & FOLLOW_SYMLINKS),
    entersHidden: !!(filters & (Filter.AllDirs | Filter.Hidden)),
  });
}
