// QDir and QFileInfo make each other, so they share this file and no import runs in a circle. They hold state and
// Qt's spellings; the rules are in `listing.ts`, `wildcard.ts` and `../paths`.

import { FsError } from '../../common/fs-error.js';
import { joinPath } from '../../common/paths.js';
import { attempt } from '../binding/attempt.js';
import { classIn, contextOf, type QtContext } from '../binding/context.js';
import { Root, withConstants } from '../binding/with-constants.js';
import { FileTime } from '../file/file-flags.js';
import { CachedPath } from '../paths/cached-path.js';
import {
  makeDirectory,
  removeDirectory,
  removeFile,
  removeTree,
  removeWithParents,
  renameEntry,
} from '../paths/changes.js';
import { currentPath, setCurrentPath } from '../paths/current-directory.js';
import {
  absolutePathOf,
  canonicalPathOf,
  climb,
  isRootPath,
  linkTargetOf,
  nativePath,
  readLink,
  requireStatus,
  showTimes,
  statusOf,
} from '../paths/lookup.js';
import {
  cleanPath,
  HOME_PATH,
  isAbsolutePath,
  isResourcePath,
  nameOf,
  parentOf,
  relativePath,
  splitAtDot,
  TEMP_PATH,
} from '../paths/paths.js';
import { resolveSearchPath, resolvesToAbsolute } from '../paths/search-paths.js';
import { EXECUTE, modeOf, permissionsOf, READ, timeOf, WRITE } from '../paths/status.js';
import { Filter, SortFlag } from './dir-flags.js';
import { entryFilter, readEntries, sortEntries } from './listing.js';
import { splitNameFilters, wildcardMatcher } from './wildcard.js';

/** The arguments of a listing. What is left out, `NoFilter` or `NoSort` comes from the QDir. */
export type ListingArguments =
  [filters?: number, sort?: number] | [nameFilters: string | readonly string[], filters?: number, sort?: number];

interface DirState {
  readonly context: QtContext;
  path: string;
  nameFilters: readonly string[];
  filters: number;
  sort: number;
  absolutePath?: string;
  listing?: CachedPath[];
}

const Base: typeof Root & typeof Filter & typeof SortFlag = /* @__PURE__ */ withConstants(Root, Filter, SortFlag);

/** A folder in the file system or in the resources: its path, its listing, and changes inside it. */
export class QDir extends Base {
  /** What a listing includes. Each member is also on the class itself. */
  static readonly Filter = Filter;
  /** How a listing is ordered. Each member is also on the class itself. */
  static readonly SortFlag = SortFlag;

  #state: DirState;
  #lastError: FsError | undefined;

  /** A copy, which works on the same file system as the original. */
  constructor(other: QDir);
  /** Points at a folder, which need not exist. The default is `.`, with all entries sorted by name, ignoring case. */
  constructor(path?: string, nameFilter?: string, sort?: number, filters?: number);
  constructor(
    path?: string | QDir,
    nameFilter?: string,
    sort: number = SortFlag.IgnoreCase,
    filters: number = Filter.AllEntries,
  ) {
    super();
    if (path instanceof QDir) {
      this.#state = { ...path.#state };
    } else {
      const given = splitNameFilters(nameFilter ?? '');
      const nameFilters = given.some(Boolean) ? given : ['*'];
      this.#state = { context: contextOf(new.target), path: '', nameFilters, filters, sort };
      this.setPath(path || '.');
    }
  }

  /** The current directory, by its absolute path. */
  static current(): QDir {
    return dirIn(contextOf(this), currentPath(contextOf(this)));
  }

  /** `/home/user`. */
  static home(): QDir {
    return dirIn(contextOf(this), HOME_PATH);
  }

  /** `/`. */
  static root(): QDir {
    return dirIn(contextOf(this), '/');
  }

  /** `/tmp`. */
  static temp(): QDir {
    return dirIn(contextOf(this), TEMP_PATH);
  }

  /** A list of one, the root, as on Linux. */
  static drives(): QFileInfo[] {
    return [new (classIn(contextOf(this), QFileInfo))('/')];
  }

  /** Drops `.`, doubled and trailing slashes, and resolves `..` as text, without following links. */
  static cleanPath(path: string): string {
    return cleanPath(path);
  }

  /** The absolute path of the current directory; empty if that folder was removed. */
  static currentPath(): string {
    return currentPath(contextOf(this));
  }

  /** Makes a folder the one that relative paths start from. */
  static setCurrent(path: string): boolean {
    const context = contextOf(this);
    return attempt(context, () => setCurrentPath(context, nativePath(context, path, 'chdir')), path);
  }

  /** `/home/user`. */
  static homePath(): string {
    return HOME_PATH;
  }

  /** `/`. */
  static rootPath(): string {
    return '/';
  }

  /** `/tmp`, which is stored like any other folder. */
  static tempPath(): string {
    return TEMP_PATH;
  }

  /** `/`. */
  static separator(): string {
    return '/';
  }

  /** `:`, which separates the paths in a list such as `PATH`. */
  static listSeparator(): string {
    return ':';
  }

  /** The path unchanged, as on Linux. */
  static toNativeSeparators(path: string): string {
    return path;
  }

  /** The path unchanged: as on Linux, a backslash is an ordinary character. */
  static fromNativeSeparators(path: string): string {
    return path;
  }

  /** Whether the path starts with `/` or `:`, once any search prefix is resolved. */
  static isAbsolutePath(path: string): boolean {
    return resolvesToAbsolute(contextOf(this), path);
  }

  /** The opposite of `isAbsolutePath`. */
  static isRelativePath(path: string): boolean {
    return !resolvesToAbsolute(contextOf(this), path);
  }

  /** Whether the name matches any of the wildcards, ignoring case. A string is split by `nameFiltersFromString`. */
  static match(filters: string | readonly string[], fileName: string): boolean {
    return wildcardMatcher(typeof filters === 'string' ? splitNameFilters(filters) : filters)(fileName);
  }

  /** Splits a string into wildcards: at `;` if it has one, and otherwise at spaces. */
  static nameFiltersFromString(nameFilter: string): string[] {
    return splitNameFilters(nameFilter);
  }

  /** The places where a path such as `prefix:name` is looked for, in order. */
  static searchPaths(prefix: string): string[] {
    return [...(contextOf(this).searchPaths.get(prefix) ?? [])];
  }

  /** Replaces the places for a prefix. A prefix that is not two or more letters or digits is refused: see `lastError`. */
  static setSearchPaths(prefix: string, searchPaths: readonly string[]): void {
    const context = contextOf(this);
    attempt(context, () => {
      if (!/^[\p{L}\p{N}]{2,}$/u.test(prefix)) {
        throw new FsError('EINVAL', 'setSearchPaths', prefix, { reason: 'a prefix is two or more letters or digits' });
      }
      context.searchPaths.set(prefix, [searchPaths].flat());
    });
  }

  /** Adds a place, on disk or in resources, after those that a prefix already has. */
  static addSearchPath(prefix: string, path: string): void {
    const { searchPaths } = contextOf(this);
    if (path) searchPaths.set(prefix, [...(searchPaths.get(prefix) ?? []), path]);
  }

  /**
   * Adds a place, starting with `/`, where QResource looks for relative names.
   * @deprecated Use `addSearchPath` with a prefix.
   */
  static addResourceSearchPath(path: string): void {
    if (path[0] === '/') contextOf(this).resourceSearchPaths.unshift(path);
  }

  /** Why the latest call that can fail did, on any Qt class or object; null if it succeeded. */
  static lastError(): FsError | null {
    return contextOf(this).lastError ?? null;
  }

  /** @internal */
  get context(): QtContext {
    return this.#state.context;
  }

  /** The path as it was given, less one trailing slash. */
  path(): string {
    return this.#state.path;
  }

  /** Points at another folder, which need not exist. A search prefix is resolved now. */
  setPath(path: string): void {
    this.#update({ path: resolveSearchPath(this.context, path).replace(/(.)\/$/s, '$1'), absolutePath: undefined });
  }

  /** The clean path from the root, links unresolved. It is worked out once for each path. */
  absolutePath(): string {
    return isResourcePath(this.path()) ? absolutePathOf(this.context, this.path()) : this.#cleanAbsolutePath();
  }

  /** The path from the root with links resolved; empty if the folder is missing. */
  canonicalPath(): string {
    return canonicalPathOf(this.context, this.path());
  }

  /** The last part of the path. */
  dirName(): string {
    return nameOf(this.path());
  }

  /** The path of a name in this folder, uncleaned. An absolute name is returned as it is. */
  filePath(fileName: string): string {
    return resolvesToAbsolute(this.context, fileName) ? fileName : joinPath(this.path(), fileName);
  }

  /** As `filePath`, but starting from `absolutePath`. */
  absoluteFilePath(fileName: string): string {
    return resolvesToAbsolute(this.context, fileName) ? fileName : joinPath(this.#cleanAbsolutePath(), fileName);
  }

  /** The way from this folder to an absolute path. A relative path is only cleaned. */
  relativeFilePath(fileName: string): string {
    const from = cleanPath(this.absolutePath());
    const to = cleanPath(fileName);
    return resolvesToAbsolute(this.context, to) && isAbsolutePath(from) ? relativePath(from, to) : to;
  }

  /** Whether the path starts with `/` or `:`. */
  isAbsolute(): boolean {
    return isAbsolutePath(this.path());
  }

  /** Whether the path starts from the current directory. */
  isRelative(): boolean {
    return !this.isAbsolute();
  }

  /** Whether the path is spelled as the root, of the files or of the resources. */
  isRoot(): boolean {
    return isRootPath(this.context, this.path());
  }

  /** Replaces the path by `absolutePath`. Always true. */
  makeAbsolute(): boolean {
    this.setPath(this.absolutePath());
    return true;
  }

  /** Moves to another folder if that exists. `..` is resolved as text, not through links. */
  cd(dirName: string): boolean {
    return this.#attempt(
      () => {
        if (!dirName || dirName === '.') return;
        const { context } = this;
        let path = this.filePath(dirName);
        if (resolvesToAbsolute(context, dirName)) {
          path = cleanPath(path);
        } else if (dirName.includes('/') || dirName === '..' || this.path() === '.') {
          if (`${cleanPath(path)}/`.startsWith('/../')) throw new FsError('ENOENT', 'cd', dirName);
          path = climb(context, path);
        }
        requireStatus(context, resolveSearchPath(context, path), 'directory');
        this.setPath(path);
      },
      dirName && this.filePath(dirName),
    );
  }

  /** Moves to the parent folder if that exists. */
  cdUp(): boolean {
    return this.cd('..');
  }

  /** Whether this is a folder or, given a name, whether anything in it has that name. Never cached. */
  exists(name?: string): boolean {
    const { context } = this;
    if (name === undefined) return statusOf(context, this.path())?.type === 'directory';
    return !!name && !!statusOf(context, resolveSearchPath(context, this.filePath(name)));
  }

  /** Whether the folder exists and may be listed. */
  isReadable(): boolean {
    // Qt asks for a folder only among resources.
    return isResourcePath(this.path()) ? this.exists() : !!((statusOf(this.context, this.path())?.mode ?? 0) & READ);
  }

  /** The wildcards that listings use by default. */
  nameFilters(): string[] {
    return [...this.#state.nameFilters];
  }

  /** Sets the wildcards that listings use by default. An empty list matches everything. */
  setNameFilters(nameFilters: string | readonly string[]): void {
    this.#update({ nameFilters: typeof nameFilters === 'string' ? splitNameFilters(nameFilters) : [...nameFilters] });
  }

  /** The `QDir.Filter` flags that listings use by default. */
  filter(): number {
    return this.#state.filters;
  }

  /** Sets the `QDir.Filter` flags that listings use by default. */
  setFilter(filters: number): void {
    this.#update({ filters });
  }

  /** The `QDir.SortFlag`s that listings use by default. */
  sorting(): number {
    return this.#state.sort;
  }

  /** Sets the `QDir.SortFlag`s that listings use by default. */
  setSorting(sort: number): void {
    this.#update({ sort });
  }

  /** The names in the folder; none if it cannot be read. The listing for the QDir's own settings is cached. */
  entryList(...args: ListingArguments): string[] {
    return this.#entries(...args).map((entry) => entry.name);
  }

  /** As `entryList`, with a QFileInfo for each name. */
  entryInfoList(...args: ListingArguments): QFileInfo[] {
    return this.#entries(...args).map((entry) => new QFileInfo(entry));
  }

  /** The length of `entryList()`. */
  count(): number {
    return this.#entries().length;
  }

  /** One name of `entryList()`, as C++'s `dir[index]`; empty if there is no such position. */
  at(index: number): string {
    return this.#entries()[index]?.name ?? '';
  }

  /** Whether nothing matches the name filters and `filters`, which by default leave out hidden names. Never cached. */
  isEmpty(filters: number = Filter.AllEntries | Filter.NoDotAndDotDot): boolean {
    return !readEntries(this.context, this.path()).some(entryFilter(this.#state.nameFilters, filters));
  }

  /** Forgets the cached listing. */
  refresh(): void {
    this.#update({});
  }

  /** Makes one folder, with `QFile.Permission` flags less the umask. False if the name is taken. */
  mkdir(dirName: string, permissions = 0x7777): boolean {
    return this.#change(dirName, (context, path) => makeDirectory(context, path, { mode: modeOf(permissions) }));
  }

  /** Makes a folder and any missing parents. True if it is there already. */
  mkpath(dirPath: string): boolean {
    return this.#change(dirPath, (context, path) => makeDirectory(context, path, { recursive: true }));
  }

  /** Removes an empty folder. */
  rmdir(dirName: string): boolean {
    return this.#change(dirName, removeDirectory);
  }

  /** Removes an empty folder and then each emptied parent, including this folder and those above it. */
  rmpath(dirPath: string): boolean {
    return this.#change(dirPath, removeWithParents);
  }

  /** Removes a file or a link. */
  remove(fileName: string): boolean {
    return this.#change(fileName, (context, path) => removeFile(context, resolveSearchPath(context, path)));
  }

  /** Removes this folder and all in it, going on after failures. If the path is a link, its target is emptied. */
  removeRecursively(): boolean {
    return this.#attempt(() => this.exists() && removeTree(this.context, this.path()));
  }

  /** Renames or moves a file or folder. False if the new name is taken. */
  rename(oldName: string, newName: string): boolean {
    return this.#change(
      oldName,
      (context, path) => renameEntry(context, resolveSearchPath(context, path), newName && this.filePath(newName)),
      newName,
    );
  }

  /** Whether both name the same folder and have the same filters and order, as C++'s `==`. */
  equals(other: QDir): boolean {
    const exists = this.exists();
    return (
      this.context === other.context &&
      this.#hasSettings(other.nameFilters(), other.filter(), other.sorting()) &&
      exists === other.exists() &&
      (exists ? this.canonicalPath() === other.canonicalPath() : this.absolutePath() === other.absolutePath())
    );
  }

  /** Exchanges the paths and settings of two QDirs. */
  swap(other: QDir): void {
    [this.#state, other.#state] = [other.#state, this.#state];
  }

  /** Why this object's latest `cd` or change returned false; null if it succeeded. */
  lastError(): FsError | null {
    return this.#lastError ?? null;
  }

  /** Goes through the names of `entryList()`. */
  [Symbol.iterator](): Iterator<string> {
    return this.entryList().values();
  }

  #entries(...args: ListingArguments): CachedPath[] {
    const state = this.#state;
    const hasNames = args[0] !== undefined && typeof args[0] !== 'number';
    const [names, ...flags] = hasNames ? args : [state.nameFilters, ...args];
    const [givenFilters = Filter.NoFilter, givenSort = SortFlag.NoSort] = flags as number[];
    const nameFilters = typeof names === 'string' ? splitNameFilters(names || '*') : (names as string[]);
    const filters = givenFilters === Filter.NoFilter ? state.filters : givenFilters;
    const sort = givenSort === SortFlag.NoSort ? state.sort : givenSort;
    const list = (): CachedPath[] =>
      sortEntries(
        state.context,
        readEntries(state.context, state.path).filter(entryFilter(nameFilters, filters)),
        sort,
      );
    return this.#hasSettings(nameFilters, filters, sort) ? (state.listing ??= list()) : list();
  }

  /** An absolute path whose only flaw is a trailing slash keeps it, as in Qt. */
  #cleanAbsolutePath(): string {
    const path = this.path();
    const isClean = path[0] === '/' && !/\/(\/|\.\.?(\/|$))/.test(path);
    return (this.#state.absolutePath ??= isClean ? path : cleanPath(absolutePathOf(this.context, path)));
  }

  #hasSettings(nameFilters: readonly string[], filters: number, sort: number): boolean {
    const own = this.#state;
    return (
      filters === own.filters &&
      sort === own.sort &&
      nameFilters.length === own.nameFilters.length &&
      nameFilters.every((filter, index) => filter === own.nameFilters[index])
    );
  }

  #update(changes: Partial<DirState>): void {
    this.#state = { ...this.#state, ...changes, listing: undefined };
  }

  /** An empty name stays empty, and so fails, where `filePath` would turn it into this folder. */
  #change(name: string, change: (context: QtContext, path: string) => void, newName = ''): boolean {
    const path = name === '' ? '' : this.filePath(name);
    return this.#attempt(() => change(this.context, path), path, newName && this.filePath(newName));
  }

  #attempt(action: () => unknown, ...paths: string[]): boolean {
    const done = attempt(this.context, action, ...paths);
    this.#lastError = this.context.lastError;
    return done;
  }
}

function dirIn(context: QtContext, path: string): QDir {
  return new (classIn(context, QDir))(path);
}

/** A QFile, QSaveFile or QTemporaryFile. */
export interface NamedFile {
  fileName(): string;
  /** @internal */
  readonly context: QtContext;
}

const USER_ID = 1000;
const NOBODY_ID = 0xfffffffe;

/** The parts of a path, and the kind, size, permissions and times of what is there. Answers are cached. */
export class QFileInfo {
  #cached: CachedPath;

  /** Describes a path, which need not exist, or a file object. Nothing is looked up until the first question. */
  constructor(file?: string | NamedFile);
  /** Describes a name in a folder. */
  constructor(dir: QDir, path: string);
  /** A copy, with what the original has cached. */
  constructor(other: QFileInfo);
  /** @internal */
  constructor(cached: CachedPath);
  constructor(source: string | NamedFile | QDir | QFileInfo | CachedPath = '', path?: string) {
    if (source instanceof QFileInfo) source = source.#cached;
    this.#cached = source instanceof CachedPath ? source.copy() : cachedPathFor(contextOf(new.target), source, path);
  }

  /** Whether a path leads to a file or folder. */
  static exists(path: string): boolean {
    return cachedPathFor(contextOf(this), path).exists();
  }

  /** @internal */
  get context(): QtContext {
    return this.#cached.context;
  }

  /** Describes another path or file object. */
  setFile(file: string | NamedFile): void;
  /** Describes a name in a folder. */
  setFile(dir: QDir, path: string): void;
  setFile(source: string | NamedFile | QDir, path?: string): void {
    const { caching } = this.#cached;
    this.#cached = cachedPathFor(this.context, source, path);
    this.#cached.caching = caching;
  }

  /** The path as it was given, with any search prefix resolved. */
  filePath(): string {
    return this.#cached.path;
  }

  /** What follows the last slash. */
  fileName(): string {
    return this.#cached.name;
  }

  /** What precedes the last slash; `.` if there is none. */
  path(): string {
    return parentOf(this.filePath());
  }

  /** The folder that `path` names, which is the parent even if this is a folder. */
  dir(): QDir {
    return dirIn(this.context, this.path());
  }

  /** The folder that `absolutePath` names. */
  absoluteDir(): QDir {
    return dirIn(this.context, this.absolutePath());
  }

  /** The name up to its first dot: `a` for `a.tar.gz`. */
  baseName(): string {
    return splitAtDot(this.fileName(), this.fileName().indexOf('.'))[0];
  }

  /** The name up to its last dot: `a.tar` for `a.tar.gz`. */
  completeBaseName(): string {
    return splitAtDot(this.fileName())[0];
  }

  /** The name after its last dot: `gz` for `a.tar.gz`. */
  suffix(): string {
    return splitAtDot(this.fileName())[1];
  }

  /** The name after its first dot: `tar.gz` for `a.tar.gz`. */
  completeSuffix(): string {
    return splitAtDot(this.fileName(), this.fileName().indexOf('.'))[1];
  }

  /** The clean path from the root, links unresolved. */
  absoluteFilePath(): string {
    return (this.#cached.known().absolutePath ??= absolutePathOf(this.context, this.filePath()));
  }

  /** `absoluteFilePath` without the name. */
  absolutePath(): string {
    if (!isResourcePath(this.filePath())) return parentOf(this.absoluteFilePath());
    const parent = parentOf(this.canonicalFilePath());
    return parent === ':' ? ':/' : parent === '.' ? ':' : parent;
  }

  /** The path from the root with links resolved; empty if the file is missing. */
  canonicalFilePath(): string {
    return (this.#cached.known().canonicalPath ||= canonicalPathOf(this.context, this.filePath()));
  }

  /** `canonicalFilePath` without the name; `.` if the file is missing. */
  canonicalPath(): string {
    return this.filePath() && parentOf(this.canonicalFilePath() || '.');
  }

  /** Whether the path starts with `/` or `:`. */
  isAbsolute(): boolean {
    return isAbsolutePath(this.filePath());
  }

  /** Whether the path starts from the current directory. */
  isRelative(): boolean {
    return !this.isAbsolute();
  }

  /** Replaces the path by `absoluteFilePath`. False if it is empty or starts with `/` already. */
  makeAbsolute(): boolean {
    const changes = /^[^/]/.test(this.filePath());
    if (changes) this.setFile(this.absoluteFilePath());
    return changes;
  }

  /** Whether the path leads to a file or folder. False for a link that leads nowhere. */
  exists(): boolean {
    return this.#cached.exists();
  }

  /** Whether the path leads to a file, through links too. */
  isFile(): boolean {
    return this.#cached.type() === 'file';
  }

  /** Whether the path leads to a folder, through links too. */
  isDir(): boolean {
    return this.#cached.isDir();
  }

  /** Whether the path is spelled as the root, of the files or of the resources. */
  isRoot(): boolean {
    return isRootPath(this.context, this.filePath());
  }

  /** Whether the name starts with a dot. Resources are never hidden. */
  isHidden(): boolean {
    return this.#cached.isHidden();
  }

  /** Whether the path is in the file system rather than in the resources. */
  isNativePath(): boolean {
    return /^[^:]/.test(this.filePath());
  }

  /** Whether the entry itself is a symbolic link. */
  isSymLink(): boolean {
    return this.#cached.isSymLink();
  }

  /** The same as `isSymLink`. */
  isSymbolicLink(): boolean {
    return this.isSymLink();
  }

  /** The absolute path that a link names, after one step; empty for anything else. */
  symLinkTarget(): string {
    return (this.#cached.known().linkTarget ||= linkTargetOf(this.context, this.filePath()));
  }

  /** A link's target exactly as it is stored; empty for anything else. */
  readSymLink(): string {
    return readLink(this.context, this.filePath());
  }

  /** @deprecated Use `symLinkTarget`, which gives the same. */
  readLink(): string {
    return this.symLinkTarget();
  }

  /** False: shortcuts exist only on Windows. */
  isShortcut(): boolean {
    return false;
  }

  /** False: junctions exist only on Windows. */
  isJunction(): boolean {
    return false;
  }

  /** Empty: junctions exist only on Windows. */
  junctionTarget(): string {
    return '';
  }

  /** False: aliases exist only on macOS. */
  isAlias(): boolean {
    return false;
  }

  /** False: application bundles exist only on macOS. */
  isBundle(): boolean {
    return false;
  }

  /** Empty: application bundles exist only on macOS. */
  bundleName(): string {
    return '';
  }

  /** The size in bytes, uncompressed for a resource; 0 for a folder or a missing file. */
  size(): number {
    return this.#cached.status()?.size ?? 0;
  }

  /** Whether the file may be read. */
  isReadable(): boolean {
    return !!(this.#cached.mode() & READ);
  }

  /** Whether the file's permissions allow writing. */
  isWritable(): boolean {
    return !!(this.#cached.mode() & WRITE);
  }

  /** Whether the file may be run, or the folder entered. */
  isExecutable(): boolean {
    return !!(this.#cached.mode() & EXECUTE);
  }

  /** The `QFile.Permission` flags. */
  permissions(): number {
    return permissionsOf(this.#cached.status() && this.#cached.mode());
  }

  /** Whether all the given `QFile.Permission` flags are set. They may be combined with `|` or listed. */
  permission(permissions: number | readonly number[]): boolean {
    return [permissions].flat().every((flags) => (this.permissions() & flags) === flags);
  }

  /** `user`; empty for a resource or a missing file. */
  owner(): string {
    return this.ownerId() === USER_ID ? 'user' : '';
  }

  /** 1000; 4294967294 for a resource or a missing file. */
  ownerId(): number {
    return this.isNativePath() && this.#cached.status() ? USER_ID : NOBODY_ID;
  }

  /** The same as `owner`. */
  group(): string {
    return this.owner();
  }

  /** The same as `ownerId`. */
  groupId(): number {
    return this.ownerId();
  }

  /** The time that a `QFile.FileTime` names; null if the file is missing or has no such time. */
  fileTime(time: number): Date | null {
    showTimes(this.context, this.filePath());
    return timeOf(this.#cached.status(), time);
  }

  /** The access time. It is set on creation and by `setFileTime`; reading does not move it. */
  lastRead(): Date | null {
    return this.fileTime(FileTime.FileAccessTime);
  }

  /** When the file was created. */
  birthTime(): Date | null {
    return this.fileTime(FileTime.FileBirthTime);
  }

  /** When the contents, name or permissions last changed. */
  metadataChangeTime(): Date | null {
    return this.fileTime(FileTime.FileMetadataChangeTime);
  }

  /** When the contents last changed. */
  lastModified(): Date | null {
    return this.fileTime(FileTime.FileModificationTime);
  }

  /** @deprecated Use `birthTime`, which gives the same. */
  created(): Date | null {
    return this.birthTime();
  }

  /** Whether answers are remembered until `refresh`. They are by default. */
  caching(): boolean {
    return this.#cached.caching;
  }

  /** Turns the remembering of answers on or off. */
  setCaching(enable: boolean): void {
    this.#cached.caching = enable;
  }

  /** Forgets all remembered answers. */
  refresh(): void {
    this.#cached.facts = {};
  }

  /** Looks up and remembers the kind, size, permissions and times now. */
  stat(): void {
    const { context, path, facts } = this.#cached;
    facts.status = statusOf(context, path);
    facts.mode = facts.status?.mode;
    facts.ownType = statusOf(context, path, false)?.type;
  }

  /** Whether both have the same canonical path, as C++'s `==`. So all missing files are equal. */
  equals(other: QFileInfo): boolean {
    if (this === other) return true;
    if (this.context !== other.context || !this.filePath() || !other.filePath()) return false;
    return this.filePath() === other.filePath() || this.canonicalFilePath() === other.canonicalFilePath();
  }

  /** Exchanges what two objects describe. */
  swap(other: QFileInfo): void {
    [this.#cached, other.#cached] = [other.#cached, this.#cached];
  }

  /** Why the path leads nowhere at this moment; null if it exists. */
  lastError(): FsError | null {
    const { context, path } = this.#cached;
    attempt(context, () => requireStatus(context, path), path);
    return context.lastError ?? null;
  }
}

/** An object brings its own context, so that one from `bindQt` can be given to any QFileInfo. */
function cachedPathFor(context: QtContext, source: string | NamedFile | QDir, name = ''): CachedPath {
  if (source instanceof QDir) return cachedPathFor(source.context, source.filePath(name));
  if ((source as Partial<NamedFile> | null)?.context) {
    const file = source as NamedFile;
    return cachedPathFor(file.context, file.fileName());
  }
  return new CachedPath(context, resolveSearchPath(context, source as string));
}
