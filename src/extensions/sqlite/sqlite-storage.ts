import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { FsError } from '../../common/fs-error.js';
import { type OptionRules, readOptions, refusing } from '../../common/options.js';
import { type Driver, ExternalStorage } from '../../engine.js';
import { Database } from './database.js';
import { failure } from './errors.js';
import { FilePeers, pollAll } from './file-peers.js';
import { createFileSystem, dropFileSystem, findFileSystem } from './schema.js';
import { SqliteStore } from './sqlite-store.js';

const OF_MOUNT = ['readOnly', 'recover', 'seed', 'timeout', 'durability', 'cacheSize', 'maxUnstoredBytes'];

const OPTIONS: OptionRules<object> = {
  defaults: {},
  borrowed: {
    ...refusing('give it to mount', ...OF_MOUNT),
    ...refusing('mount with readOnly', 'readonly', 'fileMustExist'),
    ...refusing('use a sandbox', 'maxBytes', 'quota', 'maxEntries'),
  },
};

/**
 * A SQLite database file, for the `storage` option of `mount` and `deleteFileSystem`. It holds any number of file
 * systems, each under its name, and the first `mount` makes it. That needs Node 22.17 or later.
 *
 * @param file A path, which starts at the present working directory if it is relative, or a `file:` URL.
 * @param options There are none: `readOnly`, `durability` and the like go to `mount`.
 */
export function sqliteStorage(file: string | URL, options?: Record<string, never>): ExternalStorage {
  readOptions({ operation: 'sqliteStorage' }, options, OPTIONS);
  return new ExternalStorage(driverFor(absolutePathOf(file)));
}

function absolutePathOf(file: string | URL): string {
  const refuse = (reason: string): never => {
    throw new FsError('EINVAL', 'sqliteStorage', '', { reason });
  };
  if (file === ':memory:') refuse("it stores in a file; mount with { storage: 'memory' } to store nothing");
  if (String(file).includes('\0')) refuse('the path has a NUL character');
  if (file && typeof file === 'string' && !file.startsWith('file:')) return resolve(file);
  try {
    return fileURLToPath(file);
  } catch {
    return refuse('a path or a file: URL is required');
  }
}

function driverFor(path: string): Driver {
  return {
    async open(name, options) {
      const database = await Database.open(path, { ...options, creates: options.isWritable });
      try {
        let id = database && findFileSystem(database, name);
        if (options.isWritable) id ??= await database?.write(() => createFileSystem(database, name));
        if (!database || !id) throw failure('ENOENT', `there is no such file system in ${path}`);
        const store = new SqliteStore(database, id);
        return { store, peers: new FilePeers(database.path, store) };
      } catch (error) {
        database?.close();
        throw error;
      }
    },

    async delete(name, timeout) {
      const database = await Database.open(path, { durability: 'strict', isWritable: true, creates: false, timeout });
      try {
        await database?.write(() => dropFileSystem(database, name));
        pollAll();
        await database?.shrink();
      } finally {
        database?.close();
      }
    },
  };
}
