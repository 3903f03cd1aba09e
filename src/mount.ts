import type { FileSystem } from './core/file-system.js';
import { FsError, restate } from './common/fs-error.js';
import { rememberMounted } from './core/mounted.js';
import { retireBrowserLog } from './storage/indexeddb/browser-log.js';
import { BrowserPeers } from './storage/tabs/browser-peers.js';
import { deleteDatabase } from './storage/indexeddb/database.js';
import { openIndexedDbStore } from './storage/indexeddb/indexeddb-store.js';
import { MemoryStore } from './storage/memory-store.js';
import { openVolume } from './storage/volume.js';

const DEFAULT_TIMEOUT_MS = 10_000;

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
  /** How long IndexedDB may take to open, in milliseconds. Default 10,000. */
  timeout?: number;
}

/** Opens the file system in the IndexedDB database `name`, making it if there is none. */
export async function mount(name: string, options: MountOptions = {}): Promise<FileSystem> {
  const { storage = 'indexeddb', durability = 'relaxed', readOnly, recover, timeout = DEFAULT_TIMEOUT_MS } = options;
  return reportedAs('mount', name, async () => {
    checkChoice('storage', storage, ['indexeddb', 'memory']);
    checkChoice('durability', durability, ['relaxed', 'strict', 'deferred']);
    const inMemory = storage === 'memory';
    const deferred = durability === 'deferred';
    const create = !readOnly && !recover;
    const opening = inMemory
      ? new MemoryStore()
      : openIndexedDbStore(name, { durability: deferred ? 'relaxed' : durability, create, timeout });
    const retiring = inMemory || retireBrowserLog();
    const meetPeers = inMemory ? undefined : (): BrowserPeers => new BrowserPeers(name);
    const fs = await openVolume({ name, store: await opening, meetPeers, deferred, readOnly, recover });
    await retiring;
    rememberMounted(fs);
    return fs;
  });
}

/** Deletes a stored file system, if there is one. Wherever it is mounted it closes, and calls give `ESTALE`. */
export async function deleteFileSystem(name: string, options: Pick<MountOptions, 'timeout'> = {}): Promise<void> {
  return reportedAs('deleteFileSystem', name, () => deleteDatabase(name, options.timeout ?? DEFAULT_TIMEOUT_MS));
}

function checkChoice(option: string, value: string, choices: string[]): void {
  if (choices.includes(value)) return;
  throw new FsError('EINVAL', 'mount', '', {
    reason: `${option} must be one of ${choices.join(', ')}, not '${value}'`,
  });
}

async function reportedAs<T>(operation: string, name: string, work: () => Promise<T>): Promise<T> {
  if (typeof name !== 'string' || !name) throw new FsError('EINVAL', operation, '', { reason: 'a name is required' });
  try {
    return await work();
  } catch (error) {
    throw restate(error, operation, name);
  }
}
