import { FsError } from '../../common/fs-error.js';
import { attempt } from '../binding/attempt.js';
import { contextOf } from '../binding/context.js';
import { currentPath, setCurrentPath } from '../paths/current-directory.js';
import { Filter, SortFlag } from './dir-flags.js';
import { nativePath } from '../paths/lookup.js';
import { cleanPath, HOME_PATH, TEMP_PATH } from '../paths/paths.js';
import { resolvesToAbsolute } from '../paths/search-paths.js';
import { splitNameFilters, wildcardMatcher } from './wildcard.js';
import { Root, withConstants } from '../binding/with-constants.js';

const Base: typeof Root & typeof Filter & typeof SortFlag = /* @__PURE__ */ withConstants(Root, Filter, SortFlag);

/** The constants and static functions of QDir. */
export abstract class DirStatics extends Base {
  /** What a listing includes. Each member is also on the class itself. */
  static readonly Filter = Filter;
  /** How a listing is ordered. Each member is also on the class itself. */
  static readonly SortFlag = SortFlag;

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
    return attempt(context, () => setCurrentPath(context, nativePath(context, path, 'chdir')));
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
}
