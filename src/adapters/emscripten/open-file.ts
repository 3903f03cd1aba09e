import { FsError } from '../../common/fs-error.js';
import type { FileHandle } from '../../index.js';

/**
 * A file that a program has open.
 *
 * When a commit fails, writes that the program was told had succeeded are taken back. A database that wrote on would
 * leave a gap in its log, so from then on this refuses to change the file.
 */
export class OpenFile {
  readonly handle: FileHandle;
  /** The file's revision after the last change made here. It is lower only if that change was taken back. */
  #revision = 0;
  #hasLostWrites = false;

  constructor(handle: FileHandle) {
    this.handle = handle;
  }

  /** Writes at `position`, or at the end without one. */
  write(bytes: Uint8Array, position?: number): number {
    this.checkWritesKept();
    const written = this.handle.write(bytes, position);
    this.#revision = this.handle.stat().revision;
    return written;
  }

  truncate(size: number): void {
    this.checkWritesKept();
    this.handle.truncate(size);
    this.#revision = this.handle.stat().revision;
  }

  checkWritesKept(): void {
    this.#hasLostWrites ||= this.handle.stat().revision < this.#revision;
    if (this.#hasLostWrites) {
      throw new FsError('EIO', 'write', this.handle.path, { reason: 'earlier writes could not be stored' });
    }
  }
}
