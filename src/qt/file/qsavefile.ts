import { joinPath } from '../../common/paths.js';
import { FsError, type ErrorCode } from '../../common/fs-error.js';
import type { Data } from '../../core/types.js';
import { openBackend, type FileBackend } from './backend.js';
import { fileSystemOf } from '../binding/context.js';
import { STATE } from '../device/device-state.js';
import { FileError, OpenModeFlag } from './file-flags.js';
import { nativePath, requireStatus, statusOf } from '../paths/lookup.js';
import { nameOf, parentOf } from '../paths/paths.js';
import { QFileDevice } from './qfiledevice.js';
import { Replacement } from './replacement.js';
import { resolveSearchPath } from '../paths/search-paths.js';
import { WRITE } from '../paths/status.js';

const NEW_FILE_MODE = 0o644;

/** Writes a file whole or not at all: nothing changes until `commit`. */
export class QSaveFile extends QFileDevice {
  #name: string;
  #directWriteFallback = false;
  /** Once set, nothing more is written and `commit` fails. */
  #abandoned: FsError | null = null;

  /** Names the file to write, which need not exist. */
  constructor(name = '') {
    super();
    this.#name = name;
  }

  /** The name as it was given. */
  override fileName(): string {
    return this.#name;
  }

  /** Names the file that the next `open` is for. */
  setFileName(name: string): void {
    this.#name = name;
  }

  /** Whether a file in a folder that may not be changed is written in place instead. */
  directWriteFallback(): boolean {
    return this.#directWriteFallback;
  }

  /** Allows writing in place where the folder may not be changed. That is not atomic, and cannot be cancelled. */
  setDirectWriteFallback(enabled: boolean): void {
    this.#directWriteFallback = enabled;
  }

  /** Begins a new version. The mode must be `WriteOnly`, with `Text` or `Truncate` if you like. */
  override open(mode: number = OpenModeFlag.WriteOnly): boolean {
    if (this.cursor) return this[STATE].refuse('EBUSY', 'open', 'the file is open already');
    this.unsetError();
    this.#abandoned = null;
    const optional = OpenModeFlag.Text | OpenModeFlag.Truncate | OpenModeFlag.Unbuffered;
    if ((mode & ~optional) !== OpenModeFlag.WriteOnly)
      return this[STATE].refuse('EINVAL', 'open', 'the mode must be WriteOnly');
    const path = resolveSearchPath(this.context, this.#name);
    const old = statusOf(this.context, path);
    if (old?.type === 'directory') return this[STATE].refuse('EISDIR', 'open', 'is a directory', FileError.WriteError);
    if (old && !(old.mode & WRITE))
      return this[STATE].refuse('EACCES', 'open', 'the file is read-only', FileError.WriteError);
    return this[STATE].attempt(FileError.OpenError, () =>
      this.attach(this.#begin(path, old?.mode ?? NEW_FILE_MODE), mode),
    );
  }

  /** Adds to the new version. After one failed write, all later ones and `commit` fail too. */
  override write(data: Data, maxSize?: number): number {
    const count = this.#abandoned ? -1 : super.write(data, maxSize);
    if (count < 0 && this.cursor) this.#abandoned ??= this.lastError();
    return count;
  }

  /** Makes `commit` fail and leave the old file as it is. */
  cancelWriting(): void {
    if (!this.cursor) return;
    this[STATE].refuse('ECANCELED', 'write', 'writing was cancelled', FileError.WriteError);
    this.#abandoned = this.lastError();
  }

  /** Puts the new version in place and closes. True means that it is stored; false that the old one is still there. */
  async commit(): Promise<boolean> {
    const backend = this.cursor?.backend;
    if (!backend) return this[STATE].refuse('EBADF', 'commit', 'the file is not open');
    const abandoned = this.#abandoned;
    const stored = abandoned ? undefined : backend instanceof Replacement ? backend.store() : backend.flush();
    this.close();
    if (abandoned) return this[STATE].fail(FileError.WriteError, abandoned);
    try {
      await stored;
      return true;
    } catch (error) {
      const isRename = error instanceof FsError && error.operation === 'rename';
      return this[STATE].fail(isRename ? FileError.RenameError : FileError.WriteError, error);
    }
  }

  /** Fails now for whatever would stop `commit` from creating a file beside the target. */
  #begin(path: string, mode: number): FileBackend {
    let target = nativePath(this.context, path, 'open');
    const fs = fileSystemOf(this.context);
    const failure = (code: ErrorCode): FsError => new FsError(code, 'open', path);
    if (fs.readOnly) throw failure('EROFS');
    try {
      requireStatus(this.context, target);
    } catch (error) {
      if (!(error instanceof FsError) || error.code !== 'ENOENT' || !nameOf(target)) throw error;
    }
    // That lookup has ruled out a loop.
    while (statusOf(this.context, target, false)?.type === 'symlink') {
      const link = fs.readlink(target);
      target = link[0] === '/' ? link : joinPath(parentOf(target), link);
    }
    const folder = fs.realpath(parentOf(target));
    if (requireStatus(this.context, folder).mode & WRITE)
      return new Replacement(fs, joinPath(folder, nameOf(target)), mode);
    if (this.#directWriteFallback) return openBackend(this.context, target, OpenModeFlag.WriteOnly);
    throw failure('EACCES');
  }
}
