import { changeMode } from '../paths/changes.js';
import { fileSystemOf, type QtContext } from '../binding/context.js';
import { BackendCursor } from '../device/backend-cursor.js';
import type { FileBackend } from './backend.js';
import { STATE } from '../device/device-state.js';
import { FileError, FileTime, OpenModeFlag, Permission } from './file-flags.js';
import { nativePath, showTimes, statusOf } from '../paths/lookup.js';
import { QIODevice } from '../device/qiodevice.js';
import { modeOf, permissionsOf, timeOf, type Status } from '../paths/status.js';
import { withConstants } from '../binding/with-constants.js';

const Base: typeof QIODevice & typeof FileError & typeof FileTime & typeof Permission = /* @__PURE__ */ withConstants(
  QIODevice,
  FileError,
  FileTime,
  Permission,
);

/** The size, permissions and times of a file: of the open one, wherever it has moved, or else of the named one. */
export abstract class QFileDevice extends Base {
  /** What `error()` returns. Each member is also on the class itself. */
  static readonly FileError = FileError;
  /** Names one of a file's four times. Each member is also on the class itself. */
  static readonly FileTime = FileTime;
  /** Qt's permission bits. Each member is also on the class itself. */
  static readonly Permission = Permission;

  /** @internal */
  get context(): QtContext {
    return this[STATE].context;
  }

  /** @internal */
  protected get cursor(): BackendCursor<FileBackend> | undefined {
    return this[STATE].cursor as BackendCursor<FileBackend> | undefined;
  }

  /** The size in bytes; 0 for a missing file. */
  override size(): number {
    return (this.cursor?.backend ?? statusOf(this.context, this.fileName()))?.size ?? 0;
  }

  /** Cuts the file, or pads it with zeros. A position past the new end moves back to it. */
  resize(size: number): boolean {
    const { context, cursor } = this;
    return this[STATE].attempt(FileError.ResizeError, () => {
      if (cursor) {
        cursor.order.inTurn(() => {
          cursor.backend.truncate(size);
          cursor.position = Math.min(cursor.position, size);
        });
      } else {
        const path = nativePath(context, this.fileName(), 'truncate');
        fileSystemOf(context).truncate(path, size);
      }
    });
  }

  /** The `Permission` flags; 0 for a missing file. */
  permissions(): number {
    return permissionsOf(this.#status()?.mode);
  }

  /** Replaces the `Permission` flags. */
  setPermissions(permissions: number): boolean {
    const mode = modeOf(permissions);
    return this[STATE].attempt(FileError.PermissionsError, () =>
      this.cursor ? this.cursor.backend.chmod(mode) : changeMode(this.context, this.fileName(), mode),
    );
  }

  /** The time that a `FileTime` names; null if the file is missing or has no such time. */
  fileTime(time: number): Date | null {
    if (!this.cursor) showTimes(this.context, this.fileName());
    return timeOf(this.#status(), time);
  }

  /** Sets the access or the modification time. The file must be open, if only for reading. */
  setFileTime(date: Date | number, time: number): boolean {
    const { cursor } = this;
    const key = time === FileTime.FileAccessTime ? 'atime' : time === FileTime.FileModificationTime && 'mtime';
    if (!cursor) return this[STATE].refuse('EBADF', 'setFileTime', 'the file is not open', FileError.PermissionsError);
    if (!key) return this[STATE].refuse('EINVAL', 'setFileTime', 'that time cannot be set', FileError.PermissionsError);
    const times = { [key]: Number(date) };
    return this[STATE].attempt(FileError.PermissionsError, () =>
      cursor.order.inTurn(() => cursor.backend.setTimes(times)),
    );
  }

  /** @internal */
  protected attach(backend: FileBackend, mode: number): void {
    const cursor = new BackendCursor(backend);
    if (mode & OpenModeFlag.Append) cursor.position = backend.size;
    this[STATE].attach(cursor, mode);
  }

  #status(): Status | undefined {
    return this.cursor?.backend.stat() ?? statusOf(this.context, this.fileName());
  }
}
