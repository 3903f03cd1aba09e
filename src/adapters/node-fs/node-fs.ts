import { onlyIf, type OptionRules, readOptions, refusing } from '../../common/options.js';
import type { FileSystem } from '../../index.js';
import { openAsBlob } from './calls/contents.js';
import { constants } from './constants.js';
import { Context, type BindingOptions } from './context.js';
import { wrongType } from './errors/refusals.js';
import { createCallbackCalls, type CallbackCalls } from './forms/callbacks.js';
import type { NodeFsPromises } from './forms/promise-types.js';
import { createPromises } from './forms/promises.js';
import type { DescriptorCalls, PathCalls } from './forms/sync-types.js';
import { createSyncCalls } from './forms/sync.js';
import { builtIn } from './host.js';
import type { NodesModule, NodesResult } from './node-types.js';
import { DirHandle, type Dir } from './objects/dir.js';
import { Dirent } from './objects/dirent.js';
import { Stats, type StatsFor } from './objects/stats.js';
import { createStreamCalls } from './streams/streams.js';
import type { StreamCalls, StreamModule } from './streams/types.js';
import type { Options, PathLike, TimeLike, WatchFileOptions, WatchOptions } from './types.js';
import { toSeconds } from './values/arguments.js';
import { createFileWatchCalls, type StatsListener, type StatWatcher } from './watch/watch-file.js';
import { watch, type FSWatcher, type WatchListener } from './watch/watch.js';

/** A stand-in for the `node:fs` module. Its functions need no `this`, so they can be destructured. */
export type NodeFs = NodeFsCalls & (unknown extends NodesModule ? MissingOnLinux : NodesModule);

/** Node's types have these, and so would clash with them. */
export interface MissingOnLinux {
  lchmod: undefined;
  lchmodSync: undefined;
}

/** The members of {@link NodeFs}. */
export interface NodeFsCalls
  extends
    PathCalls,
    DescriptorCalls,
    CallbackCalls,
    StreamCalls,
    Pick<typeof constants, `${'F' | 'R' | 'W' | 'X'}_OK`> {
  /** The stand-in for `node:fs/promises`. */
  promises: NodeFsPromises;
  /** Flag and mode values, as on Linux. */
  constants: typeof constants;
  /** The class of what `stat` gives. */
  Stats: typeof Stats;
  /** The class of what `readdir` gives with `withFileTypes`. */
  Dirent: typeof Dirent;
  /** The class of what `opendir` gives, for `instanceof`. */
  Dir: abstract new (...args: never) => Dir;
  /** A Blob of the file as it is at the call. */
  openAsBlob: (path: PathLike, options?: { type?: string }) => Promise<Blob>;
  /** Reports stored changes to a file or folder, also those of other tabs. */
  watch: (
    path: PathLike,
    options?: Options<WatchOptions> | WatchListener,
    listener?: WatchListener,
  ) => FSWatcher & NodesResult<NodesModule, 'watch'>;
  /** Looks at a path at intervals, and reports when its `Stats` have changed. The path need not exist. */
  watchFile: {
    (path: PathLike, listener: StatsListener): StatWatcher;
    <const O extends WatchFileOptions>(path: PathLike, options: O, listener: StatsListener<StatsFor<O>>): StatWatcher;
  };
  /** Removes one listener of `watchFile`, or all of them. */
  unwatchFile: (path: PathLike, listener?: StatsListener<never>) => void;
  /** A time as `utimes` reads it, in seconds. */
  _toUnixTimestamp: (time: TimeLike, name?: string) => number;
}

export interface NodeFsOptions extends BindingOptions {
  /** The `readable-stream` package, for `createReadStream` and `createWriteStream` where Node's `stream` is missing. */
  stream?: StreamModule;
}

export const OPTIONS: OptionRules<NodeFsOptions> = {
  defaults: { cwd: '/', link: 'refuse', stream: undefined },
  borrowed: {
    ...refusing('pass a sandbox', 'root', 'maxBytes', 'maxEntries', 'quota'),
    readOnly: onlyIf(false, 'pass a read-only sandbox'),
  },
};

/** Fills `context.module`, which works once the context is bound to a file system. */
export function assemble(context: Context, stream: StreamModule | undefined): NodeFs {
  const { F_OK, R_OK, W_OK, X_OK } = constants;
  const calls: Omit<NodeFsCalls, keyof StreamCalls> & MissingOnLinux = {
    ...createSyncCalls(context),
    ...createCallbackCalls(context),
    ...createFileWatchCalls(context),
    // isomorphic-git finds this only as an own, enumerable property.
    promises: createPromises(context),
    constants,
    F_OK,
    R_OK,
    W_OK,
    X_OK,
    Stats,
    Dirent,
    Dir: DirHandle,
    openAsBlob: (path, options) => openAsBlob(context, path, options),
    watch: (path, options, listener) => watch(context, path, options, listener) as ReturnType<NodeFsCalls['watch']>,
    lchmod: undefined,
    lchmodSync: undefined,
    _toUnixTimestamp: toSeconds,
  };
  const module = Object.assign(context.module, calls);
  for (const name of ['F_OK', 'R_OK', 'W_OK', 'X_OK']) Object.defineProperty(module, name, { writable: false });
  // Last, as streams note which calls are the module's own.
  return Object.assign(module, createStreamCalls(context, stream));
}

/** Gives a file system, sandbox or transaction the API of `node:fs`. */
export function createNodeFs(fs: FileSystem, options: NodeFsOptions = {}): NodeFs {
  const { stream = builtIn<StreamModule>('stream'), ...binding } = readOptions(
    { operation: 'createNodeFs' },
    options,
    OPTIONS,
  );
  if (stream && (typeof stream.Readable !== 'function' || typeof stream.Writable !== 'function')) {
    throw wrongType('options.stream', 'a module with Readable and Writable', stream);
  }
  const context = new Context();
  context.bind(fs, binding);
  return assemble(context, stream);
}
