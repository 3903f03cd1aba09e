import { Arena } from './contents/arena.js';
import { checkMode, checkOffset, checkRange, checkSize, checkTimes, toBytes } from './arguments.js';
import type { Call } from './views/call.js';
import type { Step } from './tree/editor.js';
import { type Entry, toStat, withAttributes, withContents } from './tree/entry.js';
import { overwriteExtents, resizeExtents } from './contents/extents.js';
import { keepLostBytes } from './operations/lost-and-found.js';
import { isLinked, type OpenFile } from './tree/open-file.js';
import { openFile } from './operations/files.js';
import { readPreloaded, readRange } from './contents/reading.js';
import { pathOf } from './tree/tree.js';
import type { Data, OpenOptions, Stat, Times } from './types.js';
import type { View } from './views/view.js';

/** An open file. It has no cursor, follows the file through renames, and stays usable after the file is removed. */
export class FileHandle implements Disposable {
  readonly #view: View;
  readonly #file: OpenFile;
  readonly #options: OpenOptions;
  readonly #openedAs: string;
  readonly #flush: (call: Call) => Promise<void>;
  readonly #unpin: () => void;
  /** Whether the file was outside the sandbox when it was last seen. */
  #strayed = false;
  /** Its own, so that its writes stay neighbours while other files are written. */
  readonly #arena = new Arena();

  /** @internal */
  constructor(view: View, call: Call, options: OpenOptions) {
    const { tree, path } = call;
    const file: OpenFile = (this.#file = { dir: 0, name: '', entry: { id: 0 } as Entry, closed: false, lost: false });
    const open = (): void => {
      const found = openFile(call, options);
      tree.files.bind(file, found, found.entry);
    };
    if (options.write) view.checkWritable(call);
    if (options.create || options.truncate) {
      view.change(call, open, {
        file,
        rescue() {
          const savedAs = keepLostBytes(tree, path, tree.newId(), []);
          const found = call.find('never', savedAs, []);
          tree.files.bind(file, found, found.entry);
          return savedAs;
        },
      });
    } else open();
    this.#view = view;
    this.#options = options;
    this.#openedAs = path;
    this.#flush = view.newFlusher();
    this.#unpin = view.backend.contents.pin(() => this.#entry.extents);
    view.cleanups.add(this.#close);
    if (view.root.length) file.onSeen = (): void => void (this.#strayed = this.path === undefined);
  }

  /** Where the file is now, or undefined once it is removed. */
  get path(): string | undefined {
    return this.#view.innerPath(this.#realPath);
  }

  stat(): Stat {
    this.#call('fstat');
    return toStat(this.#entry);
  }

  /** Reads up to `length` bytes of the file as it is at the call. */
  async read(position = 0, length = Infinity): Promise<Uint8Array> {
    const call = this.#call('read', this.#options.read);
    const range = checkRange(call, { start: position, end: position + length });
    const latest = (): Entry | undefined => (this.#realPath === undefined ? undefined : this.#entry);
    return readRange(this.#view, call, this.#entry, range, latest);
  }

  /** Like `read`, for a file below a preloaded path. */
  readSync(position = 0, length = Infinity): Uint8Array {
    const call = this.#call('read', this.#options.read);
    const range = checkRange(call, { start: position, end: position + length });
    return readPreloaded(this.#view, call, this.#realPath, this.#entry, range);
  }

  /** Writes at `position`, or at the end without one or in append mode. Returns the number of bytes. */
  write(data: Data, position?: number): number {
    const call = this.#call('write', this.#options.write);
    const bytes = toBytes(call, data);
    const { length } = bytes;
    const at = this.#options.append || position === undefined ? undefined : checkOffset(call, position);
    checkSize(call, (at ?? this.#entry.size) + length);
    if (!length) return 0;
    const written = this.#arena.copy(bytes);
    this.#update(
      call,
      (entry, now) => withContents(entry, overwriteExtents(entry.extents, at ?? entry.size, written), now),
      (tree) => keepLostBytes(tree, call.path, this.#file.entry.id, overwriteExtents([], at ?? 0, written)),
    );
    return length;
  }

  /** Cuts the file to `size`, or pads it with zeros. */
  truncate(size = 0): void {
    const call = this.#call('ftruncate');
    if (!this.#options.write) throw call.error('EINVAL', 'the file is not open for writing');
    checkSize(call, size);
    this.#update(call, (entry, now) => withContents(entry, resizeExtents(entry.extents, size), now));
  }

  chmod(mode: number): void {
    const call = this.#call('fchmod');
    const attributes = { mode: checkMode(call, mode) };
    this.#update(call, (entry, now) => withAttributes(entry, attributes, now));
  }

  setTimes(times: Times): void {
    const call = this.#call('futimes');
    const attributes = checkTimes(call, times);
    this.#update(call, (entry, now) => withAttributes(entry, attributes, now));
  }

  /** Waits until all changes so far are stored. Rejects if any were lost since the last call. Works after `close`. */
  async flush(): Promise<void> {
    return this.#flush(this.#view.call('flush', this.#openedAs));
  }

  /** Lets the file go. Its changes are stored all the same. */
  close(): void {
    this.#close();
  }

  [Symbol.dispose](): void {
    this.#close();
  }

  readonly #close = (): void => {
    this.#file.closed = true;
    this.#view.workspace.tree.files.delete(this.#file);
    this.#view.cleanups.delete(this.#close);
    this.#unpin();
  };

  get #entry(): Entry {
    const file = this.#file;
    return file.orphan && !isLinked(this.#view.workspace.tree, file) ? file.orphan : file.entry;
  }

  get #realPath(): string | undefined {
    const { tree } = this.#view.workspace;
    const file = this.#file;
    return isLinked(tree, file) ? pathOf(tree, file.dir, file.name) : undefined;
  }

  #call(operation: string, allowed = true): Call {
    const call = this.#view.call(operation, this.#openedAs);
    if (this.#file.closed || !allowed) throw call.error('EBADF');
    if (this.#file.lost) throw call.error('ESTALE', 'the file could not be stored');
    this.#checkConfined(call);
    return call;
  }

  #checkConfined(call: Call): void {
    if (call.root.length && (this.#realPath === undefined ? this.#strayed : this.path === undefined)) {
      throw call.error('ESTALE', 'the file has left the sandbox');
    }
  }

  #update(call: Call, edit: (entry: Entry, now: number) => Entry, rescue?: Step['rescue']): void {
    const { tree } = call;
    const file = this.#file;
    if (!isLinked(tree, file)) {
      this.#view.checkWritable(call);
      const orphan = edit(this.#entry, Date.now());
      for (const quota of this.#view.quotas) quota.check(call, orphan.size);
      tree.files.setOrphan(orphan);
      return;
    }
    const update = (): void => {
      if (!isLinked(tree, file)) throw call.error('ENOENT');
      this.#checkConfined(call);
      tree.put(file.dir, file.name, edit(file.entry, tree.now));
    };
    // A file that is still there keeps its id, so only a removed one can be rescued under it.
    this.#view.change(call, update, {
      file,
      rescue: (_, error) => !isLinked(tree, file) && !!rescue && rescue(tree, error),
    });
  }
}
