import { setImmediate } from 'node:timers/promises';
import { concatenate, totalLength } from '../../common/bytes.js';
import type { FsError } from '../../common/fs-error.js';
import { isThenable } from '../../common/promises.js';
import {
  type AppendResult,
  type BuildCommit,
  type CheckpointWrite,
  type Commit,
  type Image,
  type NewPack,
  type PackInfo,
  type PackLayout,
  type Store,
  type StoredPack,
  type Tail,
  toRecord,
} from '../../engine.js';
import type { Database } from './database.js';
import { failure } from './errors.js';
import { PIECE_BITS, PIECE_SIZE, type Tables, tablesOf } from './schema.js';

/** In SQL, the key of a piece, from its pack's id and its index. It is too large for a JavaScript number. */
const PIECE_KEY = `(? << ${PIECE_BITS} | ?)`;
const LAST_PIECE = 2 ** PIECE_BITS - 1;

interface BytesRow {
  readonly bytes: Uint8Array;
}

function sizeOf({ record, packs, checkpoint }: Commit): number {
  const metadata = totalLength([record, ...(checkpoint?.pages.map(([, bytes]) => bytes) ?? [])]);
  return packs.reduce((sum, { size }) => sum + size, metadata);
}

/** One file system in a database. Its work is synchronous, and it lets the event loop turn before it answers. */
export class SqliteStore implements Store {
  onLost?: (reason: FsError) => void;
  /** The id of the file system, which SQLite never gives out again. */
  readonly identity: number;
  readonly #database: Database;
  readonly #tables: Tables;

  constructor(database: Database, id: number) {
    this.identity = id;
    this.#database = database;
    this.#tables = tablesOf(id);
  }

  async load<T>(open: (image: Image) => Promise<T>): Promise<T> {
    const { checkpoint, pages } = this.#tables;
    const image = this.#read(() => {
      const [stored] = this.#database.all<BytesRow & { log_from: number }>(`SELECT log_from, bytes FROM ${checkpoint}`);
      const rows = this.#database.all<BytesRow & { id: number }>(`SELECT id, bytes FROM ${pages}`);
      const log = this.#logAfter(stored?.log_from ?? 0);
      return { checkpoint: stored?.bytes, log, pages: new Map(rows.map(({ id, bytes }) => [id, bytes])) };
    });
    return open(image);
  }

  async readAfter(position: number): Promise<Tail> {
    return setImmediate(this.#read(() => this.#tailAfter(position)));
  }

  /** The position of the last commit, by whichever connection. */
  lastPosition(): number {
    return this.#read(() => this.#lastPosition());
  }

  append(commit: Commit): Promise<AppendResult> {
    return this.#write(() => this.#add(commit));
  }

  appendLocked(position: number, build: BuildCommit): Promise<AppendResult> {
    const add = (commit: Commit | undefined): AppendResult => (commit ? this.#add(commit) : 'lost');
    return this.#write(() => {
      const built = build(this.#tailAfter(position), this);
      return isThenable(built) ? built.then(add) : add(built);
    });
  }

  async openPacks(ids: readonly number[]): Promise<(StoredPack | undefined)[]> {
    return this.#read(() => ids.map((id) => this.#openPack(id)));
  }

  openPackSync(id: number): StoredPack | undefined {
    return this.#read(() => this.#openPack(id));
  }

  async listPacks({ after, count } = { after: 0, count: -1 }): Promise<PackInfo[]> {
    const sql = `SELECT id, size, born FROM ${this.#tables.packs} WHERE id > ? ORDER BY id LIMIT ?`;
    return this.#read(() => this.#database.all<PackInfo>(sql, after, count));
  }

  addPack(pack: NewPack, reserve: number): Promise<void> {
    return this.#write(() => {
      if (this.#openPack(pack.id)) return;
      this.#checkRoom(pack.size, reserve);
      this.#addPack(pack);
    });
  }

  /** A pack only ever gets smaller, so its id and size name its bytes. Of two sweeps at once, either result will do. */
  async rewritePacks(deleted: readonly number[], shrunk: readonly NewPack[]): Promise<void> {
    await this.#write(() => {
      for (const id of deleted) this.#deletePackLargerThan(-1, id);
      for (const pack of shrunk) if (this.#deletePackLargerThan(pack.size, pack.id)) this.#addPack(pack);
    });
    await this.#database.shrink();
  }

  /** The reserve is disk space that commits leave free, so there is nothing to give up. */
  async releaseReserve(): Promise<boolean> {
    return false;
  }

  async *reclaim(): AsyncGenerator<undefined, void> {
    await this.#database.shrink();
    yield;
  }

  async availableBytes(): Promise<number> {
    return this.#read(() => this.#database.availableBytes);
  }

  /** Nothing evicts a file. */
  async persist(): Promise<boolean> {
    return true;
  }

  close(): void {
    this.#database.close();
  }

  #read<T>(work: () => T): T {
    return this.#database.read(() => this.#unlessLost(work));
  }

  #write<T>(work: () => T | Promise<T>): Promise<T> {
    return this.#database.write(() => this.#unlessLost(work));
  }

  #unlessLost<T>(work: () => T): T {
    let { loss } = this.#database;
    if (!loss && !this.#database.all('SELECT 1 FROM file_systems WHERE id = ?', this.identity).length) {
      loss = failure('ESTALE', 'the file system was deleted');
    }
    if (!loss) return work();
    // Listeners must not run inside the transaction.
    queueMicrotask(() => this.onLost?.(loss));
    throw loss;
  }

  #logAfter(position: number): Uint8Array[] {
    const sql = `SELECT bytes FROM ${this.#tables.log} WHERE position > ? ORDER BY position`;
    return this.#database.all<BytesRow>(sql, position).map(({ bytes }) => bytes);
  }

  #tailAfter(position: number): Tail {
    const sql = `SELECT bytes FROM ${this.#tables.checkpoint} WHERE position > ?`;
    return { checkpoint: this.#database.all<BytesRow>(sql, position)[0]?.bytes, log: this.#logAfter(position) };
  }

  #lastPosition(): number {
    const lastIn = (table: string): number =>
      this.#database.all<{ last: number | null }>(`SELECT max(position) AS last FROM ${table}`)[0]?.last ?? 0;
    return Math.max(lastIn(this.#tables.log), lastIn(this.#tables.checkpoint));
  }

  #add(commit: Commit): AppendResult {
    const { position, record, packs, checkpoint } = commit;
    if (position <= this.#lastPosition()) return 'lost';
    const bytes = sizeOf(commit);
    this.#checkRoom(bytes, commit.reserve);
    this.#database.run(`INSERT INTO ${this.#tables.log} VALUES (?, ?)`, position, record);
    for (const pack of packs) this.#addPack(pack);
    if (checkpoint) this.#replaceCheckpoint(position, checkpoint);
    // Once the transaction has ended.
    queueMicrotask(() => this.#database.flushEarly(bytes));
    return 'stored';
  }

  /**
   * A commit is on the disk twice for a while. One that fitted only into the write-ahead log would stay there, and leave
   * no room to log a removal.
   */
  #checkRoom(bytes: number, reserve: number): void {
    if (reserve && this.#database.availableBytes < 2 * bytes + reserve) {
      throw failure('ENOSPC', `the disk of ${this.#database.path} is too full`);
    }
  }

  #replaceCheckpoint(position: number, { from, floor, bytes, pages, freedPages }: CheckpointWrite): void {
    const [database, tables] = [this.#database, this.#tables];
    database.run(`DELETE FROM ${tables.checkpoint}`);
    database.run(`INSERT INTO ${tables.checkpoint} VALUES (?, ?, ?)`, position, from, bytes);
    for (const page of pages) database.run(`REPLACE INTO ${tables.pages} VALUES (?, ?)`, ...page);
    for (const id of freedPages) database.run(`DELETE FROM ${tables.pages} WHERE id = ?`, id);
    database.run(`DELETE FROM ${tables.log} WHERE position <= ?`, floor);
  }

  #addPack(pack: NewPack): void {
    const { id, size, born } = pack;
    const { data, ...layout } = toRecord(pack);
    this.#database.run(`INSERT INTO ${this.#tables.packs} VALUES (?, ?, ?, ?)`, id, size, born, JSON.stringify(layout));
    const sql = `INSERT INTO ${this.#tables.pieces} VALUES (${PIECE_KEY}, ?)`;
    for (let at = 0; at < size; at += PIECE_SIZE) {
      this.#database.run(sql, id, at / PIECE_SIZE, data.subarray(at, at + PIECE_SIZE));
    }
  }

  #deletePackLargerThan(size: number, id: number): boolean {
    const { packs, pieces } = this.#tables;
    if (!this.#database.run(`DELETE FROM ${packs} WHERE id = ? AND size > ?`, id, size)) return false;
    this.#database.run(`DELETE FROM ${pieces} WHERE key BETWEEN ${PIECE_KEY} AND ${PIECE_KEY}`, id, 0, id, LAST_PIECE);
    return true;
  }

  #openPack(id: number): StoredPack | undefined {
    const sql = `SELECT size, layout FROM ${this.#tables.packs} WHERE id = ?`;
    const [row] = this.#database.all<{ size: number; layout: string }>(sql, id);
    if (!row) return undefined;
    const { size, layout } = row;
    const readSync = (start: number, end: number): Uint8Array => this.#readRange(id, size, start, end);
    const read: StoredPack['read'] = async (start, end) => setImmediate(readSync(start, end));
    return { ...(JSON.parse(layout) as PackLayout), size, read, readSync };
  }

  #readRange(id: number, size: number, start: number, end: number): Uint8Array {
    const { packs, pieces } = this.#tables;
    const sql = `SELECT bytes FROM ${packs}, ${pieces}
      WHERE id = ? AND size = ? AND key BETWEEN ${PIECE_KEY} AND ${PIECE_KEY} ORDER BY key`;
    const [first, last] = [Math.floor(start / PIECE_SIZE), Math.floor((end - 1) / PIECE_SIZE)];
    const rows = this.#read(() => this.#database.all<BytesRow>(sql, id, size, id, first, id, last));
    // Not an FsError, so that the engine opens the pack again.
    if (rows.length <= last - first) throw new Error('the pack was deleted or rewritten');
    return concatenate(
      rows.map(({ bytes }, index) => {
        const at = (first + index) * PIECE_SIZE;
        return bytes.subarray(Math.max(start - at, 0), end - at);
      }),
    );
  }
}
