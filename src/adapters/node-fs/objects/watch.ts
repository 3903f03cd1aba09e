import type { FileSystem, Watcher } from '../../../index.js';
import { toOptions, toPath } from '../values/arguments.js';
import { toName } from '../values/encodings.js';
import { attempt, throwIfAborted } from '../errors.js';
import type { Options, PathLike, WatchOptions } from '../types.js';

/** A stored change: `'rename'` when a name appears or disappears, `'change'` when contents or metadata do. */
export interface FileChange {
  eventType: 'rename' | 'change';
  /** Relative to the watched folder; for the watched entry itself, its name. */
  filename: string;
}

/** Hears of one {@link FileChange}. */
export type WatchListener = (eventType: FileChange['eventType'], filename: string) => void;

/** The events of an {@link FSWatcher}. `error` is accepted, and never fires. */
export interface FSWatcherEvents {
  change: WatchListener;
  close: () => void;
  error: (error: Error) => void;
}

function watchChanges(fs: FileSystem, path: string, options: WatchOptions, listener: WatchListener): Watcher {
  const root = fs.realpath(path);
  const inside = root === '/' ? root : `${root}/`;
  const report = (eventType: FileChange['eventType'], changed: string): void => {
    if (changed !== root && !changed.startsWith(inside)) return;
    const name = changed.slice(changed === root ? root.lastIndexOf('/') + 1 : inside.length);
    // One end of a move may lie deeper than what is watched.
    if (options.recursive || !name.includes('/')) listener(eventType, toName(name, options.encoding) as string);
  };
  return fs.watch(
    root,
    (events) => {
      for (const { type, path, oldPath } of events) {
        if (oldPath !== undefined) report('rename', oldPath);
        report(type === 'changed' ? 'change' : 'rename', path);
      }
    },
    { recursive: options.recursive },
  );
}

interface Subscription {
  event: keyof FSWatcherEvents;
  listener: FSWatcherEvents[keyof FSWatcherEvents];
  once: boolean;
}

/** What `watch` returns: the part of Node's `FSWatcher` that needs no `EventEmitter`. */
export class FSWatcher {
  #subscriptions: Subscription[] = [];
  #stop: (() => void) | undefined;

  /** @internal */
  constructor(fs: FileSystem, given: PathLike, settings: Options<WatchOptions>) {
    const path = toPath(given);
    const options = toOptions(settings);
    const emit: WatchListener = (...change) => this.#stop && this.#emit('change', change);
    const watcher = attempt(() => watchChanges(fs, path, options, emit), 'watch', path);
    const close = (): void => this.close();
    this.#stop = () => {
      watcher.close();
      options.signal?.removeEventListener('abort', close);
      fs.removeEventListener('close', close);
    };
    options.signal?.addEventListener('abort', close);
    fs.addEventListener('close', close);
    if (options.signal?.aborted) close();
  }

  /** Adds a listener. */
  on<E extends keyof FSWatcherEvents>(event: E, listener: FSWatcherEvents[E]): this {
    this.#subscriptions.push({ event, listener, once: false });
    return this;
  }

  /** Adds a listener for the next event only. */
  once<E extends keyof FSWatcherEvents>(event: E, listener: FSWatcherEvents[E]): this {
    this.#subscriptions.push({ event, listener, once: true });
    return this;
  }

  /** Removes a listener. */
  off<E extends keyof FSWatcherEvents>(event: E, listener: FSWatcherEvents[E]): this {
    this.#subscriptions = this.#subscriptions.filter((each) => each.event !== event || each.listener !== listener);
    return this;
  }

  /** Stops watching. So does closing the file system. */
  close(): void {
    if (!this.#stop) return;
    this.#stop();
    this.#stop = undefined;
    queueMicrotask(() => this.#emit('close', []));
  }

  /** Without effect: a watcher keeps no page alive. */
  ref(): this {
    return this;
  }

  /** Without effect: a watcher keeps no page alive. */
  unref(): this {
    return this;
  }

  #emit(event: keyof FSWatcherEvents, values: unknown[]): void {
    const due = this.#subscriptions.filter((each) => each.event === event);
    this.#subscriptions = this.#subscriptions.filter((each) => each.event !== event || !each.once);
    for (const { listener } of due) Reflect.apply(listener, this, values);
  }
}

/** `promises.watch`. As in Node it starts with the first `next()`; changes queue up while the loop's body runs. */
export async function* watchAsync(
  fs: FileSystem,
  path: PathLike,
  options: Options<WatchOptions>,
): AsyncGenerator<FileChange, void> {
  const { signal } = toOptions(options);
  const queue: FileChange[] = [];
  let closed = false;
  let wake: (() => void) | undefined;
  const watcher = new FSWatcher(fs, path, options)
    .on('change', (eventType, filename) => {
      queue.push({ eventType, filename });
      wake?.();
    })
    .on('close', () => {
      closed = true;
      wake?.();
    });
  try {
    while (!closed || queue.length > 0) {
      if (queue.length === 0) await new Promise<void>((resolve) => (wake = resolve));
      for (const change of queue.splice(0)) {
        throwIfAborted(signal);
        yield change;
      }
    }
    throwIfAborted(signal);
  } finally {
    watcher.close();
  }
}
