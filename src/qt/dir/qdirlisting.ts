import { FsError } from '../../common/fs-error.js';
import { contextOf, type QtContext } from '../binding/context.js';
import { Root, withConstants } from '../binding/with-constants.js';
import type { CachedPath } from '../paths/cached-path.js';
import { isDotName } from '../paths/paths.js';
import { resolveSearchPath } from '../paths/search-paths.js';
import { QFileInfo } from './qdir-qfileinfo.js';
import { walk } from './walk.js';
import { splitNameFilters, wildcardMatcher } from './wildcard.js';

/** What a listing includes, and how far it goes. Combine with `|`. */
const IteratorFlag = {
  /** Files, folders and links, except hidden ones, `.` and `..`. */
  Default: 0x0,
  /** Leaves out files, and links unless they are resolved. */
  ExcludeFiles: 0x4,
  /** Leaves out folders, and links unless they are resolved. */
  ExcludeDirs: 0x8,
  /** Leaves out links, unless they are resolved. There are no devices or pipes to leave out. */
  ExcludeSpecial: 0x10,
  /** Judges a link by what it leads to, and leaves it out if that is nothing. */
  ResolveSymlinks: 0x20,
  /** `ExcludeDirs | ExcludeSpecial`. */
  FilesOnly: 0x18,
  /** `ExcludeFiles | ExcludeSpecial`. */
  DirsOnly: 0x14,
  /** Includes names that start with a dot, and enters such folders. */
  IncludeHidden: 0x40,
  /** Includes `.` and `..`, whatever the other flags and the name filters say. */
  IncludeDotAndDotDot: 0x80,
  /** Makes the name filters mind case. */
  CaseSensitive: 0x100,
  /** Enters the folders below. */
  Recursive: 0x400,
  /** With `Recursive`, enters linked folders too, each real folder once. */
  FollowDirSymlinks: 0x800,
} as const;

const ALL_FLAGS = 0xdfc;

/** One entry of a `QDirListing`. It answers as a QFileInfo does, and stays valid when the listing moves on. */
export class DirEntry extends QFileInfo {
  /** A plain QFileInfo for the same path. */
  fileInfo(): QFileInfo {
    return new QFileInfo(this);
  }
}

const Base: typeof Root & typeof IteratorFlag = /* @__PURE__ */ withConstants(Root, IteratorFlag);

/** The entries of a folder, and if asked of those below it, in no promised order. Each loop over it starts afresh. */
export class QDirListing extends Base {
  /** What a listing includes, and how far it goes. Each member is also on the class itself. */
  static readonly IteratorFlag = IteratorFlag;

  #state: {
    readonly context: QtContext;
    readonly path: string;
    readonly nameFilters: readonly string[];
    readonly flags: number;
  };

  /** Lists a folder as its `IteratorFlag`s say. */
  constructor(path: string, flags?: number);
  /** Yields only names that match one of the wildcards. They do not limit which folders are entered. */
  constructor(path: string, nameFilters: string | readonly string[], flags?: number);
  constructor(path: string, second: number | string | readonly string[] = [], third: number = IteratorFlag.Default) {
    super();
    const context = contextOf(new.target);
    const [names, flags] = typeof second === 'number' ? [[], second] : [second, third];
    if (flags & ~ALL_FLAGS) {
      throw new FsError('EINVAL', 'QDirListing', '', {
        reason: "it takes its own flags, not QDir's or QDirIterator's",
      });
    }
    const nameFilters = typeof names === 'string' ? splitNameFilters(names) : [...names];
    this.#state = { context, path, nameFilters, flags };
  }

  /** The folder that it starts in. */
  iteratorPath(): string {
    return this.#state.path;
  }

  /** The `IteratorFlag`s. */
  iteratorFlags(): number {
    return this.#state.flags;
  }

  /** The wildcards. */
  nameFilters(): string[] {
    return [...this.#state.nameFilters];
  }

  /** Exchanges what two objects list. */
  swap(other: QDirListing): void {
    [this.#state, other.#state] = [other.#state, this.#state];
  }

  /** Goes through the entries. A folder that cannot be read has none. */
  *[Symbol.iterator](): Generator<DirEntry, void> {
    const { context, path, nameFilters, flags } = this.#state;
    const entries = walk(context, resolveSearchPath(context, path), {
      isWanted: listingFilter(nameFilters, flags),
      isRecursive: !!(flags & IteratorFlag.Recursive),
      followsLinks: !!(flags & IteratorFlag.FollowDirSymlinks),
      entersHidden: !!(flags & IteratorFlag.IncludeHidden),
    });
    for (const entry of entries) yield new DirEntry(entry);
  }
}

function listingFilter(nameFilters: readonly string[], flags: number): (entry: CachedPath) => boolean {
  const has = (wanted: number): boolean => !!(flags & wanted);
  const matchesName = wildcardMatcher(nameFilters, has(IteratorFlag.CaseSensitive));
  return (entry) => {
    if (isDotName(entry.name)) return has(IteratorFlag.IncludeDotAndDotDot);
    if (nameFilters.length && !matchesName(entry.name)) return false;
    if (entry.isHidden() && !has(IteratorFlag.IncludeHidden)) return false;
    if (entry.isSymLink()) {
      if (has(IteratorFlag.ResolveSymlinks)) {
        if (!entry.exists()) return false;
      } else if (has(IteratorFlag.FilesOnly | IteratorFlag.DirsOnly)) return false;
    }
    const type = entry.type();
    return (
      !(type === 'file' && has(IteratorFlag.ExcludeFiles)) && !(type === 'directory' && has(IteratorFlag.ExcludeDirs))
    );
  };
}
