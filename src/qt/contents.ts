import { isData } from '../core/arguments.js';
import { FsError } from '../core/fs-error.js';
import type { Data, Times } from '../core/types.js';
import type { Status } from './status.js';

/** What an open file stands on: a FileHandle, a resource, or what a QSaveFile has gathered. */
export interface Contents {
  /** Undefined once the file is removed. */
  readonly path: string | undefined;
  stat(): Status;
  read(position: number, length: number): Promise<Uint8Array>;
  write(bytes: Uint8Array, position: number): number;
  truncate(size: number): void;
  chmod(mode: number): void;
  setTimes(times: Times): void;
  flush(): Promise<void>;
  close(): void;
}

/** Text as UTF-8, or a view of the caller's bytes. */
export function bytesOf(data: Data): Uint8Array {
  if (typeof data === 'string') return new TextEncoder().encode(data);
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  if (isData(data)) return new Uint8Array(data);
  throw new FsError('EINVAL', 'write', '', { reason: 'contents must be a string or bytes' });
}

/** A resource's bytes as a file that refuses every change. */
export function readOnlyContents(path: string, status: Status, bytes: Uint8Array): Contents {
  const refuse = (): never => {
    throw new FsError('EROFS', 'write', path);
  };
  return {
    path,
    stat: () => ({ ...status, size: bytes.length }),
    // A copy, and a plain one even if the bundle came as a subclass whose `slice` shares memory.
    read: async (position, length) => new Uint8Array(bytes.subarray(position, position + length)),
    write: refuse,
    truncate: refuse,
    chmod: refuse,
    setTimes: refuse,
    flush: async () => undefined,
    close: () => undefined,
  };
}
