import { changeMode } from '../paths/changes.js';
import { fileSystemOf } from '../binding/context.js';
import { FileError, FileTime, Permission } from './file-flags.js';
import { nativePath, statusOf } from '../paths/lookup.js';
import { QIODevice } from './qiodevice.js';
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

  /** The size in bytes; 0 for a missing file. */
  size(): number {
    return this.#status()?.size ?? 0;
  }

  /** Cuts the file, or pads it with zeros. A position past the new end moves back to it. */
  resize(size: number): boolean {
    const { context, cursor } = this;
    return this.attempt(FileError.ResizeError, () => {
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
    return this.attempt(FileError.PermissionsError, () =>
      this.cursor ? this.cursor.backend.chmod(mode) : changeMode(this.context, this.fileName(), mode),
    );
  }

  /** The time that a `FileTime` names; null if the file is missing or has no such time. */
  fileTime(time: number): Date | null {
    return timeOf(this.#status(), time);
  }

  /** Sets the access or the modification time. The file must be open, if only for reading. */
  setFileTime(date: Date | number, time: number): boolean {
    const { cursor } = this;
    const key = time === FileTime.FileAccessTime ? 'atime' : time === FileTime.FileModificationTime && 'mtime';
    if (!cursor) return this.refuse('EBADF', 'setFileTime', 'the file is not open', FileError.PermissionsError);
    if (!key) return this.refuse('EINVAL', 'setFileTime', 'that time cannot be set', FileError.PermissionsError);
    const times = { [key]: Number(date) };
    return this.attempt(FileError.PermissionsError, () => cursor.order.inTurn(() => cursor.backend.setTimes(times)));
  }

  #status(): Status | undefined {
    return this.cursor?.backend.stat() ?? statusOf(this.context, this.fileName());
  }
}
