import { FsError } from '../../common/fs-error.js';
import type { FileHandle, FileSystem } from '../../index.js';
import type { Mappings } from './mappings.js';

const explained = new WeakSet<FileSystem>();

/**
 * A file that a program has open.
 *
 * When a commit fails, writes that the program was told had succeeded are taken back. A database that wrote on would
 * leave a gap in its log, so from then on this refuses to change the file.
 */
export class OpenFile {
  readonly handle: FileHandle;
  /** Set once it has been mapped. */
  mappings: Mappings | undefined;
  readonly #fs: FileSystem;
  /** The file's revision after the last change made here. It is lower only if that change was taken back. */
  #revision = 0;
  #hasLostWrites = false;

  constructor(fs: FileSystem, handle: FileHandle) {
    this.#fs = fs;
    this.handle = handle;
  }

  read(target: Uint8Array, position: number): number {
    try {
      return this.handle.readIntoSync(target, position);
    } catch (error) {
      if (!(error instanceof FsError && error.code === 'EAGAIN')) throw error;
      // A program would retry on EAGAIN for ever, or take it for an empty file, and an errno carries no advice.
      if (!explained.has(this.#fs)) console.error(error);
      explained.add(this.#fs);
      throw new FsError('EIO', error.operation, error.path, { reason: error.reason });
    }
  }

  /** Writes at `position`, or at the end without one. */
  write(bytes: Uint8Array, position?: number): number {
    this.checkWritesKept();
    const written = this.handle.write(bytes, position);
    this.#revision = this.handle.peek().revision;
    return written;
  }

  truncate(size: number): void {
    this.checkWritesKept();
    this.handle.truncate(size);
    this.#revision = this.handle.peek().revision;
  }

  checkWritesKept(): void {
    this.#hasLostWrites ||= this.handle.peek().revision < this.#revision;
    if (this.#hasLostWrites) {
      throw new FsError('EIO', 'write', this.handle.path, { reason: 'earlier writes could not be stored' });
    }
  }
}
