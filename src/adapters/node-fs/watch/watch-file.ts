import { DISPOSE } from '../../../common/dispose.js';
import { inBackground } from '../../../common/pacing.js';
import type { FileSystem } from '../../../index.js';
import type { Context } from '../context.js';
import { attempt } from '../errors/system-error.js';
import { inLaterTask } from '../host.js';
import { Emitter } from '../objects/emitter.js';
import { toStats, zeroStats, type AnyStats, type Stats } from '../objects/stats.js';
import type { WatchFileOptions } from '../types.js';
import { INT32_MAX, toCallback, toInteger, UINT32_MAX } from '../values/checks.js';

const DEFAULT_INTERVAL = 5007;

/** Hears that a file has changed. Of a file that is missing, every number is 0. */
export type StatsListener<S = Stats> = (current: S, previous: S) => void;

/** What `watchFile` returns. All who watch one path share it, so `using` stops it for all of them. */
export interface StatWatcher extends Emitter<{ change: StatsListener; stop: () => void }>, Disposable {
  /** Under Node, lets the watcher keep the process alive. */
  ref(): this;
  /** Under Node, lets the process end despite the watcher. */
  unref(): this;
}

function differ(first: AnyStats, second: AnyStats): boolean {
  return (['ino', 'mode', 'size', 'mtimeMs', 'ctimeMs'] as const).some((field) => first[field] !== second[field]);
}

/** Calls `report` when the path has changed since the last look, and once when it turns out to be missing. */
function createLook(
  fs: FileSystem,
  path: string,
  bigint: boolean | undefined,
  report: StatsListener<AnyStats>,
): () => void {
  let lastSeen: AnyStats | undefined;
  let isMissing = false;
  return () => {
    const found = fs.tryStat(path);
    const current = found ? toStats(found, bigint) : zeroStats(bigint);
    const previous = lastSeen;
    const isNews = found ? isMissing || (previous && differ(current, previous)) : !isMissing;
    isMissing = !found;
    // A copy of its own, as a listener may assign to the one that it gets.
    if (found) lastSeen = toStats(found, bigint);
    if (isNews) report(current, previous ?? zeroStats(bigint));
  };
}

const TIMER = Symbol('timer');
const STOP = Symbol('stop');

/** Polls, as Node does: only that notices a path whose folder is yet to be made, or whose link is turned elsewhere. */
class Poller extends Emitter<{ change: StatsListener; stop: () => void }> implements StatWatcher {
  readonly [TIMER]: ReturnType<typeof setInterval>;
  [STOP]: (() => void) | undefined;

  constructor(fs: FileSystem, path: string, options: WatchFileOptions, forget: () => void) {
    super();
    const { bigint, persistent = true, interval = DEFAULT_INTERVAL } = options;
    const period = Math.min(toInteger(interval, 'interval', 0, UINT32_MAX), INT32_MAX);
    const look = createLook(fs, path, bigint, (...stats) => inLaterTask(() => this.emit('change', ...stats)));
    const stop = (): void => this.stop();
    look();
    this[TIMER] = setInterval(() => fs.closed || look(), period);
    this[STOP] = () => {
      clearInterval(this[TIMER]);
      fs.removeEventListener('close', stop);
      forget();
    };
    fs.addEventListener('close', stop);
    if (!persistent) this.unref();
  }

  stop(): void {
    if (!this[STOP]) return;
    this[STOP]();
    this[STOP] = undefined;
    this.removeAllListeners('change');
    queueMicrotask(() => this.emit('stop'));
  }

  ref(): this {
    (this[TIMER] as { ref?(): void }).ref?.();
    return this;
  }

  unref(): this {
    inBackground(this[TIMER]);
    return this;
  }

  [DISPOSE](): void {
    this.stop();
  }
}

export interface FileWatchCalls {
  watchFile: (filename: unknown, options?: unknown, listener?: unknown) => StatWatcher;
  unwatchFile: (filename: unknown, listener?: unknown) => void;
}

export function createFileWatchCalls(context: Context): FileWatchCalls {
  const pollers = new Map<string, Poller>();
  const resolve = (filename: unknown): string => {
    const path = context.path(filename);
    return attempt(() => path.resolved, 'watch', path.given);
  };

  return {
    watchFile(filename, second, third) {
      const path = resolve(filename);
      const hasOptions = typeof second === 'object' && second !== null;
      const listener = toCallback(hasOptions ? third : (second ?? third), 'listener');
      const start = (): Poller => new Poller(context.fs, path, hasOptions ? second : {}, () => pollers.delete(path));
      const poller = pollers.get(path) ?? attempt(start, 'watch', path);
      pollers.set(path, poller);
      return poller.on('change', listener);
    },
    unwatchFile(filename, listener) {
      const poller = pollers.get(resolve(filename));
      if (typeof listener === 'function') poller?.off('change', listener as StatsListener);
      else poller?.removeAllListeners('change');
      if (poller?.listenerCount('change') === 0) poller.stop();
    },
  };
}
