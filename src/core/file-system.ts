import { type Bytes, isData } from '../common/bytes.js';
import { ASYNC_DISPOSE } from '../common/dispose.js';
import { readOptions } from '../common/options.js';
import { isAsyncFunction } from '../common/promises.js';
import { decodeText, type TextOptions } from '../common/text.js';
import { checkMode, checkRange, checkSize, checkTimes, parseFlags } from './arguments.js';
import { blobsOf, checkReadable } from './contents/as-file.js';
import { preload } from './contents/preloading.js';
import { readNow, readRange, streamRange } from './contents/reading.js';
import { createWriteStream, writeData, writeSource } from './contents/writing.js';
import { FileHandle } from './file-handle.js';
import { openFile, type OpenMode } from './operations/files.js';
import * as RULES from './options.js';
import { type Entry, peekAt, READ, toStat } from './tree/entry.js';
import { type Follow, joinNames, lookUp, namesOf } from './tree/resolve.js';
import type {
  ByteRange,
  Data,
  DirectoryEntry,
  FileSystemEventMap,
  OpenFlags,
  OpenOptions,
  Preload,
  Problem,
  SandboxOptions,
  Source,
  Stat,
  Times,
  Usage,
  Watcher,
  WatchEvent,
  WriteOptions,
} from './types.js';
import type { Call } from './views/call.js';
import { openSandbox } from './views/sandbox.js';
import { takeSnapshot } from './views/snapshot.js';
import { runTransaction } from './views/transaction.js';
import { SYNCHRONOUS_ONLY, type View } from './views/view.js';
import { startWatching } from './watch/watcher.js';

const FOR_READING: OpenMode = { read: true };

const stayKnown = (): void => undefined;

type Listen = <Type extends keyof FileSystemEventMap>(
  type: Type,
  listener: (event: FileSystemEventMap[Type]) => void,
  options?: Parameters<EventTarget['addEventListener']>[2],
) => void;

/**
 * A mounted file system, or a sandbox, snapshot or transaction within one.
 *
 * Names and metadata are synchronous: a change is visible at once and its commit starts by itself.
 * A promise for a change resolves when the change is stored. Every failure is an `FsError`.
 * Relative paths start at the root.
 */
export class FileSystem extends EventTarget {
  /** Listens for `error`, `conflict` or `close`. */
  declare addEventListener: Listen & EventTarget['addEventListener'];
  declare removeEventListener: Listen & EventTarget['removeEventListener'];
  /** The name it was mounted under. */
  readonly name: string;
  /** Whether mounting found nothing stored: a first visit, or the browser has evicted the data. */
  readonly isNew: boolean;
  readonly readOnly: boolean;
  readonly #view: View;
  readonly #flush: (call: Call) => Promise<void>;

  private constructor(view: View) {
    super();
    view.events = this;
    this.name = view.backend.name;
    this.isNew = view.backend.isNew;
    this.readOnly = view.readOnly;
    this.#view = view;
    this.#flush = view.newFlusher();
  }

  static {
    // A parent keeps a derived file system alive, to tell it of its closing, only once someone listens for that.
    this.prototype.addEventListener = function (
      this: FileSystem,
      ...args: Parameters<EventTarget['addEventListener']>
    ) {
      this.#view.noteListener(args[0]);
      if (args[0] === 'close') this.#view.onClose(stayKnown);
      (Object.getPrototypeOf(FileSystem.prototype) as EventTarget).addEventListener.apply(this, args);
    } as FileSystem['addEventListener'];
  }

  /** @internal */
  static over(view: View): FileSystem {
    return new FileSystem(view);
  }

  /** @internal For `viewOf`, which checks its argument. */
  static viewOf(fs: FileSystem): View {
    return fs.#view;
  }

  /** Whether any change of this mount still waits to be stored. For a `beforeunload` listener. */
  get hasUnstoredChanges(): boolean {
    return this.#view.backend.hasUnstoredChanges;
  }

  get closed(): boolean {
    return this.#view.closed;
  }

  /** Describes what a path leads to, following links. */
  stat(path: string): Stat {
    return toStat(this.#view.call('stat', path).find('always').entry);
  }

  /** Like `stat`, but describes a link itself. */
  lstat(path: string): Stat {
    return toStat(this.#view.call('lstat', path).find('with-slash').entry);
  }

  /** Like `stat`, but gives undefined where the path leads nowhere. */
  tryStat(path: string): Stat | undefined {
    const entry = this.#tryFind(path, 'always');
    return entry && toStat(entry);
  }

  /** Like `lstat`, but gives undefined where the path leads nowhere. */
  tryLstat(path: string): Stat | undefined {
    const entry = this.#tryFind(path, 'with-slash');
    return entry && toStat(entry);
  }

  /**
   * Like `tryLstat`, or with `followLinks` like `tryStat`, for code that looks before every write. After a `stat`, the
   * next change moves the times on even if the clock has not moved. After this it need not, so they do not run ahead.
   */
  peek(path: string, options?: { followLinks?: boolean }): Stat | undefined {
    const { followLinks } = readOptions({ operation: 'peek' }, options, RULES.PEEK);
    const entry = this.#tryFind(path, followLinks ? 'always' : 'with-slash');
    return entry && peekAt(entry);
  }

  /** Whether the path leads to something. A dangling link does not. */
  exists(path: string): boolean {
    return !!this.#tryFind(path, 'always');
  }

  /** A folder's names and their types, in no particular order. */
  list(path: string): DirectoryEntry[];
  list(path: string, options?: unknown): DirectoryEntry[] {
    const call = this.#view.call('list', path);
    readOptions(call, options, RULES.LIST);
    const { entry } = call.findFolder();
    call.need(entry, READ);
    const entries: DirectoryEntry[] = [];
    call.editor.each(entry.id, ({ type }, name) => entries.push({ name, type }));
    return entries;
  }

  /** A link's target, as it was given. */
  readlink(path: string): string {
    const call = this.#view.call('readlink', path);
    const { entry } = call.find('with-slash');
    if (entry.type !== 'symlink') throw call.error('EINVAL', 'not a symbolic link');
    return entry.target;
  }

  /** The absolute path without links, `.` or `..`. */
  realpath(path: string): string {
    return joinNames(namesOf(this.#view.call('realpath', path).find('always')));
  }

  /** Makes a folder. `recursive` makes missing parents too, accepts a folder that exists, and returns the first one made. */
  mkdir(path: string, options?: { recursive?: boolean; mode?: number }): string | undefined {
    const call = this.#view.call('mkdir', path);
    const { recursive, mode } = readOptions(call, options, RULES.MKDIR);
    return this.#view.change(call, { kind: 'mkdir', mode, recursive });
  }

  /** Makes a symbolic link at `path`. */
  symlink(target: string, path: string): void {
    this.#view.change(this.#view.call('symlink', path), { kind: 'symlink', target });
  }

  /** Moves a file, link or folder. It replaces what is at `to` unless `overwrite` is false. */
  rename(from: string, to: string, options?: { overwrite?: boolean }): void {
    const call = this.#view.call('rename', from, to);
    this.#view.change(call, { kind: 'rename', ...readOptions(call, options, RULES.RENAME) });
  }

  /** Copies a file, or with `recursive` a whole folder, without reading any contents. */
  copy(from: string, to: string, options?: { recursive?: boolean; overwrite?: boolean }): void {
    const call = this.#view.call('copy', from, to);
    this.#view.change(call, { kind: 'copy', ...readOptions(call, options, RULES.COPY) });
  }

  /** Removes a file, link or empty folder. `recursive` removes a full folder, all or nothing; `force` accepts a missing path. */
  remove(path: string, options?: { recursive?: boolean; force?: boolean }): void {
    const call = this.#view.call('remove', path);
    this.#view.change(call, { kind: 'remove', ...readOptions(call, options, RULES.REMOVE) });
  }

  /** Removes a file or link, never a folder. */
  unlink(path: string): void {
    this.#view.change(this.#view.call('unlink', path), { kind: 'unlink' });
  }

  /** Removes an empty folder, nothing else. */
  rmdir(path: string): void {
    this.#view.change(this.#view.call('rmdir', path), { kind: 'rmdir' });
  }

  /** Sets the permission bits. The owner's are enforced. */
  chmod(path: string, mode: number): void {
    const call = this.#view.call('chmod', path);
    this.#view.change(call, { kind: 'setAttributes', attributes: { mode: checkMode(call, mode) }, follow: 'always' });
  }

  /** Sets times, to the millisecond. With `followLinks: false` it sets a link's own. */
  setTimes(path: string, times: Times, options?: { followLinks?: boolean }): void {
    const call = this.#view.call('setTimes', path);
    const attributes = checkTimes(call, times);
    const follow = readOptions(call, options, RULES.SET_TIMES).followLinks === false ? 'with-slash' : 'always';
    this.#view.change(call, { kind: 'setAttributes', attributes, follow });
  }

  /** Cuts a file to `size`, or pads it with zeros. */
  truncate(path: string, size = 0): void {
    const call = this.#view.call('truncate', path);
    this.#view.change(call, { kind: 'truncate', size: checkSize(call, size) });
  }

  /** Opens a file for positional reads and writes. */
  open(path: string, flags?: OpenFlags | OpenOptions): FileHandle;
  open(path: string, flags: OpenFlags | OpenOptions = 'r', third?: unknown): FileHandle {
    const call = this.#view.call('open', path);
    const { mode } = readOptions(call, third, RULES.AFTER_FLAGS);
    return FileHandle.open(this.#view, call, parseFlags(call, flags, mode));
  }

  /** Reads a file, or a range of it, as it is at the call. */
  async readFile(path: string, range?: ByteRange): Promise<Bytes> {
    const call = this.#view.call('readFile', path);
    const latest = (): Entry => openFile(call, FOR_READING).entry;
    return readRange(
      this.#view,
      call,
      openFile(call, FOR_READING),
      checkRange(call, readOptions(call, range, RULES.RANGE)),
      latest,
    );
  }

  /** Reads a file as text: UTF-8, unless a byte order mark or `encoding` says otherwise. UTF-8's own mark is kept. */
  async readText(path: string, options?: TextOptions): Promise<string> {
    const reader = { operation: 'readText', path, keepsUtf8Mark: true };
    const own = readOptions(reader, options, RULES.TEXT);
    return decodeText(await this.readFile(path), own, reader);
  }

  /** Reads a file at once. That needs a `preload` above it, a mount with `syncReads`, or memory storage. */
  readFileSync(path: string): Bytes;
  readFileSync(path: string, options?: unknown): Bytes {
    const call = this.#view.call('readFileSync', path);
    readOptions(call, options, RULES.WHOLE_FILE);
    const file = openFile(call, FOR_READING);
    return readNow(this.#view, call, file, file.entry.contents);
  }

  /** Makes or replaces a file, never in part. A string or bytes are visible at once, a Blob or stream when it ends. */
  async writeFile(path: string, source: Source, options?: WriteOptions): Promise<void> {
    const view = this.#view;
    const call = view.call('writeFile', path);
    view.checkMayWait(call);
    const own = readOptions(call, options, RULES.forWriting(source));
    return isData(source)
      ? view.atomic(call, () => writeData(view, call, source, own))
      : writeSource(view, call, source, own);
  }

  /** Like `writeFile`, without waiting for storage. */
  writeFileSync(path: string, data: Data, options?: WriteOptions): void {
    const call = this.#view.call('writeFile', path);
    writeData(this.#view, call, data, readOptions(call, options, RULES.forWriting(data)));
  }

  /** Streams a file, or a range of it, as it is at the call. */
  createReadStream(path: string, range?: ByteRange): ReadableStream<Bytes> {
    const call = this.#view.call('createReadStream', path);
    const file = openFile(call, FOR_READING);
    return streamRange(this.#view, call, file, checkRange(call, readOptions(call, range, RULES.RANGE)), () =>
      this.#tryFind(path, 'always'),
    );
  }

  /**
   * The file as it is at the call, for what takes a `File` or `Blob`. It is made of the stored Blobs without reading
   * them, so their checksums are not verified. It stays valid when the file is changed, removed or compacted.
   */
  async getFile(path: string, options?: { type?: string }): Promise<File> {
    const call = this.#view.call('getFile', path);
    const { type = '' } = readOptions(call, options, RULES.GET_FILE);
    const file = openFile(call, FOR_READING);
    const lastModified = toStat(file.entry).mtimeMs;
    const parts = await blobsOf(this.#view, call, file, () => this.#tryFind(path, 'always'));
    const name = path.slice(path.lastIndexOf('/') + 1);
    return checkReadable(call, new File(parts, name, { type, lastModified }));
  }

  /** A stream whose contents become the file, whole, when it is closed. Aborting it changes nothing. */
  createWriteStream(path: string, options?: WriteOptions): WritableStream<Data> {
    const call = this.#view.call('createWriteStream', path);
    return createWriteStream(this.#view, call, readOptions(call, options, RULES.WRITE));
  }

  /**
   * Makes the synchronous calls in `changes` now, as one change, and resolves when it is stored.
   * A throw undoes them. If another tab got in first and they no longer apply, it rejects with the usual code.
   */
  async atomic<T>(changes: () => T): Promise<T> {
    const call = this.#view.call('atomic');
    // What it did after its first `await` could not be undone, so it must not begin.
    if (isAsyncFunction(changes)) throw call.error('EINVAL', SYNCHRONOUS_ONLY);
    return this.#view.atomic(call, changes);
  }

  /**
   * Runs `body` on a private view, and stores its changes as one. A throw undoes them.
   * If something it read has changed meanwhile it runs again, 64 times at most by default, and then gives `EAGAIN`.
   */
  async transaction<T>(body: (tx: FileSystem) => T | Promise<T>, options?: { attempts?: number }): Promise<T> {
    const run = (view: View): T | Promise<T> => body(new FileSystem(view));
    const { attempts } = readOptions({ operation: 'transaction' }, options, RULES.TRANSACTION);
    return runTransaction(this.#view, run, attempts ?? undefined);
  }

  /**
   * Waits until all changes so far are stored and this tab is up to date. It rejects, once, if changes that were already
   * answered have been lost since the last call: their commit failed, or their bytes could be kept nowhere.
   * A change that is dropped or moved to `lost+found` after a conflict gives a `conflict` event instead.
   */
  async flush(): Promise<void> {
    return this.#flush(this.#view.call('flush'));
  }

  /** Takes in what other tabs have stored, without waiting to be told. */
  async refresh(): Promise<void> {
    this.#view.call('refresh');
    return this.#view.backend.refresh();
  }

  /** Reports stored changes, from any tab, to a path and its children; with `recursive`, to everything below. */
  watch(path: string, listener: (events: WatchEvent[]) => void, options?: { recursive?: boolean }): Watcher {
    const call = this.#view.call('watch', path);
    if (typeof listener !== 'function') throw call.error('EINVAL', 'the listener comes second, and must be a function');
    return startWatching(this.#view, call, listener, !!readOptions(call, options, RULES.WATCH).recursive);
  }

  /** A file system whose root is that folder. No path or link leads out of it. */
  sandbox(path: string, options?: SandboxOptions): FileSystem {
    const call = this.#view.call('sandbox', path);
    return new FileSystem(openSandbox(this.#view, call, readOptions(call, options, RULES.SANDBOX)));
  }

  /**
   * A read-only file system whose root is that folder as it is now. Close it to let its old contents go.
   * With `force`, everything in it can be read, whatever its mode.
   */
  snapshot(path = '/', options?: { force?: boolean }): FileSystem {
    const call = this.#view.call('snapshot', path);
    return new FileSystem(takeSnapshot(this.#view, call, !!readOptions(call, options, RULES.SNAPSHOT).force));
  }

  /**
   * Keeps the contents at and below a path in memory for `readFileSync`, through later changes too,
   * until the result is closed or this file system closes.
   */
  async preload(path: string): Promise<Preload> {
    return preload(this.#view, this.#view.call('preload', path));
  }

  /** How much the files take, and how much the quotas leave. */
  async usage(): Promise<Usage> {
    const { backend, quotas, root } = this.#view;
    const call = this.#view.call('usage');
    const { editor } = call;
    const available = await backend.availableBytes();
    const room = Math.min(available, ...quotas.map((quota) => quota.limit.bytes - quota.used(editor).bytes));
    const used = root.depth ? editor.tallies.of(call.find('always', '/').entry.id).bytes : editor.totalBytes;
    return { used, available: Math.max(room, 0) };
  }

  /** Asks the browser not to evict this origin's storage, and tells whether it agreed. */
  async persist(): Promise<boolean> {
    return this.#view.backend.persist();
  }

  /** Gives dead space back now. It also happens by itself. */
  async compact(): Promise<void> {
    this.#view.checkWritable(this.#view.call('compact'));
    return this.#view.backend.compact();
  }

  /** Reads and verifies all that is stored. The list is empty when it is sound. */
  async check(): Promise<Problem[]> {
    const view = this.#view;
    view.call('check');
    return (await view.backend.check()).flatMap(({ path, message }) => {
      const inner = path && view.innerPath(path);
      return inner === undefined ? [] : [{ path: inner, message }];
    });
  }

  /** Flushes, and closes it with all that was derived from it. What it was derived from stays open. */
  async close(): Promise<void> {
    const view = this.#view;
    const flushed = view.closed ? undefined : this.flush();
    view.close();
    await Promise.all([flushed?.catch(() => undefined), !view.parent && view.backend.close()]);
    return flushed;
  }

  [ASYNC_DISPOSE](): Promise<void> {
    return this.close();
  }

  #tryFind(path: string, follow: Follow): Entry | undefined {
    const { editor, root } = this.#view.call('stat', path);
    const found = lookUp(editor, root, path, follow);
    return typeof found === 'string' ? undefined : found.entry;
  }
}
