import type { FileSystem } from '../../core/file-system.js';
import type { Usage } from '../../core/types.js';
import { classIn, contextOf, fileSystemOf, type QtContext } from '../binding/context.js';
import { statusOf } from '../paths/lookup.js';
import { isResourcePath } from '../paths/paths.js';
import { QDir } from './qdir-qfileinfo.js';

/** The volume that holds a path. There is one, the file system. Its sizes are promises, since the browser's are. */
export class QStorageInfo {
  #state: { readonly context: QtContext; readonly path: string; fs?: FileSystem; usage?: Promise<Usage> };

  /** The volume of a path or folder, or a copy. Not valid for a missing path, a resource, or none. */
  constructor(source: string | QDir | QStorageInfo = '') {
    if (source instanceof QStorageInfo) {
      this.#state = { ...source.#state };
    } else {
      const isDir = source instanceof QDir;
      this.#state = isDir
        ? { context: source.context, path: source.absolutePath() }
        : { context: contextOf(new.target), path: source };
      this.refresh();
    }
  }

  /** The volume at `/`. */
  static root(): QStorageInfo {
    return new (classIn(contextOf(this), QStorageInfo))('/');
  }

  /** A list of one, the volume at `/`. */
  static mountedVolumes(): QStorageInfo[] {
    return [new (classIn(contextOf(this), QStorageInfo))('/')];
  }

  /** Describes the volume of another path. */
  setPath(path: string): void {
    this.#state = { context: this.#state.context, path };
    this.refresh();
  }

  /** Forgets the sizes, which are remembered from the first question. */
  refresh(): void {
    const { context, path } = this.#state;
    const found = !isResourcePath(path) && statusOf(context, path);
    this.#state = { context, path, fs: found ? fileSystemOf(context) : undefined };
  }

  /** Whether the path was found in the file system. */
  isValid(): boolean {
    return !!this.#state.fs;
  }

  /** Whether it is valid and the file system is still open. */
  isReady(): boolean {
    return this.#state.fs?.closed === false;
  }

  /** The same as `isValid`, since the only volume is at `/`. */
  isRoot(): boolean {
    return this.isValid();
  }

  /** Whether the file system refuses all changes. */
  isReadOnly(): boolean {
    return !!this.#state.fs?.readOnly;
  }

  /** `/`, or the path as it was given if it is not valid. */
  rootPath(): string {
    return this.isValid() ? '/' : this.#state.path;
  }

  /** The name that the file system was mounted under. */
  name(): string {
    return this.#state.fs?.name ?? '';
  }

  /** `name`, or `rootPath` if there is none. */
  displayName(): string {
    return this.name() || this.rootPath();
  }

  /** The same as `name`. */
  device(): string {
    return this.name();
  }

  /** Empty: there are no subvolumes. */
  subvolume(): string {
    return '';
  }

  /** `qvfs`. */
  fileSystemType(): string {
    return this.isValid() ? 'qvfs' : '';
  }

  /** 4096, the usual figure on Linux, or -1 if it is not valid. Files here are not rounded up to blocks. */
  blockSize(): number {
    return this.isValid() ? 4096 : -1;
  }

  /**
   * The free space that the browser reports, within a sandbox's quota; `Infinity` if unknown, -1 if not valid.
   * It is no promise that so much fits: Chromium reports a constant 10 GiB.
   */
  async bytesAvailable(): Promise<number> {
    return (await this.#usage())?.available ?? -1;
  }

  /** The same as `bytesAvailable`. */
  bytesFree(): Promise<number> {
    return this.bytesAvailable();
  }

  /** The size of all files plus `bytesAvailable`; -1 if it is not valid. */
  async bytesTotal(): Promise<number> {
    const usage = await this.#usage();
    return usage ? usage.used + usage.available : -1;
  }

  /** Whether both describe the same volume, or neither is valid, as C++'s `==`. */
  equals(other: QStorageInfo): boolean {
    return this.#state.fs === other.#state.fs;
  }

  /** Exchanges what two objects describe. */
  swap(other: QStorageInfo): void {
    [this.#state, other.#state] = [other.#state, this.#state];
  }

  #usage(): Promise<Usage> | undefined {
    return (this.#state.usage ??= this.#state.fs?.usage());
  }
}
