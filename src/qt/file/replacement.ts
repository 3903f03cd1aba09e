import { joinPath } from '../../common/paths.js';
import type { FileSystem } from '../../core/file-system.js';
import type { Times } from '../../core/types.js';
import { MemoryBackend } from '../device/memory-backend.js';
import type { FileBackend } from './backend.js';
import { parentOf } from '../paths/paths.js';
import type { Status } from '../paths/status.js';
import { randomLetters } from '../paths/unique-name.js';

/**
 * What is to replace a file, held in memory until `store`. Qt keeps it in a temporary file, but JavaScript has
 * no destructor and a tab may close at any time, and either would leave that file behind for good.
 */
export class Replacement extends MemoryBackend implements FileBackend {
  #times: Times = {};

  constructor(
    private readonly fs: FileSystem,
    path: string,
    private mode: number,
  ) {
    super(path);
  }

  stat(): Status {
    const { atime = Date.now(), mtime = Date.now() } = this.#times;
    return { type: 'file', mode: this.mode, size: this.size, atimeMs: Number(atime), mtimeMs: Number(mtime) };
  }

  override truncate(size: number): void {
    super.truncate(size);
    this.#times.mtime = undefined;
  }

  chmod(mode: number): void {
    this.mode = mode;
  }

  setTimes(times: Times): void {
    Object.assign(this.#times, times);
  }

  close(): void {
    super.truncate(0);
  }

  /** Replaces the file in one change, by a rename, so that whoever has the old one open keeps it. */
  store(): Promise<void> {
    const { fs, path } = this;
    const temporary = joinPath(parentOf(path), `.save-${randomLetters(12)}`);
    return fs.atomic(() => {
      fs.writeFileSync(temporary, this.bytes, { overwrite: false });
      fs.chmod(temporary, this.mode);
      fs.setTimes(temporary, this.#times);
      fs.rename(temporary, path);
    });
  }
}
