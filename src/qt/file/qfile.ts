import type { Bytes } from '../../common/bytes.js';
import { FsError } from '../../common/fs-error.js';
import { readOptions } from '../../common/options.js';
import { GET_FILE } from '../../core/options.js';
import { removeFile, renameEntry } from '../paths/changes.js';
import { bytesOf, openBackend } from './backend.js';
import { classIn, contextOf, fileSystemOf } from '../binding/context.js';
import { STATE } from '../device/device-state.js';
import { FileError, OpenModeFlag } from './file-flags.js';
import { linkTargetOf, nativePath, requireStatus, resourceBytes, statusOf } from '../paths/lookup.js';
import { isResourcePath, nameOf } from '../paths/paths.js';
import { QFileDevice } from './qfiledevice.js';
import { resolveSearchPath } from '../paths/search-paths.js';
import { modeOf } from '../paths/status.js';
import { moveToTrash } from './trash.js';

/** A file in the file system or in the resources. Only reads and `flush` return promises. */
export class QFile extends QFileDevice {
  #name: string;
  #resolvedName: string | undefined;

  /** Names a file, which need not exist, without opening it. */
  constructor(name = '') {
    super();
    this.#name = name;
  }

  /** Whether a path leads to a file or folder. */
  static exists(fileName: string): boolean {
    return !!statusOf(contextOf(this), fileIn(this, fileName).fileName());
  }

  /** Removes a file or a link. */
  static remove(fileName: string): boolean {
    return fileIn(this, fileName).remove();
  }

  /** Moves a file or folder to `/home/user/.local/share/Trash`. */
  static moveToTrash(fileName: string): boolean {
    return fileIn(this, fileName).moveToTrash();
  }

  /** Renames or moves a file or folder. False if the new name is taken. */
  static rename(oldName: string, newName: string): boolean {
    return fileIn(this, oldName).rename(newName);
  }

  /** Copies a file with its permissions. False if the new name is taken. */
  static copy(fileName: string, newName: string): boolean {
    return fileIn(this, fileName).copy(newName);
  }

  /** Makes a symbolic link called `linkName`, whose target is `fileName` exactly as given. */
  static link(fileName: string, linkName: string): boolean {
    return fileIn(this, fileName).link(linkName);
  }

  /** The absolute path that a link names, after one step; empty for anything else. */
  static symLinkTarget(fileName: string): string {
    return fileIn(this, fileName).symLinkTarget();
  }

  /** Cuts a file, or pads it with zeros. */
  static resize(fileName: string, size: number): boolean {
    return fileIn(this, fileName).resize(size);
  }

  /** A file's `Permission` flags; 0 if it is missing. */
  static permissions(fileName: string): number {
    return fileIn(this, fileName).permissions();
  }

  /** Replaces a file's `Permission` flags. */
  static setPermissions(fileName: string, permissions: number): boolean {
    return fileIn(this, fileName).setPermissions(permissions);
  }

  /** A name as UTF-8. */
  static encodeName(fileName: string): Bytes {
    return bytesOf(fileName).slice();
  }

  /** A name from UTF-8. */
  static decodeName(bytes: Uint8Array): string {
    return new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes);
  }

  /** The name as it was given, with any search prefix resolved on first use. */
  override fileName(): string {
    return (this.#resolvedName ??= resolveSearchPath(this.context, this.#name));
  }

  /** Closes the file and names another. */
  setFileName(name: string): void {
    this.close();
    this.#name = name;
    this.#resolvedName = undefined;
  }

  /** Opens the file with `OpenModeFlag`s. `permissions` apply, less the umask, only if this creates it. */
  override open(mode: number, permissions = 0x6666): boolean {
    if (this.cursor) return this[STATE].refuse('EBUSY', 'open', 'the file is open already');
    this.unsetError();
    if (mode & (OpenModeFlag.Append | OpenModeFlag.NewOnly)) mode |= OpenModeFlag.WriteOnly;
    if (!(mode & OpenModeFlag.ReadWrite))
      return this[STATE].refuse('EINVAL', 'open', 'the mode needs ReadOnly or WriteOnly');
    const path = this.fileName();
    return this[STATE].attempt(FileError.OpenError, () =>
      this.attach(openBackend(this.context, path, mode, modeOf(permissions)), mode),
    );
  }

  /** Whether the name is taken, even by a link that leads nowhere. False once the open file has been removed. */
  exists(): boolean {
    return !!statusOf(this.context, this.fileName(), false) && (!this.cursor || !!this.cursor.backend.path);
  }

  /** Closes the file and removes it. */
  remove(): boolean {
    return this.#change(FileError.RemoveError, '', (path) => {
      this.close();
      removeFile(this.context, path);
    });
  }

  /** Closes the file and moves it to `/home/user/.local/share/Trash`. `fileName` then tells where it is. */
  moveToTrash(): boolean {
    return this.#change(FileError.RenameError, '', (path) => {
      this.close();
      this.setFileName(moveToTrash(this.context, path));
    });
  }

  /** Closes the file and renames or moves it. False, and still open, if the new name is taken. */
  rename(newName: string): boolean {
    const { context } = this;
    return this.#change(FileError.RenameError, newName, (path) => {
      renameEntry(context, path, resolveSearchPath(context, newName), () => this.close());
      this.setFileName(newName);
    });
  }

  /** Closes the file and copies it with its permissions, so a copy of a resource is read-only. Never replaces a file. */
  copy(newName: string): boolean {
    const { context } = this;
    return this.#change(FileError.CopyError, newName, (path) => {
      const target = nativePath(context, resolveSearchPath(context, newName), 'copy');
      const fs = fileSystemOf(context);
      if (fs.exists(target)) throw new FsError('EEXIST', 'copy', path, { destination: newName });
      this.close();
      if (isResourcePath(path)) {
        const { mode } = requireStatus(context, path, 'file');
        fs.writeFileSync(target, resourceBytes(context, path), { mode, overwrite: false });
      } else fs.copy(nativePath(context, path, 'copy'), target, { overwrite: false });
    });
  }

  /** Makes a symbolic link called `linkName`, whose target is `fileName` exactly as given. */
  link(linkName: string): boolean {
    const { context } = this;
    return this.#change(FileError.RenameError, linkName, (path) => {
      if (isResourcePath(path))
        throw new FsError('ENOTSUP', 'link', path, { reason: 'no link can lead to a resource' });
      const link = nativePath(context, linkName, 'link');
      fileSystemOf(context).symlink(path, link);
    });
  }

  /** The absolute path that this link names, after one step; empty if it is no link. */
  symLinkTarget(): string {
    return linkTargetOf(this.context, this.fileName());
  }

  /** Not in Qt: the named file or resource as the platform's `File`, as `getFile` of the file system gives it. */
  async getFile(options?: { type?: string }): Promise<File> {
    const { context } = this;
    const path = this.fileName();
    if (!isResourcePath(path)) return fileSystemOf(context).getFile(nativePath(context, path, 'open'), options);
    const { type = '' } = readOptions({ operation: 'getFile', path }, options, GET_FILE);
    const lastModified = requireStatus(context, path, 'file').mtimeMs;
    return new File([resourceBytes(context, path) as Bytes], nameOf(path), { type, lastModified });
  }

  /** `newName` is the name that the change makes, or empty. */
  #change(kind: number, newName: string, change: (path: string) => void): boolean {
    const path = this.fileName();
    return path
      ? this[STATE].attempt(kind, () => change(path), newName)
      : this[STATE].refuse('ENOENT', 'change', 'the file has no name');
  }
}

function fileIn(owner: unknown, name: string): QFile {
  return new (classIn(contextOf(owner), QFile))(name);
}
