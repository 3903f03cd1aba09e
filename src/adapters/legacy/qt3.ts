// These two make each other, so they share a file.

import { QDir as ModernDir, QFileInfo as ModernFileInfo } from '../../index.js';

type ListingArguments = Parameters<ModernDir['entryList']>;

/** With `acceptAbsPath` off, Qt 3 takes an absolute name as one inside the folder. */
function within(name: string, acceptAbsPath: boolean): string {
  return acceptAbsPath ? name : name.replace(/^\/+/, '');
}

/** QDir with its Qt 2 and 3 names as well. To use a `bindQt` file system, construct it from one of that binding's. */
export class QDir extends ModernDir {
  /** `AllEntries`. */
  static readonly All = 0x7;
  /** `Readable | Writable | Executable`. */
  static readonly RWEMask = 0x70;
  /** `NoFilter`. */
  static readonly DefaultFilter = -1;
  /** `NoSort`. */
  static readonly DefaultSort = -1;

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
    return ModernDir.currentPath();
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
    return new QDir(ModernDir.current());
  }

  /** `/home/user`. */
  static override home(): QDir {
    return new QDir(ModernDir.home());
  }

  /** `/`. */
  static override root(): QDir {
    return new QDir(ModernDir.root());
  }

  /** `/tmp`. */
  static override temp(): QDir {
    return new QDir(ModernDir.temp());
  }

  /** A list of one, the root. */
  static override drives(): QFileInfo[] {
    return ModernDir.drives().map((info) => new QFileInfo(info));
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

  /** Makes one folder. The second argument is Qt 3's `acceptAbsPath` or Qt 6's permissions. */
  override mkdir(dirName: string, option: boolean | number = true): boolean {
    return typeof option === 'number' ? super.mkdir(dirName, option) : super.mkdir(within(dirName, option));
  }

  /** Removes an empty folder. With `acceptAbsPath` off, a leading `/` means this folder. */
  override rmdir(dirName: string, acceptAbsPath = true): boolean {
    return super.rmdir(within(dirName, acceptAbsPath));
  }

  /** Removes a file or a link. With `acceptAbsPath` off, a leading `/` means this folder. */
  override remove(fileName: string, acceptAbsPath = true): boolean {
    return super.remove(within(fileName, acceptAbsPath));
  }

  /** Renames a file or folder, never replacing one. With `acceptAbsPaths` off, a leading `/` means this folder. */
  override rename(oldName: string, newName: string, acceptAbsPaths = true): boolean {
    return super.rename(within(oldName, acceptAbsPaths), within(newName, acceptAbsPaths));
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
  encodedEntryList(...args: ListingArguments): Uint8Array[] {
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

/** QFileInfo with its Qt 2 and 3 names as well, and the permission flags that it then carried. */
export class QFileInfo extends ModernFileInfo {
  /** Mode 400. */
  static readonly ReadOwner = 0x4000;
  /** Mode 200. */
  static readonly WriteOwner = 0x2000;
  /** Mode 100. */
  static readonly ExeOwner = 0x1000;
  /** Mode 400. */
  static readonly ReadUser = 0x400;
  /** Mode 200. */
  static readonly WriteUser = 0x200;
  /** Mode 100. */
  static readonly ExeUser = 0x100;
  /** Mode 040. */
  static readonly ReadGroup = 0x40;
  /** Mode 020. */
  static readonly WriteGroup = 0x20;
  /** Mode 010. */
  static readonly ExeGroup = 0x10;
  /** Mode 004. */
  static readonly ReadOther = 0x4;
  /** Mode 002. */
  static readonly WriteOther = 0x2;
  /** Mode 001. */
  static readonly ExeOther = 0x1;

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
