import type { Bytes, Data } from '../../common/bytes.js';
import { FsError } from '../../common/fs-error.js';
import { bytesOf } from '../file/backend.js';
import { FileError, OpenModeFlag } from '../file/file-flags.js';
import { BackendCursor } from './backend-cursor.js';
import { LINE_FEED } from './cursor.js';
import { STATE } from './device-state.js';
import { MemoryBackend } from './memory-backend.js';
import { QIODevice } from './qiodevice.js';

/** Bytes in memory as a device. It needs no file system, and its synchronous reads work everywhere. */
export class QBuffer extends QIODevice {
  #backend: MemoryBackend;

  /** Starts closed, with a copy of some bytes, or of text as UTF-8. */
  constructor(data?: Data | null) {
    super();
    this.#backend = backendWith(data ?? '');
  }

  /** A copy of the contents. */
  data(): Bytes {
    return this.#backend.bytes.slice();
  }

  /** The same as `data`. */
  buffer(): Bytes {
    return this.data();
  }

  /** Replaces the contents by a copy of these. Throws `EBUSY` if the buffer is open. */
  setData(data: Data): void {
    if (this.isOpen()) throw new FsError('EBUSY', 'setData', '', { reason: 'close the QBuffer first' });
    this.#backend = backendWith(data);
  }

  /** The same as `setData`; with `null`, the contents are empty. */
  setBuffer(data: Data | null): void {
    this.setData(data ?? '');
  }

  /** Opens it with `OpenModeFlag`s. Unlike a file, it is emptied only by `Truncate`. */
  override open(mode: number): boolean {
    const state = this[STATE];
    if (mode & (OpenModeFlag.Append | OpenModeFlag.Truncate)) mode |= OpenModeFlag.WriteOnly;
    if (!(mode & OpenModeFlag.ReadWrite)) return state.refuse('EINVAL', 'open', 'the mode needs ReadOnly or WriteOnly');
    super.close();
    if (mode & OpenModeFlag.Truncate) this.#backend = new MemoryBackend();
    const cursor = new BackendCursor(this.#backend);
    if (mode & OpenModeFlag.Append) cursor.position = this.#backend.size;
    state.attach(cursor, mode | OpenModeFlag.Unbuffered);
    state.unsetError();
    return true;
  }

  /** The size in bytes. */
  override size(): number {
    return this.#backend.size;
  }

  /** Moves to a position. Past the end, it pads the contents with zeros, and fails unless it is open for writing. */
  override seek(position: number): boolean {
    const state = this[STATE];
    const backend = this.#backend;
    if (position > backend.size) {
      if (!this.isWritable()) return state.refuse('EINVAL', 'seek', `${position} is past the end`);
      const pad = (): void => backend.truncate(Math.max(position, backend.size));
      if (!state.attempt(FileError.PositionError, () => state.cursor!.order.inTurn(pad))) return false;
    }
    return super.seek(position);
  }

  /** Whether a newline follows the position. */
  override canReadLine(): boolean {
    return this.isOpen() && this.#backend.bytes.includes(LINE_FEED, this.pos());
  }
}

/** A QBuffer that is open for reading a copy of `data`. */
export function bufferToRead(data: Data): QBuffer {
  const buffer = new QBuffer(data);
  buffer.open(OpenModeFlag.ReadOnly);
  return buffer;
}

function backendWith(data: Data): MemoryBackend {
  const backend = new MemoryBackend();
  backend.write(bytesOf(data), 0);
  return backend;
}
