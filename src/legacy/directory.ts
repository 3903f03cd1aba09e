import { QDir, type FsError } from '../index.js';
import { classIn, contextOf } from '../qt/binding/context.js';
import { Filter, Sort, WithFlags } from './directory-flags.js';
import { FileInformation } from './file-information.js';

type ListingArguments = Parameters<QDir['entryList']>;

/** Avidemux's scripting class for folders: a QDir with longer names, and properties for its getters. */
export class Directory extends WithFlags {
  /** What a listing includes. Each member is also on the class itself. */
  static readonly Filter = Filter;
  /** How a listing is ordered. Each member is also on the class itself. */
  static readonly Sort = Sort;

  readonly #dir: QDir;

  /** Points at a folder, which need not exist. Given a QDir, it works on a copy and on that QDir's file system. */
  constructor(path: string | QDir = '', nameFilter?: string, sort?: number, filter: number = Filter.AllEntries) {
    super();
    const Dir = classIn(contextOf(new.target), QDir);
    this.#dir = path instanceof QDir ? new Dir(path) : new Dir(path, nameFilter, sort, toQt(filter));
  }

  /** The path as it was given. */
  get path(): string {
    return this.#dir.path();
  }

  set path(value: string) {
    this.#dir.setPath(value);
  }

  /** The clean path from the root, links unresolved. */
  get absolutePath(): string {
    return this.#dir.absolutePath();
  }

  /** The path from the root with links resolved; empty if the folder is missing. */
  get canonicalPath(): string {
    return this.#dir.canonicalPath();
  }

  /** The last part of the path. */
  get directoryName(): string {
    return this.#dir.dirName();
  }

  /** Whether the folder exists. For a name in it, use `entryExists`. */
  get exists(): boolean {
    return this.#dir.exists();
  }

  /** The length of `entryList()`. */
  get count(): number {
    return this.#dir.count();
  }

  /** Whether the path starts with `/` or `:`. */
  get isAbsolute(): boolean {
    return this.#dir.isAbsolute();
  }

  /** Whether the path starts from the current directory. */
  get isRelative(): boolean {
    return this.#dir.isRelative();
  }

  /** Whether the folder exists and may be listed. */
  get isReadable(): boolean {
    return this.#dir.isReadable();
  }

  /** Whether the path is spelled as the root. */
  get isRoot(): boolean {
    return this.#dir.isRoot();
  }

  /** The wildcards that listings use by default. */
  get nameFilters(): string[] {
    return this.#dir.nameFilters();
  }

  set nameFilters(value: string[]) {
    this.#dir.setNameFilters(value);
  }

  /** The `Directory.Filter` flags that listings use by default. */
  get filter(): number {
    return fromQt(this.#dir.filter());
  }

  set filter(value: number) {
    this.#dir.setFilter(toQt(value));
  }

  /** The `Directory.Sort` flags that listings use by default. */
  get sorting(): number {
    return this.#dir.sorting();
  }

  set sorting(value: number) {
    this.#dir.setSorting(value);
  }

  /** The current directory. Setting it to something that is no folder changes nothing. */
  get currentPath(): string {
    return this.#boundDir.currentPath();
  }

  set currentPath(value: string) {
    this.#boundDir.setCurrent(value);
  }

  /** `/home/user`. */
  get homePath(): string {
    return QDir.homePath();
  }

  /** `/`. */
  get rootPath(): string {
    return QDir.rootPath();
  }

  /** `/tmp`. */
  get tempPath(): string {
    return QDir.tempPath();
  }

  /** `/`. */
  get separator(): string {
    return QDir.separator();
  }

  /** A list of one, the root. */
  get drives(): FileInformation[] {
    return this.#boundDir.drives().map((info) => new FileInformation(info));
  }

  /** The path of a name in this folder. */
  filePath(fileName: string): string {
    return this.#dir.filePath(fileName);
  }

  /** As `filePath`, but starting from `absolutePath`. */
  absoluteFilePath(fileName: string): string {
    return this.#dir.absoluteFilePath(fileName);
  }

  /** The way from this folder to an absolute path. */
  relativeFilePath(fileName: string): string {
    return this.#dir.relativeFilePath(fileName);
  }

  /** Drops `.` and doubled slashes, and resolves `..` as text. */
  cleanPath(path: string): string {
    return QDir.cleanPath(path);
  }

  /** The path unchanged. */
  toNativeSeparators(pathName: string): string {
    return QDir.toNativeSeparators(pathName);
  }

  /** The path unchanged. */
  fromNativeSeparators(pathName: string): string {
    return QDir.fromNativeSeparators(pathName);
  }

  /** Whether the name matches any of the wildcards, ignoring case. */
  match(filters: string | readonly string[], fileName: string): boolean {
    return QDir.match(filters, fileName);
  }

  /** Replaces the path by `absolutePath`. */
  makeAbsolute(): boolean {
    return this.#dir.makeAbsolute();
  }

  /** Moves to another folder if that exists. */
  changeDirectory(dirName: string): boolean {
    return this.#dir.cd(dirName);
  }

  /** Moves to the parent folder if that exists. */
  changeDirectoryUp(): boolean {
    return this.#dir.cdUp();
  }

  /** Avidemux's `exists(name)`: in JavaScript a method cannot share the name of the property. */
  entryExists(name: string): boolean {
    return this.#dir.exists(name);
  }

  /** The names in the folder; none if it cannot be read. */
  entryList(...args: ListingArguments): string[] {
    return this.#dir.entryList(...translate(args));
  }

  /** As `entryList`, with a FileInformation for each name. */
  entryInfoList(...args: ListingArguments): FileInformation[] {
    return this.#dir.entryInfoList(...translate(args)).map((info) => new FileInformation(info));
  }

  /** Forgets the cached listing. */
  refresh(): void {
    this.#dir.refresh();
  }

  /** Makes one folder. */
  makeDirectory(dirName: string): boolean {
    return this.#dir.mkdir(dirName);
  }

  /** Makes a folder and any missing parents. */
  makePath(dirPath: string): boolean {
    return this.#dir.mkpath(dirPath);
  }

  /** Removes an empty folder. */
  removeDirectory(dirName: string): boolean {
    return this.#dir.rmdir(dirName);
  }

  /** Removes an empty folder and then each emptied parent. */
  removePath(dirPath: string): boolean {
    return this.#dir.rmpath(dirPath);
  }

  /** Removes a file or a link. */
  remove(fileName: string): boolean {
    return this.#dir.remove(fileName);
  }

  /** Renames or moves a file or folder. False if the new name is taken. */
  rename(oldName: string, newName: string): boolean {
    return this.#dir.rename(oldName, newName);
  }

  /** Why the latest change returned false; null if it succeeded. */
  lastError(): FsError | null {
    return this.#dir.lastError();
  }

  /** The QDir class of this object's file system. */
  get #boundDir(): typeof QDir {
    return classIn(this.#dir.context, QDir);
  }
}

function toQt(filter: number): number {
  return swapFlag(filter, Filter.NoDotAndDotDot, QDir.NoDotAndDotDot);
}

function fromQt(filter: number): number {
  return swapFlag(filter, QDir.NoDotAndDotDot, Filter.NoDotAndDotDot);
}

function swapFlag(filter: number, from: number, to: number): number {
  return filter !== Filter.NoFilter && filter & from ? (filter & ~from) | to : filter;
}

function translate(args: ListingArguments): ListingArguments {
  const [first, second = Filter.NoFilter, third] = args;
  if (first === undefined) return args;
  return typeof first === 'number' ? [toQt(first), second] : [first, toQt(second), third];
}
