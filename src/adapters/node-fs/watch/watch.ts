import { DISPOSE } from '../../../common/dispose.js';
import { FsError } from '../../../common/fs-error.js';
import type { FileSystem, Watcher, WatchEvent } from '../../../index.js';
import { tryInspect } from '../calls/look-up.js';
import type { Context } from '../context.js';
import { refusal, throwIfAborted, wrongValue } from '../errors/refusals.js';
import { translate } from '../errors/system-error.js';
import { warn } from '../host.js';
import { Emitter } from '../objects/emitter.js';
import { toOptions, type CheckedOptions } from '../values/arguments.js';
import { toBoolean, toFields, toInteger } from '../values/checks.js';
import { toName } from '../values/encodings.js';
import type { Path } from '../values/paths.js';
import { toIgnoreTest } from './ignore.js';

/** A stored change: `'rename'` when a name appears or disappears, `'change'` when contents or metadata do. */
export interface FileChange {
  eventType: 'rename' | 'change';
  /** Relative to the watched folder; for the watched entry itself, its name. */
  filename: string;
}

/** Hears of one {@link FileChange}. */
export type WatchListener = (eventType: FileChange['eventType'], filename: string) => void;

/** The events of an {@link FSWatcher}. `error` never fires. */
export interface FSWatcherEvents {
  change: WatchListener;
  close: () => void;
  error: (error: Error) => void;
}

/** What `watch` returns. */
export interface FSWatcher extends Emitter<FSWatcherEvents>, Disposable {
  /** Stops watching. So does closing the file system. */
  close(): void;
  /** Without effect: a watcher keeps no page or process alive. */
  ref(): this;
  /** Without effect: a watcher keeps no page or process alive. */
  unref(): this;
}

/** Gives nothing for a missing path that `throwIfNoEntry` excuses. As in Node, that watcher stays silent. */
function watchChanges(
  fs: FileSystem,
  path: Path,
  options: CheckedOptions,
  listener: WatchListener,
): Watcher | undefined {
  const isIgnored = toIgnoreTest(options.ignore);
  if (options.throwIfNoEntry === false && !tryInspect(fs, 'stat', path)) return undefined;
  const root = fs.realpath(path.full);
  const inside = root === '/' ? root : `${root}/`;
  const recursive = Boolean(options.recursive);
  const report = (eventType: FileChange['eventType'], changed: string): void => {
    if (changed !== root && !changed.startsWith(inside)) return;
    const name = changed.slice(changed === root ? root.lastIndexOf('/') + 1 : inside.length);
    // One end of a move may lie deeper than what is watched.
    if ((recursive || !name.includes('/')) && !isIgnored(name))
      listener(eventType, toName(name, options.encoding) as string);
  };
  const restate = ({ type, path, oldPath, entryType }: WatchEvent): void => {
    if (oldPath !== undefined) report('rename', oldPath);
    report(type === 'changed' ? 'change' : 'rename', path);
    // On Linux a file is made empty and then written, and some programs hear only the second.
    if (type === 'created' && entryType === 'file' && !recursive && !fs.closed && fs.peek(path)?.size)
      report('change', path);
  };
  return fs.watch(root, (events) => events.forEach(restate), { recursive });
}

/** A symbol, not a private field, so that the methods work through a `Proxy`. */
const STOP = Symbol('stop');

class ChangeWatcher extends Emitter<FSWatcherEvents> implements FSWatcher {
  [STOP]: (() => void) | undefined;

  constructor(fs: FileSystem, path: Path, options: CheckedOptions) {
    super();
    const { signal } = options;
    const emit: WatchListener = (...change) => this[STOP] && this.emit('change', ...change);
    const watcher = watchChanges(fs, path, options, emit);
    const close = (): void => this.close();
    this[STOP] = () => {
      watcher?.close();
      signal?.removeEventListener('abort', close);
      fs.removeEventListener('close', close);
    };
    signal?.addEventListener('abort', close);
    fs.addEventListener('close', close);
    if (signal?.aborted) close();
  }

  close(): void {
    if (!this[STOP]) return;
    this[STOP]();
    this[STOP] = undefined;
    queueMicrotask(() => this.emit('close'));
  }

  ref(): this {
    return this;
  }

  unref(): this {
    return this;
  }

  [DISPOSE](): void {
    this.close();
  }
}

function checkSwitches({ persistent, recursive }: CheckedOptions): void {
  toBoolean(persistent ?? true, 'options.persistent');
  toBoolean(recursive ?? false, 'options.recursive');
}

export function watch(context: Context, filename: unknown, second?: unknown, third?: unknown): FSWatcher {
  const options = toOptions(second);
  if (options.recursive) checkSwitches(options);
  const path = context.path(filename, 'filename');
  const listener = (typeof second === 'function' ? second : third) as WatchListener | undefined;
  let watcher: FSWatcher;
  try {
    watcher = new ChangeWatcher(context.fs, path, options);
  } catch (error) {
    if (!(error instanceof FsError)) throw error;
    throw Object.assign(translate(error, 'watch', path.given) as Error, { filename: path.given });
  }
  return listener ? watcher.on('change', listener) : watcher;
}

/** Node keeps 2,048 changes by default. Here one commit can bring more at once, and none is dropped unasked. */
function toQueueLimit({ maxQueue, overflow = 'ignore' }: CheckedOptions): { max: number; fails: boolean } {
  const max = maxQueue === undefined ? Infinity : toInteger(maxQueue, 'options.maxQueue', Number.MIN_SAFE_INTEGER);
  if (overflow !== 'ignore' && overflow !== 'error') {
    throw wrongValue('options.overflow', "must be one of: 'ignore', 'error'", overflow);
  }
  return { max, fails: overflow === 'error' };
}

/** `promises.watch`. As in Node it starts with the first `next()`; changes queue up while the loop's body runs. */
export async function* watchAsync(
  context: Context,
  path: unknown,
  given: unknown = {},
): AsyncGenerator<FileChange, void> {
  context.path(path);
  const options = toOptions(toFields(given));
  checkSwitches(options);
  const limit = toQueueLimit(options);
  const { signal } = options;
  throwIfAborted(signal);
  const queue: FileChange[] = [];
  let closed = false;
  let hasOverflowed = false;
  let wake: (() => void) | undefined;
  const watcher = watch(context, path, options)
    .on('change', (eventType, filename) => {
      if (queue.length < limit.max) queue.push({ eventType, filename });
      else if (limit.fails) hasOverflowed = true;
      else warn('fs.watch maxQueue exceeded');
      wake?.();
    })
    .on('close', () => {
      closed = true;
      wake?.();
    });
  const throwIfStopped = (): void => {
    throwIfAborted(signal);
    if (hasOverflowed) throw refusal('ERR_FS_WATCH_QUEUE_OVERFLOW', `fs.watch() queued more than ${limit.max} events`);
  };
  try {
    while (!closed || queue.length > 0) {
      if (queue.length === 0) await new Promise<void>((resolve) => (wake = resolve));
      throwIfStopped();
      for (const change of queue.splice(0)) {
        yield change;
        throwIfStopped();
      }
    }
    throwIfStopped();
  } finally {
    watcher.close();
  }
}
