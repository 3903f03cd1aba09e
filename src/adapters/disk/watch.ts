// Decides when a pass is due, and over which paths. Events are only hints: a pass trusts nothing but what it sees.
import { ASYNC_DISPOSE, DISPOSE } from '../../common/dispose.js';
import { restate } from '../../common/fs-error.js';
import { isWithin, joinPath } from '../../common/paths.js';
import { FsError, type WatchEvent } from '../../index.js';
import { splitPath } from './handles.js';
import type { Pair, PassOptions } from './pass/job.js';
import { EVERYTHING } from './pass/pass.js';
import { SWAP_ENDING } from './pass/scan.js';
import type { DiskWatcher, DiskWatchOptions, SyncResult } from './types.js';

const DEFAULT_INTERVAL_MS = 5000;
/** A save is several events, so a pass waits this long after the first. */
const DELAY_MS = 25;
/** After a removal it waits for quiet, so that a folder that is being emptied is seen empty and not half so. */
const QUIET_MS = 250;
const MAX_WAIT_FOR_QUIET_MS = 5000;
/** After either, the user may have come back from another program. */
const WAKE_EVENTS = ['focus', 'visibilitychange'];

type RunPass = (paths: readonly string[], options: Partial<PassOptions>) => Promise<SyncResult>;

/** As much of `FileSystemObserver` as we use. TypeScript does not know it yet. */
interface ChangeRecord {
  readonly type: 'appeared' | 'disappeared' | 'modified' | 'moved' | 'unknown' | 'errored';
  readonly changedHandle?: FileSystemHandle | null;
  readonly relativePathComponents: readonly string[];
  readonly relativePathMovedFrom?: readonly string[] | null;
}

interface Observer {
  observe(handle: FileSystemHandle, options: { recursive: boolean }): Promise<void>;
  disconnect(): void;
}

const scope: Partial<Pick<Window, 'document' | 'addEventListener'>> & {
  FileSystemObserver?: new (listener: (records: ChangeRecord[]) => void) => Observer;
} = globalThis;

export class Watch implements DiskWatcher {
  readonly #pair: Pair;
  readonly #runPass: RunPass;
  readonly #options: DiskWatchOptions;
  readonly #life = new AbortController();
  #observer: Observer | undefined;
  #isObserving = false;
  readonly #due = new Set(EVERYTHING);
  #running: Promise<void> | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #intervalTimer: ReturnType<typeof setTimeout> | undefined;
  #removals: { readonly first: number; readonly last: number } | undefined;
  /** What the listener has been told of each path that is not in step. Undefined until a pass has succeeded. */
  #told: Map<string, { readonly what: string; readonly isProblem?: true }> | undefined;
  #lastError: string | undefined;

  constructor(pair: Pair, runPass: RunPass, options: DiskWatchOptions) {
    this.#pair = pair;
    this.#runPass = runPass;
    this.#options = options;
    const { signal } = this.#life;
    this.#watchStored();
    this.#observeDisk();
    pair.fs.addEventListener('close', () => void this.close(), { signal });
    // Only capturing meets the document's events on the window, but focus on an element is of no interest.
    for (const type of WAKE_EVENTS) {
      scope.addEventListener?.(type, () => this.#look(), { signal, capture: type !== 'focus' });
    }
    this.#schedule();
  }

  async close(): Promise<void> {
    this.#life.abort();
    this.#stopObserving();
    clearTimeout(this.#timer);
    clearTimeout(this.#intervalTimer);
    await this.#running;
  }

  [DISPOSE](): void {
    void this.close();
  }

  [ASYNC_DISPOSE](): Promise<void> {
    return this.close();
  }

  /** A folder that the first pass has yet to make is watched from above. */
  #watchStored(): void {
    const { fs, root } = this.#pair;
    let top = root;
    while (!fs.exists(top)) top = splitPath(top)[0] || '/';
    const realRoot = joinPath(fs.realpath(top), root.slice(top.length).replace(/^\//, ''));
    const listener = (events: WatchEvent[]): void => {
      for (const { type, path, oldPath = path } of events) {
        for (const each of [path, oldPath]) {
          const inner = realRoot === '/' ? each : each.slice(realRoot.length);
          if (isWithin(realRoot, each)) this.#hint('');
          else if (isWithin(each, realRoot)) this.#hint(inner, type === 'removed');
        }
      }
    };
    const watcher = fs.watch(top, listener, { recursive: true });
    this.#life.signal.addEventListener('abort', () => watcher.close());
  }

  /** It may fail, as without permission, and then the next look tries again. */
  #observeDisk(): void {
    if (this.#observer || !scope.FileSystemObserver) return;
    const observer = (this.#observer = new scope.FileSystemObserver((records) => this.#hear(records)));
    const onObserving = (): void => {
      if (this.#observer !== observer) return observer.disconnect();
      this.#isObserving = true;
      // The pass under way may have gone by a file that changed before this.
      this.#hint('');
    };
    observer.observe(this.#pair.handle, { recursive: true }).then(onObserving, () => this.#stopObserving());
  }

  #stopObserving(): void {
    this.#observer?.disconnect();
    this.#observer = undefined;
    this.#isObserving = false;
  }

  #hear(records: ChangeRecord[]): void {
    for (const { type, changedHandle, relativePathComponents, relativePathMovedFrom } of records) {
      if (type === 'errored') this.#stopObserving();
      if (type === 'errored' || type === 'unknown') this.#hint('');
      // What has changed in a folder has records of its own.
      else if (type !== 'modified' || changedHandle?.kind !== 'directory') {
        for (const names of [relativePathComponents, relativePathMovedFrom]) {
          const path = names?.map((name) => `/${name}`).join('');
          // A write that fails makes records too, and must not set itself off again.
          if (path !== undefined && !this.#told?.get(path)?.isProblem) this.#hint(path, type === 'disappeared');
        }
      }
    }
  }

  #look(): void {
    if (scope.document?.hidden) return;
    this.#observeDisk();
    this.#hint('');
  }

  #hint(path: string, isRemoval = false): void {
    const { excludes } = this.#pair;
    if (path.endsWith(SWAP_ENDING) || (excludes(path, false) && excludes(path, true))) return;
    this.#due.add(path);
    if (isRemoval) this.#removals = { first: this.#removals?.first ?? performance.now(), last: performance.now() };
    this.#schedule();
  }

  #schedule(delay = DELAY_MS): void {
    if (this.#timer !== undefined || this.#running || !this.#due.size || this.#life.signal.aborted) return;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      const { first = -Infinity, last = -Infinity } = this.#removals ?? {};
      const wait = Math.min(last + QUIET_MS, first + MAX_WAIT_FOR_QUIET_MS) - performance.now();
      if (wait > 0) return this.#schedule(wait);
      this.#removals = undefined;
      this.#running = this.#run().finally(() => {
        this.#running = undefined;
        this.#schedule();
      });
    }, delay);
  }

  async #run(): Promise<void> {
    const { signal } = this.#life;
    const { direction, onSync, onError = console.error } = this.#options;
    // A pass that failed has dropped its hints.
    const isWhole = this.#due.has('') || !this.#told;
    const paths = isWhole ? EVERYTHING : [...this.#due];
    this.#due.clear();
    if (isWhole) {
      clearTimeout(this.#intervalTimer);
      this.#intervalTimer = undefined;
    }
    // A listener that throws must not end the watch.
    const tell = (call: () => void): void => queueMicrotask(() => signal.aborted || call());
    try {
      const result = await this.#runPass(paths, { direction, signal });
      this.#lastError = undefined;
      if (this.#isNews(paths, result)) tell(() => onSync?.(result));
    } catch (thrown) {
      const error = thrown instanceof FsError ? thrown : restate(thrown, 'sync', this.#pair.root);
      if (error.message !== this.#lastError) tell(() => onError(error));
      this.#lastError = error.message;
      this.#told = undefined;
    }
    if (!signal.aborted) this.#intervalTimer ??= this.#afterInterval();
  }

  #afterInterval(): ReturnType<typeof setTimeout> {
    return setTimeout(() => {
      this.#intervalTimer = this.#afterInterval();
      if (!this.#isObserving || !this.#told) this.#look();
      // No event tells that a file is no longer locked, or that there is room again.
      else for (const path of this.#told.keys()) this.#hint(path);
    }, this.#options.interval ?? DEFAULT_INTERVAL_MS);
  }

  /** A conflict or problem that stays is news only once. */
  #isNews(paths: readonly string[], { changes, conflicts, problems }: SyncResult): boolean {
    const before = this.#told;
    const told = (this.#told = new Map(paths === EVERYTHING ? [] : before));
    for (const path of paths) told.delete(path);
    for (const { path, type } of conflicts) told.set(path, { what: type });
    for (const { path, code } of problems) told.set(path, { what: code, isProblem: true });
    return !before || changes.length > 0 || [...told].some(([path, { what }]) => before.get(path)?.what !== what);
  }
}
