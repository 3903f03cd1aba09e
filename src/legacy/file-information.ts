import { QFileInfo } from '../index.js';
import { classIn, contextOf } from '../qt/binding/context.js';

/** An entry of `Directory.entryInfoList`: a QFileInfo with properties for its getters. */
export class FileInformation {
  readonly #info: QFileInfo;

  /** Describes a path, or what a QFileInfo describes. */
  constructor(file: string | QFileInfo = '') {
    const Info = classIn(contextOf(new.target), QFileInfo);
    this.#info = file instanceof QFileInfo ? new Info(file) : new Info(file);
  }

  /** The path as it was given. */
  get filePath(): string {
    return this.#info.filePath();
  }

  /** What follows the last slash. */
  get fileName(): string {
    return this.#info.fileName();
  }

  /** What precedes the last slash. */
  get path(): string {
    return this.#info.path();
  }

  /** The name up to its first dot. */
  get baseName(): string {
    return this.#info.baseName();
  }

  /** The name up to its last dot. */
  get completeBaseName(): string {
    return this.#info.completeBaseName();
  }

  /** The name after its last dot. */
  get suffix(): string {
    return this.#info.suffix();
  }

  /** The name after its first dot. */
  get completeSuffix(): string {
    return this.#info.completeSuffix();
  }

  /** The clean path from the root, links unresolved. */
  get absoluteFilePath(): string {
    return this.#info.absoluteFilePath();
  }

  /** `absoluteFilePath` without the name. */
  get absolutePath(): string {
    return this.#info.absolutePath();
  }

  /** The path from the root with links resolved. */
  get canonicalFilePath(): string {
    return this.#info.canonicalFilePath();
  }

  /** `canonicalFilePath` without the name. */
  get canonicalPath(): string {
    return this.#info.canonicalPath();
  }

  /** Whether the path leads to a file or folder. */
  get exists(): boolean {
    return this.#info.exists();
  }

  /** Whether the path leads to a file. */
  get isFile(): boolean {
    return this.#info.isFile();
  }

  /** Whether the path leads to a folder. */
  get isDirectory(): boolean {
    return this.#info.isDir();
  }

  /** Whether the entry itself is a symbolic link. */
  get isSymLink(): boolean {
    return this.#info.isSymLink();
  }

  /** The absolute path that a link names. */
  get symLinkTarget(): string {
    return this.#info.symLinkTarget();
  }

  /** Whether the name starts with a dot. */
  get isHidden(): boolean {
    return this.#info.isHidden();
  }

  /** Whether the file may be read. */
  get isReadable(): boolean {
    return this.#info.isReadable();
  }

  /** Whether the file may be written. */
  get isWritable(): boolean {
    return this.#info.isWritable();
  }

  /** Whether the file may be run, or the folder entered. */
  get isExecutable(): boolean {
    return this.#info.isExecutable();
  }

  /** The size in bytes. */
  get size(): number {
    return this.#info.size();
  }

  /** When the file was created. */
  get created(): Date | null {
    return this.#info.birthTime();
  }

  /** When the contents last changed. */
  get lastModified(): Date | null {
    return this.#info.lastModified();
  }

  /** The access time. */
  get lastRead(): Date | null {
    return this.#info.lastRead();
  }

  /** Forgets all remembered answers. */
  refresh(): void {
    this.#info.refresh();
  }
}
