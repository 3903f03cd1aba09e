import type { FsError } from '../../common/fs-error.js';
import { attempt } from '../binding/attempt.js';
import { contextOf, type QtContext } from '../binding/context.js';
import { DirBase } from './dir-base.js';
import { Entry } from '../paths/entry.js';
import { FileTime } from '../file/file-flags.js';
import {
  absolutePathOf,
  canonicalPathOf,
  isRootPath,
  linkTargetOf,
  readLink,
  requireStatus,
  statusOf,
} from '../paths/lookup.js';
import { isAbsolutePath, isResourcePath, parentOf, splitAtDot } from '../paths/paths.js';
import { resolveSearchPath } from '../paths/search-paths.js';
import { EXECUTE, permissionsOf, READ, timeOf, WRITE } from '../paths/status.js';

/** A QFile, QSaveFile or QTemporaryFile. */
export interface NamedFile {
  fileName(): string;
  /** @internal */
  readonly context: QtContext;
}

const USER_ID = 1000;
const NOBODY_ID = 0xfffffffe;

/** All of QFileInfo that makes no QDir. */
export abstract class FileInfoBase {
  #entry: Entry;

  /** Describes a path, which need not exist, or a file object. Nothing is looked up until the first question. */
  constructor(file?: string | NamedFile);
  /** Describes a name in a folder. */
  constructor(dir: DirBase, path: string);
  /** A copy, with what the original has cached. */
  constructor(other: FileInfoBase);
  /** @internal */
  constructor(entry: Entry);
  constructor(source: string | NamedFile | DirBase | FileInfoBase | Entry = '', path?: string) {
    if (source instanceof FileInfoBase) source = source.#entry;
    this.#entry = source instanceof Entry ? source.copy() : entryFor(contextOf(new.target), source, path);
  }

  /** Whether a path leads to a file or folder. */
  static exists(path: string): boolean {
    return entryFor(contextOf(this), path).exists();
  }

  /** @internal */
  get context(): QtContext {
    return this.#entry.context;
  }

  /** Describes another path or file object. */
  setFile(file: string | NamedFile): void;
  /** Describes a name in a folder. */
  setFile(dir: DirBase, path: string): void;
  setFile(source: string | NamedFile | DirBase, path?: string): void {
    const { caching } = this.#entry;
    this.#entry = entryFor(this.context, source, path);
    this.#entry.caching = caching;
  }

  /** The path as it was given, with any search prefix resolved. */
  filePath(): string {
    return this.#entry.path;
  }

  /** What follows the last slash. */
  fileName(): string {
    return this.#entry.name;
  }

  /** What precedes the last slash; `.` if there is none. */
  path(): string {
    return parentOf(this.filePath());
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
    return (this.#entry.known().absolutePath ??= absolutePathOf(this.context, this.filePath()));
  }

  /** `absoluteFilePath` without the name. */
  absolutePath(): string {
    if (!isResourcePath(this.filePath())) return parentOf(this.absoluteFilePath());
    const parent = parentOf(this.canonicalFilePath());
    return parent === ':' ? ':/' : parent === '.' ? ':' : parent;
  }

  /** The path from the root with links resolved; empty if the file is missing. */
  canonicalFilePath(): string {
    return (this.#entry.known().canonicalPath ||= canonicalPathOf(this.context, this.filePath()));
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
    return this.#entry.exists();
  }

  /** Whether the path leads to a file, through links too. */
  isFile(): boolean {
    return this.#entry.type() === 'file';
  }

  /** Whether the path leads to a folder, through links too. */
  isDir(): boolean {
    return this.#entry.isDir();
  }

  /** Whether the path is spelled as the root, of the files or of the resources. */
  isRoot(): boolean {
    return isRootPath(this.context, this.filePath());
  }

  /** Whether the name starts with a dot. Resources are never hidden. */
  isHidden(): boolean {
    return this.#entry.isHidden();
  }

  /** Whether the path is in the file system rather than in the resources. */
  isNativePath(): boolean {
    return /^[^:]/.test(this.filePath());
  }

  /** Whether the entry itself is a symbolic link. */
  isSymLink(): boolean {
    return this.#entry.isSymLink();
  }

  /** The same as `isSymLink`. */
  isSymbolicLink(): boolean {
    return this.isSymLink();
  }

  /** The absolute path that a link names, after one step; empty for anything else. */
  symLinkTarget(): string {
    return (this.#entry.known().linkTarget ||= linkTargetOf(this.context, this.filePath()));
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
    return this.#entry.status()?.size ?? 0;
  }

  /** Whether the file may be read. */
  isReadable(): boolean {
    return !!(this.#entry.mode() & READ);
  }

  /** Whether the file's permissions allow writing. */
  isWritable(): boolean {
    return !!(this.#entry.mode() & WRITE);
  }

  /** Whether the file may be run, or the folder entered. */
  isExecutable(): boolean {
    return !!(this.#entry.mode() & EXECUTE);
  }

  /** The `QFile.Permission` flags. */
  permissions(): number {
    return permissionsOf(this.#entry.status() && this.#entry.mode());
  }

  /** Whether all the given `QFile.Permission` flags are set. */
  permission(permissions: number): boolean {
    return (this.permissions() & permissions) === permissions;
  }

  /** `user`; empty for a resource or a missing file. */
  owner(): string {
    return this.ownerId() === USER_ID ? 'user' : '';
  }

  /** 1000; 4294967294 for a resource or a missing file. */
  ownerId(): number {
    return this.isNativePath() && this.#entry.status() ? USER_ID : NOBODY_ID;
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
    return timeOf(this.#entry.status(), time);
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
    return this.#entry.caching;
  }

  /** Turns the remembering of answers on or off. */
  setCaching(enable: boolean): void {
    this.#entry.caching = enable;
  }

  /** Forgets all remembered answers. */
  refresh(): void {
    this.#entry.facts = {};
  }

  /** Looks up and remembers the kind, size, permissions and times now. */
  stat(): void {
    const { context, path, facts } = this.#entry;
    facts.status = statusOf(context, path);
    facts.mode = facts.status?.mode;
    facts.ownType = statusOf(context, path, false)?.type;
  }

  /** Whether both have the same canonical path, as C++'s `==`. So all missing files are equal. */
  equals(other: FileInfoBase): boolean {
    if (this === other) return true;
    if (this.context !== other.context || !this.filePath() || !other.filePath()) return false;
    return this.filePath() === other.filePath() || this.canonicalFilePath() === other.canonicalFilePath();
  }

  /** Exchanges what two objects describe. */
  swap(other: FileInfoBase): void {
    [this.#entry, other.#entry] = [other.#entry, this.#entry];
  }

  /** Why the path leads nowhere at this moment; null if it exists. */
  lastError(): FsError | null {
    const { context, path } = this.#entry;
    attempt(context, () => requireStatus(context, path));
    return context.lastError ?? null;
  }
}

/** An object brings its own context, so that one from `bindQt` can be given to any QFileInfo. */
function entryFor(context: QtContext, source: string | NamedFile | DirBase, name = ''): Entry {
  if (source instanceof DirBase) return entryFor(source.context, source.filePath(name));
  if ((source as Partial<NamedFile> | null)?.context) {
    const file = source as NamedFile;
    return entryFor(file.context, file.fileName());
  }
  return new Entry(context, resolveSearchPath(context, source as string));
}
