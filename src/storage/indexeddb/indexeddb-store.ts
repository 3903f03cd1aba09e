import { promisifyRequest } from 'idb-keyval';
import { sleep } from '../../common/pacing.js';
import type { FsError } from '../../common/fs-error.js';
import { Connection, type Work } from './connection.js';
import { CHECKPOINT, IDENTITY, LOG, META, newReserve, PACKS, PAGES, requestAllOrAbort, RESERVE } from './database.js';
import { blobsAreSafe, commitIsAtomic } from './engine-quirks.js';
import { HeldTransaction } from './held-transaction.js';
import { openForUse, type OpenOptions } from './opening.js';
import { deletePack, putPack, requestPack, requestPackKeys, toPackInfos } from './pack-records.js';
import { loadParts, MAX_LOOSE } from '../format/pack-format.js';
import type { AppendResult, BuildCommit, Commit, Image, NewPack, PackInfo, PackRecord, Store, Tail } from '../store.js';

const ALL_STORES = [META, CHECKPOINT, PAGES, LOG, PACKS];

interface CheckpointRecord {
  readonly only: 1;
  readonly from: number;
  readonly bytes: Uint8Array;
}

export async function openIndexedDbStore(name: string, options: OpenOptions): Promise<Store> {
  return new IndexedDbStore(new Connection(await openForUse(name, options), name, options));
}

/**
 * Wherever it can, a transaction makes all its requests at once and commits without waiting for an answer:
 * that saves a round trip, and a tab that freezes cannot leave it open in the way of the others.
 */
class IndexedDbStore implements Store {
  onLost?: (reason: FsError) => void;
  takesBlobs = blobsAreSafe();
  readonly #commitsEarly = commitIsAtomic();
  readonly #connection: Connection;
  #reserveMissing = false;
  /** The Blob packs that were read, with their sizes then. */
  readonly #opened = new Map<number, number>();

  constructor(connection: Connection) {
    this.#connection = connection;
    connection.onLost = (reason): void => this.onLost?.(reason);
  }

  get identity(): unknown {
    return this.#connection.identity;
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

  async append(commit: Commit): Promise<AppendResult> {
    const work: Work<AppendResult> = (transaction, isRetry) => {
      // At a position that was truncated the `add` succeeds, but below the floor, where nobody reads.
      const overtaken = transaction.objectStore(CHECKPOINT).getKey(after(commit.position - 1));
      this.#handOver(transaction, () => this.#write(transaction, commit, isRetry));
      return () => (overtaken.result === undefined ? 'stored' : 'stranded');
    };
    return (await this.#connection.run(ALL_STORES, 'readwrite', work, () => loadParts(commit.packs))) ?? 'lost';
  }

  async appendLocked(position: number, build: BuildCommit): Promise<AppendResult> {
    let built: ReturnType<BuildCommit>;
    const work: Work<AppendResult> = (transaction, isRetry) => {
      // If the browser stops the build, there is no result: the caller must not go on from half a replay.
      let settle: (result: AppendResult) => void;
      const result = new Promise<AppendResult>((resolve) => (settle = resolve));
      const write = (commit: Commit | undefined): void => {
        if (commit) this.#handOver(transaction, () => this.#write(transaction, commit, isRetry));
        settle(commit ? 'stored' : 'lost');
      };
      const requests = requestTail(transaction, position);
      requests[1].onsuccess = (): void => {
        const held = new HeldTransaction(transaction);
        built = build(toTail(requests.map((request): unknown => request.result)), held);
        if (built instanceof Promise) held.holdUntil(built, write);
        else write(built);
      };
      return () => result;
    };
    // A build must have ended before the next begins, and before the caller goes on.
    const lastBuild = (): Promise<Commit | undefined> => Promise.resolve(built).catch(() => undefined);
    const beforeRetry = async (): Promise<void> => loadParts((await lastBuild())?.packs);
    return (await this.#connection.run(ALL_STORES, 'readwrite', work, beforeRetry).finally(lastBuild)) ?? 'lost';
  }

  async readPacks(ids: readonly number[]): Promise<(PackRecord | undefined)[]> {
    try {
      const request = (transaction: IDBTransaction): IDBRequest[] => ids.map((id) => requestPack(transaction, id));
      const packs = (await this.#read([PACKS], request)) as (PackRecord | undefined)[];
      for (const [index, id] of ids.entries()) {
        const data = packs[index]?.data;
        if (data && !ArrayBuffer.isView(data)) this.#opened.set(id, data.size);
      }
      return packs;
    } catch (error) {
      if (ids.length === 1 || this.#connection.isClosed) throw error;
      // One unreadable value must not take the others with it.
      return (await Promise.all(ids.map((id) => this.readPacks([id]).catch(() => [undefined])))).flat();
    }
  }

  async listPacks(next?: { after: number; count: number }): Promise<PackInfo[]> {
    const [keys] = await this.#read([PACKS], (transaction) => [requestPackKeys(transaction, next)]);
    return toPackInfos(keys);
  }

  async rewritePacks(deleted: readonly number[], shrunk: readonly NewPack[]): Promise<void> {
    await this.#connection.run([META, PACKS], 'readwrite', (transaction, isRetry) => {
      this.#handOver(transaction, () => {
        for (const id of [...deleted, ...shrunk.map((pack) => pack.id)]) deletePack(transaction, id);
        this.#addPacks(transaction, shrunk, isRetry);
      });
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
    const sizes = new Map((await this.listPacks()).map(({ id, size }) => [id, size]));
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

  /** Makes the last requests of a transaction, so that the browser stores all of them or none. */
  #handOver(transaction: IDBTransaction, makeRequests: () => void): void {
    if (!this.#commitsEarly) return requestAllOrAbort(transaction, makeRequests);
    makeRequests();
    transaction.commit();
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
  }

  #addPacks(transaction: IDBTransaction, packs: readonly NewPack[], isRetry: boolean): void {
    // A refused Blob gives an error like any other.
    if (isRetry && packs.some(({ size }) => size > MAX_LOOSE)) this.takesBlobs = false;
    for (const pack of packs) putPack(transaction, pack, this.takesBlobs);
  }
}

function after(position: number): IDBKeyRange {
  return IDBKeyRange.lowerBound(position, true);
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
