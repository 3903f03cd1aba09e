import { type ErrorCode, FsError, restate } from './common/fs-error.js';
import { onlyIf, type OptionRules, readOptions } from './common/options.js';
import { checkTimeout } from './common/timeout.js';
import { FileSystem } from './core/file-system.js';
import { rememberMounted } from './core/mounted.js';
import { Root } from './core/tree/root.js';
import { View } from './core/views/view.js';
import { type Driver, ExternalStorage, type StoreOptions } from './storage/external-storage.js';
import { claimRetirement, retireBrowserLog } from './storage/indexeddb/browser-log.js';
import { openIndexedDbStore } from './storage/indexeddb/indexeddb-store.js';
import { deleteDatabase } from './storage/indexeddb/opening.js';
import { MemoryStore } from './storage/memory-store.js';
import { canReadBlobsSynchronously } from './storage/indexeddb/blob-pack.js';
import { seedOnce } from './storage/seeding.js';
import { BrowserPeers } from './storage/tabs/browser-peers.js';
import { openVolume, type Volume, type VolumeOptions } from './storage/volume.js';
import { attendToWills, removeWills } from './storage/will/wills.js';

export type { ExternalStorage };

const DEFAULT_TIMEOUT_MS = 10_000;
/** A worker that never yields cannot commit, and must hear of that before its memory runs out. */
const MAX_UNSTORED_WITH_SYNC_READS = 512 << 20;
/** With it, the small packs that must stay in memory and the garbage of reading come on top of the cache. */
const CACHE_WITH_SYNC_READS = 32 << 20;

/** Test runners' environments leave some of these out. */
const NEEDED_GLOBALS = ['TextEncoder', 'TextDecoder', 'crypto', 'queueMicrotask', 'performance'];

export interface MountOptions {
  /**
   * `'memory'` needs no browser and stores nothing; each such mount is a new file system. In Node, `sqliteStorage` of
   * `qvfs/sqlite` stores in a file. Default `'indexeddb'`.
   */
  storage?: 'indexeddb' | 'memory' | ExternalStorage;
  /**
   * When a promise for a change resolves: `'relaxed'` (default), once the operating system has it;
   * `'strict'`, once the disk has it; `'deferred'`, at once, before the commit.
   */
  durability?: 'relaxed' | 'strict' | 'deferred';
  /** Refuse every change with `EROFS`. The file system must exist. */
  readOnly?: boolean;
  /** Open read-only even if the metadata is damaged, to export what survives. */
  recover?: boolean;
  /**
   * How long IndexedDB may take to open, or SQLite may stay locked, in milliseconds in which the page could run.
   * Default 10,000; may be `Infinity`.
   */
  timeout?: number;
  /**
   * Fills a new file system, as one transaction, before `mount` resolves. If it throws, so does `mount`, nothing of it
   * is stored, and the next `mount` runs it again. Like any transaction, it may run more than once.
   */
  seed?: (fs: FileSystem) => unknown;
  /** Lets every file be read synchronously, without a `preload`. On IndexedDB, only in a dedicated or shared worker. */
  syncReads?: boolean;
  /** The most bytes of contents to cache in memory. Default 64 MiB, or 32 MiB with `syncReads`. */
  cacheSize?: number;
  /** The most bytes of changes that may wait in memory to be stored. Default 512 MiB with `syncReads`, and else no limit. */
  maxUnstoredBytes?: number;
  /** `false` switches off the guard against Chromium's torn log. See docs/internals/browser-faults.md. */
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

const DELETE: OptionRules<Pick<MountOptions, 'storage' | 'timeout'>> = {
  defaults: { storage: 'indexeddb', timeout: DEFAULT_TIMEOUT_MS },
  borrowed: { dryRun: onlyIf(false, 'it always deletes') },
};

/** Opens the file system `name`, making it if there is none. By default that is the IndexedDB database of this name. */
export async function mount(name: string, given: MountOptions = {}): Promise<FileSystem> {
  const options = readOptions({ operation: 'mount', path: typeof name === 'string' ? name : '' }, given, MOUNT);
  const driver = ExternalStorage.driverOf(options.storage);
  const volume = await reportedAs('mount', name, () => {
    checkOptions(options);
    checkTimeout('mount', options.timeout);
    checkEnvironment(options);
    if (driver) return openExternal(name, options, driver);
    return options.storage === 'memory' ? openInMemory(name, options) : openInIndexedDb(name, options);
  });
  const view = viewOfVolume(volume);
  const fs = FileSystem.over(view);
  try {
    if (!volume.readOnly && options.storage === 'indexeddb') await attendToWills(volume, view);
    if (!volume.readOnly && options.seed) await seedOnce(volume, view, options.seed);
  } catch (error) {
    await fs.close().catch(() => undefined);
    throw error;
  }
  rememberMounted(fs);
  return fs;
}

/** Deletes a stored file system, if there is one. Wherever it is mounted it closes, and calls give `ESTALE`. */
export async function deleteFileSystem(
  name: string,
  options: Pick<MountOptions, 'storage' | 'timeout'> = {},
): Promise<void> {
  await reportedAs('deleteFileSystem', name, async () => {
    const given = readOptions({ operation: 'deleteFileSystem' }, options, DELETE);
    const timeout = given.timeout ?? DEFAULT_TIMEOUT_MS;
    checkTimeout('deleteFileSystem', timeout);
    const driver = ExternalStorage.driverOf(given.storage);
    if (driver) return driver.delete(name, timeout);
    if ((given.storage ?? 'indexeddb') !== 'indexeddb')
      refuse('storage must be indexeddb, or come from sqliteStorage()');
    await deleteDatabase(name, timeout);
    removeWills(name);
  });
}

/** @internal The view of a whole volume. */
export function viewOfVolume(volume: Volume): View {
  const view = new View({ workspace: volume, root: new Root(), readOnly: volume.readOnly, quotas: [] });
  volume.onLost = (): void => view.close();
  return view;
}

function volumeOptions(name: string, options: MountOptions): Omit<VolumeOptions, 'store'> {
  const { readOnly, recover, syncReads, cacheSize = syncReads ? CACHE_WITH_SYNC_READS : undefined } = options;
  const { maxUnstoredBytes = syncReads ? MAX_UNSTORED_WITH_SYNC_READS : undefined } = options;
  const deferred = options.durability === 'deferred';
  return { name, readOnly, recover, syncReads, cacheBytes: cacheSize, maxUnstoredBytes, deferred };
}

function storeOptions({ durability, readOnly, recover, timeout = DEFAULT_TIMEOUT_MS }: MountOptions): StoreOptions {
  return { durability: durability === 'strict' ? 'strict' : 'relaxed', isWritable: !readOnly && !recover, timeout };
}

function openInMemory(name: string, options: MountOptions): Promise<Volume> {
  return openVolume({
    ...volumeOptions(name, options),
    store: new MemoryStore(),
    syncReads: true,
    maxUnstoredBytes: options.maxUnstoredBytes,
  });
}

async function openExternal(name: string, options: MountOptions, driver: Driver): Promise<Volume> {
  const { store, peers } = await driver.open(name, storeOptions(options));
  return openVolume({ ...volumeOptions(name, { ...options, syncReads: !!store.openPackSync }), store, peers });
}

async function openInIndexedDb(name: string, options: MountOptions): Promise<Volume> {
  const { guardBrowserLog: guardsBrowserLog = true } = options;
  const store = openIndexedDbStore(name, { ...storeOptions(options), guardsBrowserLog });
  store.catch(() => undefined);
  const retiring = guardsBrowserLog && (await claimRetirement()) ? retireBrowserLog() : undefined;
  const volume = await openVolume({ ...volumeOptions(name, options), store, peers: new BrowserPeers(name) });
  await retiring;
  return volume;
}

function refuse(reason: string, code: ErrorCode = 'EINVAL'): never {
  throw new FsError(code, 'mount', '', { reason });
}

function checkOptions(options: MountOptions): void {
  const { storage = 'indexeddb', durability = 'relaxed', cacheSize = 0, maxUnstoredBytes = 0, seed } = options;
  const checkChoice = (option: string, value: unknown, choices: string[]): void => {
    if (!choices.includes(value as string))
      refuse(`${option} must be one of ${choices.join(', ')}, not '${String(value)}'`);
  };
  if (!ExternalStorage.driverOf(storage)) checkChoice('storage', storage, ['indexeddb', 'memory']);
  checkChoice('durability', durability, ['relaxed', 'strict', 'deferred']);
  for (const [option, size] of Object.entries({ cacheSize, maxUnstoredBytes })) {
    if (typeof size !== 'number' || !(size >= 0)) refuse(`${option} must be a number of bytes, not ${size}`);
  }
  if (seed !== undefined && typeof seed !== 'function') refuse('seed must be a function');
}

function checkEnvironment({ storage, syncReads }: MountOptions): void {
  const needed = storage === 'indexeddb' ? [...NEEDED_GLOBALS, 'structuredClone'] : NEEDED_GLOBALS;
  const missing = needed.filter((name) => !Reflect.get(globalThis, name));
  if (missing.length) {
    const reason = `this environment lacks ${missing.join(', ')}; in a test runner, copy them from Node to the global object`;
    refuse(reason, 'ENOTSUP');
  }
  if (syncReads && storage === 'indexeddb' && !canReadBlobsSynchronously()) {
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
