import { joinPath } from '../../common/paths.js';
import { FsError } from '../../common/fs-error.js';
import { attempt } from '../binding/attempt.js';
import {
  makeDirectory,
  removeDirectory,
  removeFile,
  removeTree,
  removeWithParents,
  renameEntry,
} from '../paths/changes.js';
import { contextOf, type QtContext } from '../binding/context.js';
import { Filter, SortFlag } from './dir-flags.js';
import { DirStatics } from './dir-statics.js';
import type { Entry } from '../paths/entry.js';
import { entryFilter, readEntries, sortEntries } from './listing.js';
import { absolutePathOf, canonicalPathOf, climb, isRootPath, requireStatus, statusOf } from '../paths/lookup.js';
import { cleanPath, isAbsolutePath, isResourcePath, nameOf, relativePath } from '../paths/paths.js';
import { resolveSearchPath, resolvesToAbsolute } from '../paths/search-paths.js';
import { modeOf, READ } from '../paths/status.js';
import { splitNameFilters } from './wildcard.js';

/** The arguments of a listing. What is left out, `NoFilter` or `NoSort` comes from the QDir. */
export type ListingArguments =
  [filters?: number, sort?: number] | [nameFilters: string | readonly string[], filters?: number, sort?: number];

interface State {
  readonly context: QtContext;
  path: string;
  nameFilters: readonly string[];
  filters: number;
  sort: number;
  absolutePath?: string;
  listing?: Entry[];
}

/** All of QDir that makes no QFileInfo. */
export abstract class DirBase extends DirStatics {
  #state: State;
  #lastError: FsError | undefined;

  /** A copy, which works on the same file system as the original. */
  constructor(other: DirBase);
  /** Points at a folder, which need not exist. The default is `.`, with all entries sorted by name, ignoring case. */
  constructor(path?: string, nameFilter?: string, sort?: number, filters?: number);
  constructor(
    path?: string | DirBase,
    nameFilter?: string,
    sort: number = SortFlag.IgnoreCase,
    filters: number = Filter.AllEntries,
  ) {
    super();
    if (path instanceof DirBase) {
      this.#state = { ...path.#state };
    } else {
      const given = splitNameFilters(nameFilter ?? '');
      const nameFilters = given.some(Boolean) ? given : ['*'];
      this.#state = { context: contextOf(new.target), path: '', nameFilters, filters, sort };
      this.setPath(path || '.');
    }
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
    return this.#attempt(() => {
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
    });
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
    return this.entries(...args).map((entry) => entry.name);
  }

  /** The length of `entryList()`. */
  count(): number {
    return this.entries().length;
  }

  /** One name of `entryList()`, as C++'s `dir[index]`; empty if there is no such position. */
  at(index: number): string {
    return this.entries()[index]?.name ?? '';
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
    return this.#change(oldName, (context, path) =>
      renameEntry(context, resolveSearchPath(context, path), newName && this.filePath(newName)),
    );
  }

  /** Whether both name the same folder and have the same filters and order, as C++'s `==`. */
  equals(other: DirBase): boolean {
    const exists = this.exists();
    return (
      this.context === other.context &&
      this.#hasSettings(other.nameFilters(), other.filter(), other.sorting()) &&
      exists === other.exists() &&
      (exists ? this.canonicalPath() === other.canonicalPath() : this.absolutePath() === other.absolutePath())
    );
  }

  /** Exchanges the paths and settings of two QDirs. */
  swap(other: DirBase): void {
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

  /** @internal */
  protected entries(...args: ListingArguments): Entry[] {
    const state = this.#state;
    const [names, ...flags] =
      typeof args[0] === 'number' || args[0] === undefined ? [state.nameFilters, ...args] : args;
    const [givenFilters = Filter.NoFilter, givenSort = SortFlag.NoSort] = flags as number[];
    const nameFilters = typeof names === 'string' ? splitNameFilters(names || '*') : (names as string[]);
    const filters = givenFilters === Filter.NoFilter ? state.filters : givenFilters;
    const sort = givenSort === SortFlag.NoSort ? state.sort : givenSort;
    const list = (): Entry[] =>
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

  #update(changes: Partial<State>): void {
    this.#state = { ...this.#state, ...changes, listing: undefined };
  }

  /** An empty name stays empty, and so fails, where `filePath` would turn it into this folder. */
  #change(name: string, change: (context: QtContext, path: string) => void): boolean {
    const path = this.filePath(name);
    return this.#attempt(() => change(this.context, name && path));
  }

  #attempt(action: () => unknown): boolean {
    const done = attempt(this.context, action);
    this.#lastError = this.context.lastError;
    return done;
  }
}
