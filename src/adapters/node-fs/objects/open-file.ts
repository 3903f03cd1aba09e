import type { Data, FileHandle, FileSystem, Stat, Times } from '../../../index.js';
import { FsError, type ErrorCode } from '../../../common/fs-error.js';
import { peekThrough } from '../calls/look-up.js';
import { attempt, systemError, translate } from '../errors/system-error.js';
import type { OpenRequest } from '../values/flags.js';
import { openStandardStream, UNSTORED } from './standard-streams.js';
import type { Description } from './stats.js';

/** What a descriptor needs of the thing it has open. */
export interface Target extends Pick<
  FileHandle,
  'size' | 'read' | 'readSync' | 'readIntoSync' | 'write' | 'truncate' | 'chmod' | 'setTimes' | 'flush' | 'close'
> {
  stat(): Description;
}

/** Where a descriptor's changes go. */
export type Store = Pick<FileSystem, 'atomic' | 'flush'>;

/** The core opens no folders, but programs do, to `fstat` or `fsync` them. This stand-in goes by the path. */
function openFolder(fs: FileSystem, path: string, opened: Stat): Target {
  if (!(opened.mode & 0o400)) refuse('EACCES');
  const real = fs.realpath(path);
  const current = (): Stat | undefined => [fs.tryStat(real)].find((stat) => stat?.id === opened.id);
  const pathNow = (syscall: string): string => (current() ? real : fail('ESTALE', syscall));
  return {
    size: 0,
    stat: () => current() ?? opened,
    read: () => fail('EISDIR', 'read'),
    readSync: () => fail('EISDIR', 'read'),
    readIntoSync: () => fail('EISDIR', 'read'),
    write: () => fail('EBADF', 'write'),
    truncate: () => fail('EINVAL', 'ftruncate'),
    chmod: (mode) => fs.chmod(pathNow('fchmod'), mode),
    setTimes: (times) => fs.setTimes(pathNow('futime'), times),
    flush: () => fs.flush(),
    close: () => undefined,
  };
}

function fail(code: ErrorCode, syscall: string): never {
  throw systemError(code, syscall);
}

/** Fails as the core would, for the caller to restate with the path as it was given. */
function refuse(code: ErrorCode): never {
  throw new FsError(code, 'open');
}

function openTarget(fs: FileSystem, path: string, request: OpenRequest): Target {
  const { directory, noFollow, ...options } = request;
  const { create, overwrite, truncate, write } = options;
  if (directory && create) refuse('EINVAL');
  const found = noFollow ? fs.peek(path) : peekThrough(fs, path);
  if (directory && (found ?? fs.stat(path)).type !== 'directory') refuse('ENOTDIR');
  if (found?.type === 'symlink' && overwrite) refuse('ELOOP');
  if (found?.type === 'directory' && !create && !truncate && !write) return openFolder(fs, path, found);
  return fs.open(path, options);
}

/** An open file and its cursor: what a descriptor number or a `FileHandle` stands for. */
export class OpenFile {
  readonly store: Store;
  readonly #target: Target;
  readonly #request: OpenRequest;
  #cursor = 0;

  constructor(store: Store, target: Target, request: OpenRequest) {
    this.store = store;
    this.#target = target;
    this.#request = request;
  }

  static open(fs: FileSystem, path: string, request: OpenRequest): OpenFile {
    return new OpenFile(fs, openTarget(fs, path, request), request);
  }

  get size(): number {
    return attempt(() => this.#target.size, 'fstat');
  }

  stat(): Description {
    return attempt(() => this.#target.stat(), 'fstat');
  }

  /** Moves the cursor before the bytes arrive, so that reads started together get consecutive parts. */
  async read(position?: number, length = Infinity): Promise<Uint8Array> {
    try {
      const start = position ?? this.#cursor;
      const available = Math.max(0, this.size - start);
      const bytes = this.#target.read(start, length);
      if (position === undefined && this.#request.read) this.#cursor += Math.min(length, available);
      return await bytes;
    } catch (error) {
      throw translate(error, 'read');
    }
  }

  readSync(position?: number, length = Infinity): Uint8Array {
    const bytes = attempt(() => this.#target.readSync(position ?? this.#cursor, length), 'read');
    if (position === undefined) this.#cursor += bytes.length;
    return bytes;
  }

  /** Fills the targets in turn, as far as the file goes. */
  readIntoSync(targets: readonly Uint8Array[], position?: number): number {
    const start = position ?? this.#cursor;
    let count = 0;
    for (const target of targets) count += attempt(() => this.#target.readIntoSync(target, start + count), 'read');
    if (position === undefined) this.#cursor += count;
    return count;
  }

  /** As on Linux, a file opened to append takes every write at its end, whatever the position. */
  write(data: Data, position?: number): number {
    const written = attempt(() => this.#target.write(data, position ?? this.#cursor), 'write');
    if (position === undefined && written > 0) {
      this.#cursor = this.#request.append ? this.size : this.#cursor + written;
    }
    return written;
  }

  writeAll(parts: readonly Uint8Array[], position?: number): number {
    let written = 0;
    for (const part of parts) written += this.write(part, position === undefined ? position : position + written);
    return written;
  }

  truncate(size: number): void {
    if (!this.#request.write) fail('EINVAL', 'ftruncate');
    attempt(() => this.#target.truncate(size), 'ftruncate');
  }

  chmod(mode: number): void {
    attempt(() => this.#target.chmod(mode), 'fchmod');
  }

  setTimes(times: Times): void {
    attempt(() => this.#target.setTimes(times), 'futime');
  }

  /** Waits for storage without using up the file system's own report of lost changes. */
  flush(): Promise<void> {
    return this.#target.flush();
  }

  close(): void {
    this.#target.close();
  }
}

/** The descriptor numbers of one `node:fs`. None is used twice, so a stale one cannot reach another file. */
export class Descriptors {
  readonly #files = new Map([
    [1, new OpenFile(UNSTORED, openStandardStream('stdout'), { write: true })],
    [2, new OpenFile(UNSTORED, openStandardStream('stderr'), { write: true })],
  ]);
  #next = 3;

  add(file: OpenFile): number {
    this.#files.set(this.#next, file);
    return this.#next++;
  }

  has(fd: number): boolean {
    return this.#files.has(fd);
  }

  get(fd: number, syscall: string): OpenFile {
    return this.#files.get(fd) ?? fail('EBADF', syscall);
  }

  close(fd: number): void {
    this.get(fd, 'close').close();
    this.#files.delete(fd);
  }
}
