import { type ErrorCode, FsError, restate } from './common/fs-error.js';
import { onlyIf, type OptionRules, readOptions } from './common/options.js';
import { checkTimeout } from './common/timeout.js';
import { FileSystem } from './core/file-system.js';
import { rememberMounted } from './core/mounted.js';
import { Root } from './core/tree/root.js';
import { View } from './core/views/view.js';
import { claimRetirement, retireBrowserLog } from './storage/indexeddb/browser-log.js';
import { openIndexedDbStore } from './storage/indexeddb/indexeddb-store.js';
import { deleteDatabase } from './storage/indexeddb/opening.js';
import { MemoryStore } from './storage/memory-store.js';
import { canReadBlobsSynchronously } from './storage/indexeddb/blob-pack.js';
import { seedOnce } from './storage/seeding.js';
import { BrowserPeers } from './storage/tabs/browser-peers.js';
import { openVolume, type Volume, type VolumeOptions } from './storage/volume.js';
import { attendToWills, removeWills } from './storage/will/wills.js';

const DEFAULT_TIMEOUT_MS = 10_000;
/** A worker that never yields cannot commit, and must hear of that before its memory runs out. */
const MAX_UNSTORED_WITH_SYNC_READS = 512 << 20;
/** With it, the small packs that must stay in memory and the garbage of reading come on top of the cache. */
const CACHE_WITH_SYNC_READS = 32 << 20;

/** Test runners' environments leave some of these out. */
const NEEDED_GLOBALS = ['TextEncoder', 'TextDecoder', 'crypto', 'queueMicrotask', 'performance'];

export interface MountOptions {
  /** `'memory'` needs no browser and stores nothing; each such mount is a new file system. Default `'indexeddb'`. */
  storage?: 'indexeddb' | 'memory';
  /**
   * When a promise for a change resolves: `'relaxed'` (default), once the operating system has it;
   * `'strict'`, once the disk has it; `'deferred'`, at once, before the commit.
   */
  durability?: 'relaxed' | 'strict' | 'deferred';
  /** Refuse every change with `EROFS`. The file system must exist. */
  readOnly?: boolean;
  /** Open read-only even if the metadata is damaged, to export what survives. */
  recover?: boolean;
  /** How long IndexedDB may take to open, in milliseconds in which the page could run. Default 10,000; may be `Infinity`. */
  timeout?: number;
  /**
   * Fills a new file system, as one transaction, before `mount` resolves. If it throws, so does `mount`, nothing of it
   * is stored, and the next `mount` runs it again. Like any transaction, it may run more than once.
   */
  seed?: (fs: FileSystem) => unknown;
  /** Lets every file be read synchronously, without a `preload`. Only in a dedicated or shared worker. */
  syncReads?: boolean;
  /** The most bytes of contents to cache in memory. Default 64 MiB, or 32 MiB with `syncReads`. */
  cacheSize?: number;
  /** The most bytes of changes that may wait in memory to be stored. Default 512 MiB with `syncReads`, and else no limit. */
  maxUnstoredBytes?: number;
  /** `false` switches off the guard against Chromium's torn log, which docs/durability.md describes. */
  guardBrowserLog?: boolean;
}

const MOUNT: OptionRules<MountOptions> = {
  defaults: {
    storage: 'indexeddb',
    durability: undefined,
    readOnly: false,
    recover: false,
    timeout: DEFAULT_TIMEOUT_MS,
    seed: undefined,
    syncReads: false,
    cacheSize: undefined,
    maxUnstoredBytes: undefined,
    guardBrowserLog: true,
  },
  borrowed: Object.fromEntries(
    ['maxBytes', 'quota', 'maxEntries'].map((limit) => [limit, onlyIf(Infinity, 'use a sandbox')]),
  ),
};

const DELETE: OptionRules<Pick<MountOptions, 'timeout'>> = {
  defaults: { timeout: DEFAULT_TIMEOUT_MS },
  borrowed: {
    storage: onlyIf('indexeddb', 'it deletes only from IndexedDB'),
    dryRun: onlyIf(false, 'it always deletes'),
  },
};

/** Opens the file system in the IndexedDB database `name`, making it if there is none. */
export async function mount(name: string, given: MountOptions = {}): Promise<FileSystem> {
  const options = readOptions({ operation: 'mount', path: typeof name === 'string' ? name : '' }, given, MOUNT);
  const inMemory = options.storage === 'memory';
  const volume = await reportedAs('mount', name, () => {
    checkOptions(options);
    checkTimeout('mount', options.timeout);
    checkEnvironment(options);
    return inMemory ? openInMemory(name, options) : openInIndexedDb(name, options);
  });
  const view = viewOfVolume(volume);
  const fs = FileSystem.over(view);
  try {
    if (!volume.readOnly && !inMemory) await attendToWills(volume, view);
    if (!volume.readOnly && options.seed) await seedOnce(volume, view, options.seed);
  } catch (error) {
    await fs.close().catch(() => undefined);
    throw error;
  }
  rememberMounted(fs);
  return fs;
}

/** Deletes a stored file system, if there is one. Wherever it is mounted it closes, and calls give `ESTALE`. */
export async function deleteFileSystem(name: string, options: Pick<MountOptions, 'timeout'> = {}): Promise<void> {
  await reportedAs('deleteFileSystem', name, () => {
    const { timeout } = readOptions({ operation: 'deleteFileSystem' }, options, DELETE);
    checkTimeout('deleteFileSystem', timeout ?? DEFAULT_TIMEOUT_MS);
    return deleteDatabase(name, timeout ?? DEFAULT_TIMEOUT_MS);
  });
  removeWills(name);
}

/** @internal The view of a whole volume. */
export function viewOfVolume(volume: Volume): View {
  const view = new View({ workspace: volume, root: new Root(), readOnly: volume.readOnly, quotas: [] });
  volume.onLost = (): void => view.close();
  return view;
}

function volumeOptions(name: string, options: MountOptions): Omit<VolumeOptions, 'store'> {
  const { readOnly, recover, syncReads, cacheSize = syncReads ? CACHE_WITH_SYNC_READS : undefined } = options;
  return { name, readOnly, recover, syncReads, cacheBytes: cacheSize, deferred: options.durability === 'deferred' };
}

function openInMemory(name: string, options: MountOptions): Promise<Volume> {
  return openVolume({
    ...volumeOptions(name, options),
    store: new MemoryStore(),
    syncReads: true,
    maxUnstoredBytes: options.maxUnstoredBytes,
  });
}

async function openInIndexedDb(name: string, options: MountOptions): Promise<Volume> {
  const { timeout = DEFAULT_TIMEOUT_MS, guardBrowserLog: guardsBrowserLog = true } = options;
  const durability = options.durability === 'strict' ? 'strict' : 'relaxed';
  const isWritable = !options.readOnly && !options.recover;
  const store = openIndexedDbStore(name, { durability, isWritable, timeout, guardsBrowserLog });
  store.catch(() => undefined);
  const retiring = guardsBrowserLog && (await claimRetirement()) ? retireBrowserLog() : undefined;
  const { maxUnstoredBytes = options.syncReads ? MAX_UNSTORED_WITH_SYNC_READS : undefined } = options;
  const volume = await openVolume({
    ...volumeOptions(name, options),
    store,
    peers: new BrowserPeers(name),
    maxUnstoredBytes,
  });
  await retiring;
  return volume;
}

function refuse(reason: string, code: ErrorCode = 'EINVAL'): never {
  throw new FsError(code, 'mount', '', { reason });
}

function checkOptions(options: MountOptions): void {
  const { storage = 'indexeddb', durability = 'relaxed', cacheSize = 0, maxUnstoredBytes = 0, seed } = options;
  const checkChoice = (option: string, value: string, choices: string[]): void => {
    if (!choices.includes(value)) refuse(`${option} must be one of ${choices.join(', ')}, not '${value}'`);
  };
  checkChoice('storage', storage, ['indexeddb', 'memory']);
  checkChoice('durability', durability, ['relaxed', 'strict', 'deferred']);
  for (const [option, size] of Object.entries({ cacheSize, maxUnstoredBytes })) {
    if (typeof size !== 'number' || !(size >= 0)) refuse(`${option} must be a number of bytes, not ${size}`);
  }
  if (seed !== undefined && typeof seed !== 'function') refuse('seed must be a function');
}

function checkEnvironment({ storage, syncReads }: MountOptions): void {
  const needed = storage === 'memory' ? NEEDED_GLOBALS : [...NEEDED_GLOBALS, 'structuredClone'];
  const missing = needed.filter((name) => !Reflect.get(globalThis, name));
  if (missing.length) {
    const reason = `this environment lacks ${missing.join(', ')}; in a test runner, copy them from Node to the global object`;
    refuse(reason, 'ENOTSUP');
  }
  if (syncReads && storage !== 'memory' && !canReadBlobsSynchronously()) {
    const reason =
      'syncReads needs a dedicated or shared worker; mount there, or await fs.preload() of what is to be read';
    refuse(reason, 'ENOTSUP');
  }
}

async function reportedAs<T>(operation: string, name: string, work: () => Promise<T>): Promise<T> {
  if (typeof name !== 'string' || !name) throw new FsError('EINVAL', operation, '', { reason: 'a name is required' });
  try {
    return await work();
  } catch (error) {
    throw restate(error, operation, name);
  }
}
