import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { FORMAT_VERSION, type StoreOptions } from '../../engine.js';
import { explain, failure } from './errors.js';
import { connect, type Connection, peek, pragma, requireSqlite } from './node-sqlite.js';
import { APPLICATION_ID, PAGE_SIZE, SCHEMA } from './schema.js';

/** SQLite copies its write-ahead log into the database once that is this large. Each time costs two flushes. */
export const WAL_BYTES = 16 << 20;

export interface OpenOptions extends StoreOptions {
  readonly creates: boolean;
}

/** Opened like this, a file is read without locks or its write-ahead log, and nothing is made beside it. */
const asImmutable = (path: string): string => `${pathToFileURL(path).href}?immutable=1`;

const foreign = (path: string): Error => failure('EINVAL', `${path} is not a database of qvfs; choose another file`);

/** Undefined if there is no database, and none is to be made. It never waits: a locked one throws. */
export function openConnection(path: string, options: OpenOptions): Connection | undefined {
  requireSqlite();
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats && !stats.isFile()) throw failure(stats.isDirectory() ? 'EISDIR' : 'EINVAL', `${path} is not a file`);
  if (stats?.size) checkOwner(path);
  else if (!options.creates) return undefined;
  const connection = connectAsPermitted(path, options.isWritable);
  try {
    const format = formatOf(connection, path);
    if (options.isWritable) prepareForWriting(connection, path, format, options);
    if (format || options.isWritable) return connection;
  } catch (error) {
    connection.close();
    throw error;
  }
  connection.close();
  return undefined;
}

/** Comes before an ordinary connection, which would finish what someone else's crashed program has left. */
function checkOwner(path: string): void {
  try {
    if (peek(asImmutable(path), 'application_id') === APPLICATION_ID) return;
  } catch (error) {
    // Without locks, one that is being written can seem damaged.
    if (explain(error, path).code === 'EIO') return;
    throw error;
  }
  throw foreign(path);
}

function connectAsPermitted(path: string, mustWrite: boolean): Connection {
  try {
    accessSync(dirname(path) + sep, constants.W_OK);
    if (existsSync(path)) accessSync(path, constants.W_OK);
  } catch (error) {
    if (mustWrite) throw error;
    // SQLite would fail to make its two side files, or leave read-only ones behind that keep later writers out.
    return connect(existsSync(`${path}-wal`) ? path : asImmutable(path), true);
  }
  return connect(path, false);
}

/** 0 for an empty database. */
function formatOf(connection: Connection, path: string): number {
  if (!pragma(connection, 'schema_version')) return 0;
  if (pragma(connection, 'application_id') !== APPLICATION_ID) throw foreign(path);
  const format = pragma(connection, 'user_version');
  if (format > FORMAT_VERSION) throw failure('ENOTSUP', `${path} is in the newer format ${format}; update qvfs`);
  return format;
}

function prepareForWriting(connection: Connection, path: string, format: number, { durability }: OpenOptions): void {
  if (format < FORMAT_VERSION) {
    // One transaction, ahead of the write-ahead log, so that the file itself is either empty or marked as ours.
    connection.exec(`BEGIN; PRAGMA page_size = ${PAGE_SIZE}; PRAGMA auto_vacuum = INCREMENTAL`);
    if (formatOf(connection, path) < FORMAT_VERSION) connection.exec(SCHEMA);
    connection.exec('COMMIT');
  }
  const isStrict = durability === 'strict';
  connection.exec(`
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = ${isStrict ? 'FULL' : 'NORMAL'};
    PRAGMA fullfsync = ${isStrict};
    PRAGMA checkpoint_fullfsync = true;
    PRAGMA wal_autocheckpoint = ${WAL_BYTES / PAGE_SIZE};
    PRAGMA journal_size_limit = ${2 * WAL_BYTES}`);
}
