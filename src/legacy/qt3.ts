// These two make each other, so they share a file.

import type { Bytes } from '../common/bytes.js';
import { QDir as ModernDir, QFileInfo as ModernFileInfo } from '../index.js';
import { combine, type Flags } from './jambi-flags.js';
import { FilterSpec, PermissionSpec, Recursion, SortSpec } from './qt3-flags.js';

type ListingArguments = Parameters<ModernDir['entryList']>;

/** With `acceptAbsPath` off, Qt 3 takes an absolute name as one inside the folder. */
function within(name: string, acceptAbsPath: boolean): string {
  return acceptAbsPath ? name : name.replace(/^\/+/, '');
}

/** QDir with the names of Qt 2, Qt 3, Qt 4's previews and Qt Jambi as well. */
export class QDir extends ModernDir {
  /** Qt 3's group of filters. Each member is also on the class itself. */
  static readonly FilterSpec = FilterSpec;
  /** Qt 3's group of sort flags. Each member is also on the class itself. */
  static readonly SortSpec = SortSpec;
  /** How far `mkdir` and `rmdir` go. Each member is also on the class itself. */
  static readonly Recursion = Recursion;
  /** Makes `mkdir` work as `mkpath`, and `rmdir` as `rmpath`. */
  static readonly Recursive = Recursion.Recursive;
  /** Keeps `mkdir` and `rmdir` to one folder. */
  static readonly NonRecursive = Recursion.NonRecursive;
  /** `AllEntries`. */
  static readonly All = FilterSpec.All;
  /** `Readable | Writable | Executable`. */
  static readonly RWEMask = FilterSpec.RWEMask;
  /** `NoFilter`. */
  static readonly DefaultFilter = FilterSpec.DefaultFilter;
  /** `NoSort`. */
  static readonly DefaultSort = SortSpec.DefaultSort;

  /** As it was spelled, which the list of filters does not keep. */
  #nameFilter: string;
  #matchAllDirs: boolean;

  /** A copy, which works on the same file system as the original. */
  constructor(other: ModernDir);
  /** Points at a folder, which need not exist. */
  constructor(path?: string, nameFilter?: string, sortSpec?: number, filterSpec?: number);
  constructor(path?: string | ModernDir, nameFilter?: string, sortSpec?: number, filterSpec?: number) {
    super(path as string, nameFilter, sortSpec, filterSpec);
    this.#nameFilter = path instanceof QDir ? path.#nameFilter : nameFilter || '*';
    this.#matchAllDirs = path instanceof QDir && path.#matchAllDirs;
  }

  /** The same as `cleanPath`. */
  static cleanDirPath(path: string): string {
    return ModernDir.cleanPath(path);
  }

  /** The same as `toNativeSeparators`. */
  static convertSeparators(path: string): string {
    return ModernDir.toNativeSeparators(path);
  }

  /** The same as `currentPath`. */
  static currentDirPath(): string {
    return super.currentPath();
  }

  /** The same as `homePath`. */
  static homeDirPath(): string {
    return ModernDir.homePath();
  }

  /** The same as `rootPath`. */
  static rootDirPath(): string {
    return ModernDir.rootPath();
  }

  /** The current directory, by its absolute path. */
  static override current(): QDir {
    return new QDir(super.current());
  }

  /** `/home/user`. */
  static override home(): QDir {
    return new QDir(super.home());
  }

  /** `/`. */
  static override root(): QDir {
    return new QDir(super.root());
  }

  /** `/tmp`. */
  static override temp(): QDir {
    return new QDir(super.temp());
  }

  /** A list of one, the root. */
  static override drives(): QFileInfo[] {
    return super.drives().map((info) => new QFileInfo(info));
  }

  /** A copy. */
  clone(): QDir {
    return new QDir(this);
  }

  /** The same as `absolutePath`. */
  absPath(): string {
    return this.absolutePath();
  }

  /** As `absoluteFilePath`. With `acceptAbsPath` off, a leading `/` means this folder. */
  absFilePath(fileName: string, acceptAbsPath = true): string {
    return this.absoluteFilePath(within(fileName, acceptAbsPath));
  }

  /** The path of a name in this folder. With `acceptAbsPath` off, a leading `/` means this folder. */
  override filePath(fileName: string, acceptAbsPath = true): string {
    return super.filePath(within(fileName, acceptAbsPath));
  }

  /** The same as `makeAbsolute`. */
  convertToAbs(): void {
    this.makeAbsolute();
  }

  /** Moves to another folder if that exists. With `acceptAbsPath` off, a leading `/` means this folder. */
  override cd(dirName: string, acceptAbsPath = true): boolean {
    return super.cd(within(dirName, acceptAbsPath));
  }

  /** Whether this folder, or a name in it, exists. With `acceptAbsPath` off, a leading `/` means this folder. */
  override exists(name?: string, acceptAbsPath = true): boolean {
    return super.exists(name && within(name, acceptAbsPath));
  }

  /** Makes a folder. The second argument is Qt 3's `acceptAbsPath`, a `Recursion`, or Qt 6's permissions. */
  override mkdir(dirName: string, option: boolean | number = true, acceptAbsPath = true): boolean {
    if (typeof option !== 'number') return super.mkdir(within(dirName, option));
    const name = within(dirName, acceptAbsPath);
    if (option === Recursion.Recursive) return this.mkpath(name);
    return super.mkdir(name, option === Recursion.NonRecursive ? undefined : option);
  }

  /** Removes an empty folder. The second argument is Qt 3's `acceptAbsPath` or a `Recursion`. No file is ever removed. */
  override rmdir(dirName: string, option: boolean | number = true, acceptAbsPath = true): boolean {
    const isRecursion = option === Recursion.Recursive || option === Recursion.NonRecursive;
    const name = within(dirName, isRecursion ? acceptAbsPath : !!option);
    return option === Recursion.Recursive ? this.rmpath(name) : super.rmdir(name);
  }

  /** Removes a file or a link. With `acceptAbsPath` off, a leading `/` means this folder. */
  override remove(fileName: string, acceptAbsPath = true): boolean {
    return super.remove(within(fileName, acceptAbsPath));
  }

  /** Renames a file or folder, never replacing one. With `acceptAbsPaths` off, a leading `/` means this folder. */
  override rename(oldName: string, newName: string, acceptAbsPaths = true): boolean {
    return super.rename(within(oldName, acceptAbsPaths), within(newName, acceptAbsPaths));
  }

  /** Sets the filters that listings use by default. */
  override setFilter(...filters: Flags): void {
    super.setFilter(combine(filters));
  }

  /** Sets the order that listings use by default. */
  override setSorting(...sort: Flags): void {
    super.setSorting(combine(sort));
  }

  /** The name filters as one string, which `setNameFilter` takes back. */
  nameFilter(): string {
    const joined = this.nameFilters().join(';');
    return joined === ModernDir.nameFiltersFromString(this.#nameFilter).join(';') ? this.#nameFilter : joined;
  }

  /** Sets the name filters from one string, split at `;` or else at spaces. Empty means `*`. */
  setNameFilter(nameFilter: string): void {
    this.#nameFilter = nameFilter || '*';
    this.setNameFilters(this.#nameFilter);
  }

  /** Whether listings include all folders, whatever the name filter says. */
  matchAllDirs(): boolean {
    return this.#matchAllDirs;
  }

  /** Chooses whether the name filter applies to files only. */
  setMatchAllDirs(enable: boolean): void {
    this.#matchAllDirs = enable;
  }

  /** The names in the folder; none if it cannot be read. */
  override entryList(...args: ListingArguments): string[] {
    return super.entryList(...this.#withAllDirs(args));
  }

  /** The length of `entryList()`. */
  override count(): number {
    return this.#matchAllDirs ? this.entryList().length : super.count();
  }

  /** One name of `entryList()`; empty if there is no such position. */
  override at(index: number): string {
    return this.#matchAllDirs ? (this.entryList()[index] ?? '') : super.at(index);
  }

  /** As `entryList`, with each name as UTF-8. */
  encodedEntryList(...args: ListingArguments): Bytes[] {
    return this.entryList(...args).map((name) => new TextEncoder().encode(name));
  }

  /** As `entryList`, with a QFileInfo for each name. */
  override entryInfoList(...args: ListingArguments): QFileInfo[] {
    return super.entryInfoList(...this.#withAllDirs(args)).map((info) => new QFileInfo(info));
  }

  /** Unlike `AllDirs`, `matchAllDirs` adds no folders to a listing that does not ask for them. */
  #withAllDirs(args: ListingArguments): ListingArguments {
    const index = typeof args[0] === 'number' || args[0] === undefined ? 0 : 1;
    const given = (args[index] ?? QDir.DefaultFilter) as number;
    const filters = given === QDir.DefaultFilter ? this.filter() : given;
    if (!this.#matchAllDirs || !(filters & QDir.Dirs)) return args;
    const widened = [...args];
    widened[index] = (filters === QDir.DefaultFilter ? QDir.All : filters) | QDir.AllDirs;
    return widened as ListingArguments;
  }
}

/** QFileInfo with the names of Qt 2, Qt 3 and Qt Jambi as well, and the permission flags that Qt 3's carried. */
export class QFileInfo extends ModernFileInfo {
  /** Qt 3's group of permission flags. Each member is also on the class itself. */
  static readonly PermissionSpec = PermissionSpec;
  /** Mode 400. */
  static readonly ReadOwner = PermissionSpec.ReadOwner;
  /** Mode 200. */
  static readonly WriteOwner = PermissionSpec.WriteOwner;
  /** Mode 100. */
  static readonly ExeOwner = PermissionSpec.ExeOwner;
  /** Mode 400. */
  static readonly ReadUser = PermissionSpec.ReadUser;
  /** Mode 200. */
  static readonly WriteUser = PermissionSpec.WriteUser;
  /** Mode 100. */
  static readonly ExeUser = PermissionSpec.ExeUser;
  /** Mode 040. */
  static readonly ReadGroup = PermissionSpec.ReadGroup;
  /** Mode 020. */
  static readonly WriteGroup = PermissionSpec.WriteGroup;
  /** Mode 010. */
  static readonly ExeGroup = PermissionSpec.ExeGroup;
  /** Mode 004. */
  static readonly ReadOther = PermissionSpec.ReadOther;
  /** Mode 002. */
  static readonly WriteOther = PermissionSpec.WriteOther;
  /** Mode 001. */
  static readonly ExeOther = PermissionSpec.ExeOther;

  /** A copy, with what this one has cached. */
  clone(): QFileInfo {
    return new QFileInfo(this);
  }

  /** Whether all the given flags are set. */
  override permission(...permissions: Flags): boolean {
    return super.permission(combine(permissions));
  }

  /** The same as `absoluteFilePath`. */
  absFilePath(): string {
    return this.absoluteFilePath();
  }

  /** The name up to its first dot or, if `complete`, its last. */
  override baseName(complete = false): string {
    return complete ? this.completeBaseName() : super.baseName();
  }

  /** The name after its first dot or, unless `complete`, its last. */
  extension(complete = true): string {
    return complete ? this.completeSuffix() : this.suffix();
  }

  /** `path` or, if `absPath`, `absolutePath`. */
  dirPath(absPath = false): string {
    return absPath ? this.absolutePath() : this.path();
  }

  /** The folder that `dirPath` names. */
  override dir(absPath = false): QDir {
    return new QDir(absPath ? super.absoluteDir() : super.dir());
  }

  /** The folder that `absolutePath` names. */
  override absoluteDir(): QDir {
    return this.dir(true);
  }

  /** Makes the path absolute, and tells whether it now is. */
  convertToAbs(): boolean {
    this.makeAbsolute();
    return this.isAbsolute();
  }
}
