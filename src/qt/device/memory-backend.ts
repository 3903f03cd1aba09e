import type { Bytes } from '../../common/bytes.js';
import { FsError } from '../../common/fs-error.js';
import type { DeviceBackend } from './backend-cursor.js';

/** The most that one array can be relied on to hold. */
export const MAX_ARRAY_SIZE = 2 ** 31 - 2 ** 21;

/** Bytes in memory that grow as they are written. */
export class MemoryBackend implements DeviceBackend {
  readonly isInMemory = true;
  size = 0;
  revision = 0;
  /** All zeros after `size`. */
  #buffer = new Uint8Array();

  /** `path` is for errors to name. */
  constructor(readonly path = '') {}

  /** A view, which the next change may leave behind. */
  get bytes(): Uint8Array {
    return this.#buffer.subarray(0, this.size);
  }

  async read(position: number, length: number): Promise<Bytes> {
    return this.readSync(position, length);
  }

  readSync(position: number, length: number): Bytes {
    return this.bytes.slice(position, position + length);
  }

  write(bytes: Uint8Array, position: number): number {
    if (!bytes.length) return 0;
    this.truncate(Math.max(position + bytes.length, this.size));
    this.#buffer.set(bytes, position);
    return bytes.length;
  }

  truncate(size: number): void {
    if (!Number.isInteger(size) || size < 0) {
      throw new FsError('EINVAL', 'truncate', this.path, { reason: `${size} is not a size` });
    }
    if (size > this.#buffer.length) this.#grow(size);
    if (size) this.#buffer.fill(0, size, this.size);
    else this.#buffer = new Uint8Array();
    this.size = size;
    this.revision++;
  }

  async flush(): Promise<void> {}

  #grow(size: number): void {
    if (size > MAX_ARRAY_SIZE) {
      throw new FsError('EFBIG', 'write', this.path, { reason: 'a QSaveFile or a QBuffer holds under 2 GiB' });
    }
    try {
      const grown = new Uint8Array(Math.min(Math.max(size, this.#buffer.length * 2), MAX_ARRAY_SIZE));
      grown.set(this.#buffer);
      this.#buffer = grown;
    } catch (cause) {
      throw new FsError('ENOSPC', 'write', this.path, { reason: 'out of memory', cause });
    }
  }
}
