import type { Bytes } from '../common/bytes.js';
import { DISPOSE } from '../common/dispose.js';
import {
  checkMode,
  checkNoMoreArguments,
  checkOffset,
  checkRange,
  checkSize,
  checkTimes,
  toBytes,
} from './arguments.js';
import { Arena } from './contents/arena.js';
import { readNow, readRange } from './contents/reading.js';
import { lengthOf, sliceRope, unstoredLengthOf } from './contents/rope.js';
import { execute } from './operations/command.js';
import type { OpenMode } from './operations/files.js';
import { edited, type FileEdit, LEFT_THE_SANDBOX } from './operations/handles.js';
import { type Entry, peekAt, toStat } from './tree/entry.js';
import { freshClock } from './tree/ids.js';
import { isLinked, newOpenFile, type OpenFile } from './tree/open-file.js';
import type { Data, Stat, Times } from './types.js';
import type { Call } from './views/call.js';
import type { View } from './views/view.js';

const REMOVED_FILE_TOO_LARGE = 'a removed file is kept in memory, and this one has grown too large for that';

/** An open file. It has no cursor, follows the file through renames, and stays usable after the file is removed. */
export class FileHandle {
  readonly #view: View;
  readonly #file = newOpenFile();
  readonly #options: OpenMode;
  readonly #opening: Call;
  readonly #flush: (call: Call) => Promise<void>;
  readonly #stopRetaining: () => void;
  readonly #forget: () => void;
  /** Its own, so that its writes stay neighbours while other files are written. */
  readonly #arena = new Arena();
  #endOfLastWrite = 0;
  /** No less than what its writes since the file's removal hold in memory. */
  #orphanBytes = 0;
  /** Whether the file was outside the sandbox when it was last seen. */
  #strayed = false;

  private constructor(view: View, call: Call, options: OpenMode) {
    const file = this.#file;
    this.#view = view;
    this.#options = options;
    this.#opening = call;
    if (options.write) view.checkWritable(call);
    try {
      if (options.create || options.truncate) view.change(call, { kind: 'open', options, file });
      else execute(call, { kind: 'open', options, file });
    } catch (error) {
      call.editor.files.delete(file);
      throw error;
    }
    call.editor.files.onOpened?.();
    this.#flush = view.newFlusher();
    this.#stopRetaining = view.backend.contents.retain(() => (this.#linkedFile ? [] : [this.#entry.contents]));
    this.#forget = view.onClose(() => this.close());
    if (view.root.depth) file.onSeen = (): void => void (this.#strayed = this.path === undefined);
  }

  /** @internal */
  static open(view: View, call: Call, options: OpenMode): FileHandle {
    return new FileHandle(view, call, options);
  }

  /** Where the file is now, or undefined once it is removed. */
  get path(): string | undefined {
    const file = this.#linkedFile;
    return file && this.#opening.pathOf(file);
  }

  /** The file's size. Unlike `stat`, it shows no times, so the next write need not move them past the clock. */
  get size(): number {
    this.#call('fstat');
    return this.#entry.size;
  }

  /** @internal With `size`, it makes a handle a backend of the Qt classes. */
  get revision(): number {
    return this.peek().revision;
  }

  stat(): Stat {
    this.#call('fstat');
    return toStat(this.#entry);
  }

  /** Like `stat`, in the way of the file system's `peek`. */
  peek(): Stat {
    this.#call('fstat');
    return peekAt(this.#entry);
  }

  /** Reads up to `length` bytes of the file as it is at the call. */
  async read(position = 0, length = Infinity): Promise<Bytes> {
    const call = this.#call('read', this.#options.read);
    const range = checkRange(call, { start: position, end: position + length });
    const { dir, name } = this.#file;
    return readRange(this.#view, call, { dir, name, entry: this.#entry }, range, () => this.#linkedFile?.entry);
  }

  /** Like `read`, wherever `readFileSync` works. */
  readSync(position = 0, length = Infinity): Bytes {
    const call = this.#call('read', this.#options.read);
    const [start, end] = checkRange(call, { start: position, end: position + length });
    return readNow(this.#view, call, this.#linkedFile, sliceRope(this.#entry.contents, start, end));
  }

  /** Like `readSync`, into a buffer of the caller's. Returns the number of bytes, which is less at the end of the file. */
  readIntoSync(target: Uint8Array, position?: number): number;
  readIntoSync(target: Uint8Array, position = 0, ...extra: unknown[]): number {
    const call = this.#call('read', this.#options.read);
    checkNoMoreArguments(call, extra, 'a buffer and a position in the file');
    const part = sliceRope(this.#entry.contents, checkOffset(call, position), position + target.length);
    readNow(this.#view, call, this.#linkedFile, part, target);
    return lengthOf(part);
  }

  /** Writes at `position`, or at the end without one or in append mode. Returns the number of bytes. */
  write(data: Data, position?: number): number;
  write(data: Data, position?: number, ...extra: unknown[]): number {
    const call = this.#call('write', this.#options.write);
    checkNoMoreArguments(call, /^utf-?8$/i.test(String(extra[0])) ? [] : extra, 'data and a position in the file');
    const bytes = toBytes(call, data);
    const at = this.#options.append || position === undefined ? undefined : checkOffset(call, position);
    const start = at ?? this.#entry.size;
    const continues = start === this.#endOfLastWrite;
    this.#endOfLastWrite = checkSize(call, start + bytes.length);
    if (bytes.length)
      this.#edit(call, { kind: 'write', data: this.#arena.copyGrowing(bytes, continues), position: at });
    return bytes.length;
  }

  /** Cuts the file to `size`, or pads it with zeros. */
  truncate(size = 0): void {
    const call = this.#call('ftruncate');
    if (!this.#options.write) throw call.error('EINVAL', 'the file is not open for writing');
    this.#edit(call, { kind: 'resize', size: checkSize(call, size) });
  }

  chmod(mode: number): void {
    const call = this.#call('fchmod');
    this.#edit(call, { kind: 'setFileAttributes', attributes: { mode: checkMode(call, mode) } });
  }

  setTimes(times: Times): void {
    const call = this.#call('futimes');
    this.#edit(call, { kind: 'setFileAttributes', attributes: checkTimes(call, times) });
  }

  /** Like the file system's `flush`, for losses since this handle's last call or its opening. Works after `close`. */
  async flush(): Promise<void> {
    return this.#flush(this.#view.call('flush', this.#opening.path));
  }

  /** Lets the file go. Its changes are stored all the same. */
  close(): void {
    this.#file.closed = true;
    this.#opening.editor.files.delete(this.#file);
    this.#forget();
    this.#stopRetaining();
  }

  [DISPOSE](): void {
    this.close();
  }

  /** The file, unless it has been removed. */
  get #linkedFile(): OpenFile | undefined {
    return isLinked(this.#opening.editor, this.#file) ? this.#file : undefined;
  }

  get #entry(): Entry {
    const file = this.#file;
    return file.orphan && !this.#linkedFile ? file.orphan : file.entry;
  }

  #call(operation: string, allowed = true): Call {
    const call = this.#view.call(operation, this.#opening.path);
    if (this.#file.closed || !allowed) throw call.error('EBADF');
    if (this.#file.lost) throw call.error('ESTALE', 'the file could not be stored');
    if (call.root.depth && (this.#linkedFile ? this.path === undefined : this.#strayed)) {
      throw call.error('ESTALE', LEFT_THE_SANDBOX);
    }
    return call;
  }

  #edit(call: Call, edit: FileEdit): void {
    const view = this.#view;
    if (this.#linkedFile) {
      view.change(call, { ...edit, file: this.#file });
      return;
    }
    view.checkWritable(call);
    const orphan = edited(call, this.#entry, edit, freshClock(Date.now()));
    for (const quota of view.quotas) quota.check(call, 'bytes', orphan.size);
    if (edit.kind === 'write') this.#checkOrphanFits(call, orphan, lengthOf(edit.data));
    call.editor.files.setOrphan(orphan);
  }

  #checkOrphanFits(call: Call, { contents }: Entry, written: number): void {
    const limit = this.#view.backend.maxUnstoredBytes;
    this.#orphanBytes += written;
    if (this.#orphanBytes > limit) this.#orphanBytes = unstoredLengthOf(contents);
    if (this.#orphanBytes > limit) throw call.error('ENOSPC', REMOVED_FILE_TOO_LARGE);
  }
}
