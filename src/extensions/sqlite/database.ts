import { close, fdatasync, openSync, realpathSync, statfsSync, statSync } from 'node:fs';
import { setImmediate, setTimeout } from 'node:timers/promises';
import type { FsError } from '../../common/fs-error.js';
import { isThenable } from '../../common/promises.js';
import { attempt, explain, failure } from './errors.js';
import { type Connection, pragma, type Statement, type Value } from './node-sqlite.js';
import { openConnection, type OpenOptions, WAL_BYTES } from './opening.js';

/** SQLite has no queue for its lock, so those who wait must try often to find a gap between another's commits. */
const MAX_RETRY_MS = 8;
/** Readers wait only while another connection recovers the write-ahead log after a crash. They cannot yield. */
const MAX_READ_WAIT_MS = 10_000;
const BYTES_PER_EARLY_FLUSH = WAL_BYTES / 16;
const PAGES_PER_SHRINK = 128;
/** Left free on the disk, so that the write-ahead log can always be emptied, and take a removal. */
const SPARE_BYTES = WAL_BYTES + (4 << 20);

const inodeOf = (path: string): bigint | undefined => statSync(path, { bigint: true, throwIfNoEntry: false })?.ino;

/** Tries until the database is not locked. It waits between tries, where SQLite would block the thread. */
async function whenUnlocked<T>(path: string, timeout: number, work: () => T | Promise<T>): Promise<T> {
  for (let waited = 0; ;) {
    try {
      return await work();
    } catch (cause) {
      const error = explain(cause, path);
      if (error.code !== 'EBUSY' || waited >= timeout) throw error;
    }
    const delay = Math.ceil(Math.random() * MAX_RETRY_MS);
    await setTimeout(delay);
    waited += delay;
  }
}

/** One connection to a database file, with its transactions. All its errors are `FsError`s. */
export class Database {
  /** With links resolved, as SQLite does for its own side files. */
  readonly path: string;
  readonly #connection: Connection;
  readonly #timeout: number;
  readonly #inode: bigint | undefined;
  readonly #format: number;
  readonly #statements = new Map<string, Statement>();
  #unflushedBytes = 0;
  #isFlushing = false;

  private constructor(connection: Connection, path: string, timeout: number) {
    this.path = realpathSync(path);
    this.#connection = connection;
    this.#timeout = timeout;
    this.#inode = inodeOf(path);
    this.#waitWhenLocked(true);
    this.#format = pragma(this, 'user_version');
  }

  static open(path: string, options: OpenOptions): Promise<Database | undefined> {
    return whenUnlocked(path, options.timeout, () => {
      const connection = openConnection(path, options);
      return connection && new Database(connection, path, options.timeout);
    });
  }

  /** Why this connection must no longer be used, if so. SQLite itself would go on writing to a deleted file. */
  get loss(): FsError | undefined {
    if (inodeOf(this.path) !== this.#inode) return failure('ESTALE', `${this.path} was deleted, moved or replaced`);
    if (pragma(this, 'user_version') !== this.#format) return failure('ESTALE', `${this.path} was upgraded`);
    return undefined;
  }

  get availableBytes(): number {
    const { blocks, bavail, bsize } = this.#explained(() => statfsSync(this.path));
    // Some file systems give no figures.
    return blocks ? Math.max(bavail * bsize - SPARE_BYTES, 0) : Infinity;
  }

  prepare(sql: string): Statement {
    if (!this.#statements.has(sql)) this.#statements.set(sql, this.#connection.prepare(sql));
    return this.#statements.get(sql) as Statement;
  }

  all<Row>(sql: string, ...values: Value[]): Row[] {
    return this.#explained(() => this.prepare(sql).all(...values) as Row[]);
  }

  /** Whether it changed a row. */
  run(sql: string, ...values: Value[]): boolean {
    return this.#explained(() => this.prepare(sql).run(...values).changes > 0);
  }

  /** Runs `work` on one state of the database, also while a write of this connection waits for something. */
  read<T>(work: () => T): T {
    this.run('SAVEPOINT reading');
    try {
      return this.#explained(work);
    } finally {
      if (this.#connection.isTransaction) this.run('RELEASE reading');
    }
  }

  /** Runs `work` as one transaction. Unless it returns a promise, no other code runs while the lock is held. */
  async write<T>(work: () => T | Promise<T>): Promise<T> {
    const result = await whenUnlocked(this.path, this.#timeout, () => this.#transact(work));
    // Otherwise a loop of awaited writes would keep timers, sockets and compaction waiting until it ends.
    await setImmediate();
    return result;
  }

  /**
   * SQLite blocks the thread to flush its write-ahead log before it empties that. Flushing it meanwhile, on another
   * thread, leaves little to wait for. That file bears no locks, so it may be opened and closed.
   */
  flushEarly(addedBytes: number): void {
    this.#unflushedBytes += addedBytes;
    if (this.#isFlushing || this.#unflushedBytes < BYTES_PER_EARLY_FLUSH) return;
    this.#unflushedBytes = 0;
    attempt(() => {
      const file = openSync(`${this.path}-wal`, 'r+');
      this.#isFlushing = true;
      fdatasync(file, () => close(file, () => (this.#isFlushing = false)));
    });
  }

  /** Gives free pages and the write-ahead log back to the disk, in short steps. What it cannot is used again later. */
  async shrink(): Promise<void> {
    try {
      for (let left = pragma(this, 'freelist_count'); left > 0; left -= PAGES_PER_SHRINK) {
        await this.write(() => this.#connection.exec(`PRAGMA incremental_vacuum(${PAGES_PER_SHRINK})`));
      }
      this.#withoutWaiting('PRAGMA wal_checkpoint(TRUNCATE)');
    } catch {
      // Nothing that is stored depends on it.
    }
  }

  close(): void {
    this.#connection.close();
  }

  async #transact<T>(work: () => T | Promise<T>): Promise<T> {
    if (this.#connection.isTransaction) throw failure('EBUSY', `${this.path} is locked by another write`);
    this.#withoutWaiting('BEGIN IMMEDIATE');
    try {
      const working = work();
      const result = isThenable(working) ? await working : working;
      this.run('COMMIT');
      return result;
    } finally {
      if (this.#connection.isTransaction) this.run('ROLLBACK');
    }
  }

  #withoutWaiting(sql: string): void {
    this.#waitWhenLocked(false);
    try {
      this.#connection.exec(sql);
    } finally {
      this.#waitWhenLocked(true);
    }
  }

  #waitWhenLocked(waits: boolean): void {
    this.#connection.exec(`PRAGMA busy_timeout = ${waits ? Math.min(Math.ceil(this.#timeout), MAX_READ_WAIT_MS) : 0}`);
  }

  #explained<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw explain(error, this.path);
    }
  }
}
