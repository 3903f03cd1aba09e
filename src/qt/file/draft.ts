import { joinPath } from '../../common/paths.js';
import type { FileSystem } from '../../core/file-system.js';
import { FsError } from '../../common/fs-error.js';
import type { Times } from '../../core/types.js';
import type { FileBackend } from './backend.js';
import { parentOf } from '../paths/paths.js';
import type { Status } from '../paths/status.js';
import { randomLetters } from '../paths/unique-name.js';

/** The most that one array can be relied on to hold. */
const MAX_SIZE = 2 ** 31 - 2 ** 21;

/**
 * The next version of a file, held in memory until `store`. Qt keeps it in a temporary file, but JavaScript has
 * no destructor and a tab may close at any time, and either would leave that file behind for good.
 */
export class Draft implements FileBackend {
  #buffer = new Uint8Array();
  #size = 0;
  #times: Times = {};

  constructor(
    private readonly fs: FileSystem,
    readonly path: string,
    private mode: number,
  ) {}

  stat(): Status {
    const { atime = Date.now(), mtime = Date.now() } = this.#times;
    return { type: 'file', mode: this.mode, size: this.#size, atimeMs: Number(atime), mtimeMs: Number(mtime) };
  }

  async read(): Promise<never> {
    return this.readSync();
  }

  readSync(): never {
    throw new FsError('EBADF', 'read', this.path);
  }

  write(bytes: Uint8Array, position: number): number {
    if (!bytes.length) return 0;
    this.truncate(Math.max(position + bytes.length, this.#size));
    this.#buffer.set(bytes, position);
    return bytes.length;
  }

  truncate(size: number): void {
    if (!Number.isInteger(size) || size < 0) {
      throw new FsError('EINVAL', 'truncate', this.path, { reason: `${size} is not a size` });
    }
    if (size > this.#buffer.length) this.#grow(size);
    this.#buffer.fill(0, size, this.#size);
    this.#size = size;
    this.#times.mtime = undefined;
  }

  chmod(mode: number): void {
    this.mode = mode;
  }

  setTimes(times: Times): void {
    Object.assign(this.#times, times);
  }

  async flush(): Promise<void> {}

  close(): void {
    this.#buffer = new Uint8Array();
  }

  /** Replaces the file in one change, by a rename, so that whoever has the old one open keeps it. */
  store(): Promise<void> {
    const { fs, path } = this;
    const temporary = joinPath(parentOf(path), `.save-${randomLetters(12)}`);
    return fs.atomic(() => {
      fs.writeFileSync(temporary, this.#buffer.subarray(0, this.#size), { overwrite: false });
      fs.chmod(temporary, this.mode);
      fs.setTimes(temporary, this.#times);
      fs.rename(temporary, path);
    });
  }

  #grow(size: number): void {
    if (size > MAX_SIZE) throw new FsError('EFBIG', 'write', this.path, { reason: 'a QSaveFile holds under 2 GiB' });
    try {
      const grown = new Uint8Array(Math.min(Math.max(size, this.#buffer.length * 2), MAX_SIZE));
      grown.set(this.#buffer);
      this.#buffer = grown;
    } catch (cause) {
      throw new FsError('ENOSPC', 'write', this.path, { reason: 'out of memory', cause });
    }
  }
}
