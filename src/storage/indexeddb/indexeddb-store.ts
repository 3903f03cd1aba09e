import { promisifyRequest } from 'idb-keyval';
import { sleep } from '../../common/pacing.js';
import type { FsError } from '../../common/fs-error.js';
import { Connection, type Work } from './connection.js';
import {
  CHECKPOINT,
  checkVersion,
  IDENTITY,
  LOG,
  META,
  newReserve,
  openDatabase,
  RESERVE,
  PACKS,
  PAGES,
  storageError,
} from './database.js';
import { BLOBS_ARE_SAFE, COMMIT_IS_ATOMIC } from './engine-quirks.js';
import { loadParts, toRecord } from '../format/pack-format.js';
import type { Commit, Image, NewPack, PackRecord, Store, Tail } from '../store.js';

/** Above this, Chromium moves a value to a file of its own anyway, and a Blob can at least be read in part. */
const BLOB_BYTES = 60 << 10;
const ALL_STORES = [META, CHECKPOINT, PAGES, LOG, PACKS];

interface CheckpointRecord {
  readonly only: 1;
  readonly from: number;
  readonly bytes: Uint8Array;
}

export interface IndexedDbOptions {
  readonly durability: IDBTransactionDurability;
  readonly create: boolean;
  readonly timeout: number;
}

export async function openIndexedDbStore(name: string, options: IndexedDbOptions): Promise<Store> {
  const database = await openDatabase(name, options.create, options.timeout);
  if (!database) throw storageError('ENOENT', 'there is no such file system');
  return new IndexedDbStore(new Connection(checkVersion(database), name, options.durability, options.timeout));
}

/**
 * Wherever it can, a transaction makes all its requests at once and commits without waiting for an answer:
 * that saves a round trip, and a tab that freezes cannot leave it open in the way of the others.
 */
class IndexedDbStore implements Store {
  onLost?: (reason: FsError) => void;
  takesBlobs = BLOBS_ARE_SAFE;
  readonly #connection: Connection;
  #reserveMissing = false;
  /** The Blob packs that were read, with their sizes then. */
  readonly #opened = new Map<number, number>();

  constructor(connection: Connection) {
    this.#connection = connection;
    connection.onLost = (reason): void => this.onLost?.(reason);
  }

  async load<T>(open: (image: Image) => Promise<T>): Promise<T> {
    return (await this.#connection.run([META, CHECKPOINT, PAGES, LOG], 'readonly', (transaction) => {
      const meta = transaction.objectStore(META);
      const pages = transaction.objectStore(PAGES);
      const identity = meta.get(IDENTITY);
      const reserve = meta.getKey(RESERVE);
      const checkpoint = transaction.objectStore(CHECKPOINT).get(after(0));
      const ids = pages.getAllKeys() as IDBRequest<number[]>;
      let opened: Promise<T>;
      ids.onsuccess = (): void => {
        const record = checkpoint.result as CheckpointRecord | undefined;
        const log = promisifyRequest(transaction.objectStore(LOG).getAll(after(Number(record?.from) || 0)));
        // Chromium takes five times as long to deliver megabytes through one `getAll`.
        const values = new Map(ids.result.map((id) => [id, promisifyRequest(pages.get(id))]));
        opened = open({ checkpoint: bytesOf(record), log, pages: values });
        void commitReading(transaction, [opened, ...values.values()]);
      };
      return () => {
        this.#connection.identity = identity.result;
        this.#reserveMissing = !reserve.result;
        return opened;
      };
    })) as T;
  }

  async readAfter(position: number): Promise<Tail> {
    return toTail(await this.#read([CHECKPOINT, LOG], (transaction) => requestTail(transaction, position)));
  }

  async append(commit: Commit): Promise<boolean> {
    const stores = commit.checkpoint || this.#reserveMissing ? ALL_STORES : [CHECKPOINT, LOG, PACKS];
    const work: Work<boolean> = (transaction, isRetry) => {
      // At a position that was truncated the `add` succeeds, but below the floor, where nobody reads.
      const overtaken = transaction.objectStore(CHECKPOINT).getKey(after(commit.position - 1));
      this.#write(transaction, commit, isRetry);
      return () => overtaken.result === undefined;
    };
    return !!(await this.#connection.run(stores, 'readwrite', work, () => loadParts(commit.packs)));
  }

  async appendLocked(position: number, build: (tail: Tail) => Commit | undefined): Promise<boolean> {
    let commit: Commit | undefined;
    const work: Work<boolean> = (transaction, isRetry) => {
      const requests = requestTail(transaction, position);
      requests[1].onsuccess = (): void => {
        commit = build(toTail(requests.map(({ result }): unknown => result)));
        if (commit) this.#write(transaction, commit, isRetry);
      };
      return () => !!commit;
    };
    return !!(await this.#connection.run(ALL_STORES, 'readwrite', work, () => loadParts(commit?.packs)));
  }

  async readPacks(ids: readonly number[]): Promise<(PackRecord | undefined)[]> {
    try {
      const packs = (await this.#read([PACKS], (transaction) =>
        ids.map((id) => transaction.objectStore(PACKS).get(packKeys(id))),
      )) as (PackRecord | undefined)[];
      ids.forEach((id, index) => packs[index]?.data instanceof Blob && this.#opened.set(id, packs[index].data.size));
      return packs;
    } catch (error) {
      if (ids.length === 1) throw error;
      // One unreadable value must not take the others with it.
      return (await Promise.all(ids.map((id) => this.readPacks([id]).catch(() => [undefined])))).flat();
    }
  }

  async listPacks(): Promise<[number, number][]> {
    const [keys] = await this.#read([PACKS], (transaction) => [transaction.objectStore(PACKS).getAllKeys()]);
    return keys as [number, number][];
  }

  async rewritePacks(deleted: readonly number[], shrunk: readonly NewPack[]): Promise<void> {
    await this.#connection.run([PACKS], 'readwrite', (transaction, isRetry) => {
      for (const id of [...deleted, ...shrunk.map((pack) => pack.id)])
        transaction.objectStore(PACKS).delete(packKeys(id));
      this.#addPacks(transaction, shrunk, isRetry);
      if (COMMIT_IS_ATOMIC) transaction.commit();
      return () => true;
    });
  }

  async releaseReserve(): Promise<void> {
    this.#reserveMissing = true;
    await this.#connection.run([META], 'readwrite', (transaction) => {
      transaction.objectStore(META).delete(RESERVE);
      return () => true;
    });
  }

  /**
   * Chromium keeps a deleted Blob's file, and counts it against the quota, until the Blob objects read from it are
   * garbage collected. Large buffers, never touched and so never backed by memory, bring that collection on.
   */
  async releaseDeleted(): Promise<boolean> {
    const sizes = new Map(await this.listPacks());
    const gone = [...this.#opened].filter(([id, size]) => sizes.get(id) !== size);
    if (!gone.length) return false;
    for (const [id] of gone) this.#opened.delete(id);
    for (let round = 0; round < 4; round++) {
      try {
        new ArrayBuffer(128 << 20);
      } catch {
        // Running short of address space sets off a collection too.
      }
      await sleep(50);
    }
    return true;
  }

  async availableBytes(): Promise<number> {
    const { quota = Infinity, usage = 0 } =
      (await manager()
        ?.estimate?.()
        .catch(() => undefined)) ?? {};
    return quota - usage;
  }

  async persist(): Promise<boolean> {
    const storage = manager();
    // Workers may ask whether it is granted, but not for it.
    return !!(await (storage?.persist?.() ?? storage?.persisted?.())?.catch(() => false));
  }

  close(): void {
    this.#connection.close();
  }

  #read(stores: string[], request: (transaction: IDBTransaction) => IDBRequest[]): Promise<unknown[]> {
    return this.#connection.run(stores, 'readonly', (transaction) => {
      const results = commitReading(transaction, request(transaction).map(promisifyRequest));
      return () => results;
    }) as Promise<unknown[]>;
  }

  #write(transaction: IDBTransaction, { position, record, packs, checkpoint }: Commit, isRetry: boolean): void {
    const log = transaction.objectStore(LOG);
    log.add(record, position);
    this.#addPacks(transaction, packs, isRetry);
    if (this.#reserveMissing && packs.length) {
      transaction.objectStore(META).put(newReserve(), RESERVE);
      transaction.addEventListener('complete', () => (this.#reserveMissing = false));
    }
    if (checkpoint) {
      const pages = transaction.objectStore(PAGES);
      const checkpoints = transaction.objectStore(CHECKPOINT);
      checkpoints.delete(checkpoint.previous);
      checkpoints.add({ only: 1, from: checkpoint.from, bytes: checkpoint.bytes } satisfies CheckpointRecord, position);
      for (const [id, bytes] of checkpoint.pages) pages.put(bytes, id);
      for (const id of checkpoint.freedPages) pages.delete(id);
      log.delete(IDBKeyRange.upperBound(checkpoint.floor));
    }
    if (COMMIT_IS_ATOMIC) transaction.commit();
  }

  #addPacks(transaction: IDBTransaction, packs: readonly NewPack[], isRetry: boolean): void {
    for (const pack of packs) {
      const { id, size, ranges, sums, parts, blob } = pack;
      const large = size > BLOB_BYTES;
      // A refused Blob gives an error like any other.
      if (large && isRetry) this.takesBlobs = false;
      const asBlob = !parts.length || (large && this.takesBlobs);
      const record: PackRecord = asBlob
        ? { ranges, sums, data: blob ?? new Blob(parts as BlobPart[]) }
        : toRecord(pack);
      transaction.objectStore(PACKS).put(record, [id, size]);
    }
  }
}

function after(position: number): IDBKeyRange {
  return IDBKeyRange.lowerBound(position, true);
}

/** A pack's key holds its size too, so that sizes can be listed without reading any data. */
function packKeys(id: number): IDBKeyRange {
  return IDBKeyRange.bound([id], [id, Infinity]);
}

/** Waits for the answers too: in Chromium a large value may still be on its way when the transaction has completed. */
function commitReading(transaction: IDBTransaction, answers: Promise<unknown>[]): Promise<unknown[]> {
  const results = Promise.all(answers);
  // If the transaction aborts, that is the failure to report.
  results.catch(() => undefined);
  transaction.commit();
  return results;
}

function requestTail(transaction: IDBTransaction, position: number): [IDBRequest, IDBRequest] {
  return [
    transaction.objectStore(CHECKPOINT).get(after(position)),
    transaction.objectStore(LOG).getAll(after(position)),
  ];
}

function toTail([record, log]: unknown[]): Tail {
  return { checkpoint: bytesOf(record), log: log as unknown[] };
}

/** A checkpoint record that is there but malformed is damage, not absence. */
function bytesOf(record: unknown): unknown {
  return record === undefined ? undefined : ((Object(record) as Partial<CheckpointRecord>).bytes ?? null);
}

/** Missing outside secure contexts. */
function manager(): Partial<StorageManager> | undefined {
  return (globalThis as { navigator?: Partial<Navigator> }).navigator?.storage;
}
