import type { FileSystem } from '../../index.js';
import { createCallbackCalls, type CallbackCalls } from './calls/callbacks.js';
import { constants } from './constants.js';
import { createDescriptorCalls, type DescriptorCalls } from './calls/descriptor-calls.js';
import { Dir, Dirent } from './objects/directories.js';
import { Descriptors } from './objects/open-file.js';
import { createPathCalls, type PathCalls } from './calls/path-calls.js';
import { createPromises, type NodeFsPromises } from './calls/promises.js';
import { Stats } from './objects/stats.js';
import type { Options, PathLike, WatchOptions } from './types.js';
import { FSWatcher, type WatchListener } from './objects/watch.js';

/** A stand-in for the `node:fs` module. Its functions need no `this`, so they can be destructured. */
export interface NodeFs extends PathCalls, DescriptorCalls, CallbackCalls {
  /** The stand-in for `node:fs/promises`. */
  promises: NodeFsPromises;
  /** Flag and mode values, as on Linux. */
  constants: typeof constants;
  /** The class of what `stat` gives, for `instanceof`. */
  Stats: typeof Stats;
  /** The class of what `readdir` gives with `withFileTypes`. */
  Dirent: typeof Dirent;
  /** The class of what `opendir` gives. */
  Dir: typeof Dir;
  /** Reports stored changes to a file or folder, also those of other tabs. */
  watch: (path: PathLike, options?: Options<WatchOptions> | WatchListener, listener?: WatchListener) => FSWatcher;
}

/** Gives a file system, sandbox or transaction the API of `node:fs`. Relative paths start at its root. */
export function createNodeFs(fs: FileSystem): NodeFs {
  const files = new Descriptors();
  const sync = { ...createPathCalls(fs, files), ...createDescriptorCalls(fs, files) };
  const context = { fs, files, sync };
  const promises = createPromises(context);
  return {
    ...sync,
    ...createCallbackCalls(context, promises),
    // isomorphic-git finds this only as an own, enumerable property.
    promises,
    constants,
    Stats,
    Dirent,
    Dir,
    watch(path, options, listener) {
      if (typeof options === 'function') return new FSWatcher(fs, path, null).on('change', options);
      const watcher = new FSWatcher(fs, path, options);
      return listener ? watcher.on('change', listener) : watcher;
    },
  };
}
