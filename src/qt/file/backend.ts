import { asBytes, isData, type Bytes } from '../../common/bytes.js';
import { FsError } from '../../common/fs-error.js';
import type { Data, Times } from '../../core/types.js';
import type { ResourceFile } from '../../resources/resource-tree.js';
import { fileSystemOf, type QtContext } from '../binding/context.js';
import type { DeviceBackend } from '../device/backend-cursor.js';
import { nativePath, openResource } from '../paths/lookup.js';
import { isResourcePath } from '../paths/paths.js';
import type { Status } from '../paths/status.js';
import { OpenModeFlag } from './file-flags.js';

/** What an open file stands on: a FileHandle, a resource, or what a QSaveFile has gathered. */
export interface FileBackend extends DeviceBackend {
  /** Undefined once the file is removed. */
  readonly path: string | undefined;
  /** It shows the times, so the next write must move them on, even past the clock. For the size, use `size`. */
  stat(): Status;
  truncate(size: number): void;
  chmod(mode: number): void;
  setTimes(times: Times): void;
}

/** Opens a file or a resource as `OpenModeFlag`s say. `createMode` is for a file that this creates. */
export function openBackend(context: QtContext, path: string, mode: number, createMode?: number): FileBackend {
  const has = (flags: number): boolean => !!(mode & flags);
  if (has(OpenModeFlag.NewOnly) && has(OpenModeFlag.ExistingOnly)) {
    throw new FsError('EINVAL', 'open', path, { reason: 'NewOnly and ExistingOnly exclude each other' });
  }
  const read = has(OpenModeFlag.ReadOnly);
  const write = has(OpenModeFlag.WriteOnly);
  const append = has(OpenModeFlag.Append);
  const isNew = has(OpenModeFlag.NewOnly);
  const truncate = has(OpenModeFlag.Truncate) || !(read || append || isNew);
  if (isResourcePath(path) && !write) return new ResourceBackend(openResource(context, path));
  const target = nativePath(context, path, 'open');
  const create = write && !has(OpenModeFlag.ExistingOnly);
  return fileSystemOf(context).open(target, {
    read,
    write,
    append,
    create,
    overwrite: !isNew,
    truncate,
    mode: createMode,
  });
}

/** Text as UTF-8, or a view of the caller's bytes. */
export function bytesOf(data: Data): Uint8Array {
  if (isData(data)) return asBytes(data);
  throw new FsError('EINVAL', 'write', '', { reason: 'contents must be a string or bytes' });
}

/** A resource's bytes as a file that refuses every change. */
class ResourceBackend implements FileBackend {
  readonly isInMemory = true;
  readonly revision = 0;
  readonly path: string;
  /** A bundle may state a larger size than its payload unpacks to. */
  readonly size: number;
  readonly #file: ResourceFile;
  #bytes: Uint8Array | undefined;
  /** Bytes that were decompressed for this file alone go to the first read of them all, which saves a copy. */
  #mayGiveAway: boolean;

  constructor(file: ResourceFile) {
    this.#file = file;
    this.#bytes = file.read();
    this.#mayGiveAway = !!file.node.compression;
    this.path = file.path;
    this.size = this.#bytes.length;
  }

  stat(): Status {
    return { ...this.#file.stat(), size: this.size };
  }

  async read(position: number, length: number): Promise<Bytes> {
    return this.readSync(position, length);
  }

  readSync(position: number, length: number): Bytes {
    const bytes = (this.#bytes ??= this.#file.read());
    if (!this.#mayGiveAway || position || length < bytes.length) return bytes.slice(position, position + length);
    this.#mayGiveAway = false;
    this.#bytes = undefined;
    return bytes as Bytes;
  }

  write(): never {
    throw new FsError('EROFS', 'write', this.path);
  }

  truncate(): void {
    this.write();
  }

  chmod(): void {
    this.write();
  }

  setTimes(): void {
    this.write();
  }

  async flush(): Promise<void> {}
}
