import { promisifyRequest } from 'idb-keyval';
import type { FsError } from '../../common/fs-error.js';
import { isThenable } from '../../common/promises.js';
import { BlobPack, newBlob, readAsOneBlob } from './blob-pack.js';
import { Connection, type Work } from './connection.js';
import { CHECKPOINT, IDENTITY, LOG, META, PACKS, PAGES, requestAllOrAbort } from './database.js';
import { blobsAreSafe, commitIsAtomic } from './engine-quirks.js';
import { HeldTransaction } from './held-transaction.js';
import { openForUse, type OpenOptions } from './opening.js';
import {
  deletePack,
  loadParts,
  putPack,
  requestPack,
  requestPackKeys,
  toPackInfos,
  toStoredPack,
  withSoundBlobs,
} from './pack-records.js';
import { Reclaimer } from './reclaimer.js';
import { Reserve } from './reserve.js';
import { estimate, persist } from './storage-manager.js';
import { MAX_LOOSE } from '../format/pack-format.js';
import type {
  AppendResult,
  BuildCommit,
  Commit,
  Image,
  NewPack,
  PackInfo,
  PackLayout,
  Store,
  StoredPack,
  Tail,
} from '../store.js';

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
  #storesBlobs = blobsAreSafe();
  #hasMetBrokenBlob = false;
  #adding: Promise<unknown> = Promise.resolve();
  readonly #commitsEarly = commitIsAtomic();
  readonly #connection: Connection;
  readonly #reserve = new Reserve();
  readonly #reclaimer: Reclaimer;

  constructor(connection: Connection) {
    this.#connection = connection;
    this.#reclaimer = new Reclaimer(connection);
    connection.onLost = (reason): void => this.onLost?.(reason);
  }

  get identity(): unknown {
    return this.#connection.identity;
  }

  get hasBlobs(): boolean {
    return this.#storesBlobs;
  }

  /** A broken Blob can be made again when there is room, but only if its bytes were kept. */
  get #makesBlobs(): boolean {
    return this.#storesBlobs && !this.#hasMetBrokenBlob;
  }

  /** The largest pack to store as plain bytes. On LevelDB those take room even when refused, and a Blob does not. */
  get #maxPlain(): number {
    if (!this.#storesBlobs) return Infinity;
    return this.#reclaimer.isFull ? 0 : MAX_LOOSE;
  }

  async load<T>(open: (image: Image) => Promise<T>): Promise<T> {
    return (await this.#connection.run([META, CHECKPOINT, PAGES, LOG], 'readonly', (transaction) => {
      const meta = transaction.objectStore(META);
      const pages = transaction.objectStore(PAGES);
      const identity = meta.get(IDENTITY);
      this.#reserve.look(meta);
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
        return opened;
      };
    })) as T;
  }

  async readAfter(position: number): Promise<Tail> {
    return toTail(await this.#read([META, CHECKPOINT, LOG], (transaction) => this.#requestTail(transaction, position)));
  }

  async append(given: Commit): Promise<AppendResult> {
    const packs = this.#withBlobs(given.packs);
    const commit = isThenable(packs) ? { ...given, packs: await packs } : given;
    const work: Work<AppendResult> = (transaction, isRetry) => {
      // At a position that was truncated the `add` succeeds, but below the floor, where nobody reads.
      const overtaken = transaction.objectStore(CHECKPOINT).getKey(after(commit.position - 1));
      this.#write(transaction, commit, isRetry);
      return () => (overtaken.result === undefined ? 'stored' : 'stranded');
    };
    const stores = commit.checkpoint || this.#reserve.lacks(commit.reserve) ? ALL_STORES : [CHECKPOINT, LOG, PACKS];
    return (await this.#connection.run(stores, 'readwrite', work, () => loadParts(commit.packs))) ?? 'lost';
  }

  async appendLocked(position: number, build: BuildCommit): Promise<AppendResult> {
    let built: ReturnType<BuildCommit>;
    let refusal: FsError | undefined;
    // A broken Blob ends the transaction without an abort, which would be taken for a lost connection.
    const withBlobs = (commit: Commit | undefined): ReturnType<BuildCommit> => {
      const packs = commit && this.#withBlobs(commit.packs);
      if (!commit || !isThenable(packs)) return commit;
      return packs.then(
        (sound) => ({ ...commit, packs: sound }),
        (error: unknown) => void (refusal = error as FsError),
      );
    };
    const work: Work<AppendResult> = (transaction, isRetry) => {
      // If the browser stops the build, there is no result: the caller must not go on from half a replay.
      let settle: (result: AppendResult) => void;
      const result = new Promise<AppendResult>((resolve) => (settle = resolve));
      const write = (commit: Commit | undefined): void => {
        if (commit) this.#write(transaction, commit, isRetry);
        settle(commit ? 'stored' : 'lost');
      };
      const requests = this.#requestTail(transaction, position);
      requests[1].onsuccess = (): void => {
        const held = new HeldTransaction(transaction);
        const commit = build(toTail(requests.map((request): unknown => request.result)), held);
        built = isThenable(commit) ? commit.then(withBlobs) : withBlobs(commit);
        if (isThenable(built)) held.holdUntil(built, write);
        else write(built);
      };
      return () => result;
    };
    // A build must have ended before the next begins, and before the caller goes on.
    const lastBuild = (): Promise<Commit | undefined> => Promise.resolve(built).catch(() => undefined);
    const beforeRetry = async (): Promise<void> => loadParts((await lastBuild())?.packs);
    const result = await this.#connection.run(ALL_STORES, 'readwrite', work, beforeRetry).finally(lastBuild);
    if (refusal && result !== 'stored') throw refusal;
    return result ?? 'lost';
  }

  async openPacks(ids: readonly number[]): Promise<(StoredPack | undefined)[]> {
    try {
      const request = (transaction: IDBTransaction): IDBRequest[] => ids.map((id) => requestPack(transaction, id));
      const packs = (await this.#read([PACKS], request)).map(toStoredPack);
      packs.forEach((pack, index) => pack && !pack.data && this.#reclaimer.noteOpened(ids[index] as number, pack.size));
      return packs;
    } catch (error) {
      if (ids.length === 1 || this.#connection.isClosed) throw error;
      // One unreadable value must not take the others with it.
      return (await Promise.all(ids.map((id) => this.openPacks([id]).catch(() => [undefined])))).flat();
    }
  }

  /** The browser can move a Blob to disk. */
  setAside(pack: StoredPack): StoredPack | undefined {
    return this.#makesBlobs ? new BlobPack(pack, new Blob([pack.data as BlobPart])) : undefined;
  }

  prepare(layout: PackLayout, data: Uint8Array): StoredPack | undefined {
    try {
      return this.#makesBlobs ? new BlobPack(layout, newBlob([data])) : undefined;
    } catch {
      // A Blob takes no shared or resizable buffer.
      return undefined;
    }
  }

  readonly readJoined = readAsOneBlob;

  async listPacks(next?: { after: number; count: number }): Promise<PackInfo[]> {
    const [keys] = await this.#read([PACKS], (transaction) => [requestPackKeys(transaction, next)]);
    return toPackInfos(keys);
  }

  /** An `add` leaves alone a Blob that other tabs may have open. */
  async addPack(pack: NewPack, reserve: number): Promise<void> {
    const packs = await this.#withBlobs([pack]);
    const work: Work<true> = (transaction, isRetry) => {
      this.#reserve.hold(transaction.objectStore(META), reserve);
      this.#addPacks(transaction, packs, isRetry, 'add');
      if (this.#commitsEarly) transaction.commit();
      return () => true;
    };
    // One at a time. Side by side, they can take Chromium so far over its quota that it refuses removals too.
    const run = (): Promise<unknown> => this.#connection.run([META, PACKS], 'readwrite', work);
    await (this.#adding = this.#adding.then(run, run));
  }

  async rewritePacks(deleted: readonly number[], shrunk: readonly NewPack[]): Promise<void> {
    const packs = await this.#withBlobs(shrunk);
    await this.#connection.run([META, PACKS], 'readwrite', (transaction, isRetry) => {
      this.#handOver(transaction, () => {
        for (const id of [...deleted, ...shrunk.map((pack) => pack.id)]) deletePack(transaction, id);
        this.#addPacks(transaction, packs, isRetry);
      });
      return () => true;
    });
  }

  async releaseReserve(kept: number): Promise<boolean> {
    return !!(await this.#connection.run([META], 'readwrite', (transaction) => {
      const meta = transaction.objectStore(META);
      let hasReleased = false;
      this.#reserve.look(meta, () => (hasReleased = this.#reserve.release(meta, kept)));
      return () => hasReleased;
    }));
  }

  async *reclaim(awaitsOthers = false): AsyncGenerator<undefined, void> {
    yield* this.#reclaimer.reclaim(await this.listPacks(), awaitsOthers);
  }

  async availableBytes(): Promise<number> {
    const { quota = Infinity, usage = 0 } = await estimate();
    return quota - usage;
  }

  persist(): Promise<boolean> {
    return persist();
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

  #requestTail(transaction: IDBTransaction, position: number): [IDBRequest, IDBRequest] {
    this.#reserve.look(transaction.objectStore(META));
    return [
      transaction.objectStore(CHECKPOINT).get(after(position)),
      transaction.objectStore(LOG).getAll(after(position)),
    ];
  }

  #withBlobs(packs: readonly NewPack[]): readonly NewPack[] | Promise<NewPack[]> {
    const sound = withSoundBlobs(packs, this.#maxPlain);
    if (isThenable(sound)) sound.catch(() => (this.#hasMetBrokenBlob = true));
    return sound;
  }

  /**
   * The record comes after its packs. So if the browser stops the script and stores the requests made so far, all it
   * leaves is packs that nothing names. A checkpoint also deletes, and needs more.
   */
  #write(transaction: IDBTransaction, commit: Commit, isRetry: boolean): void {
    const { position, record, packs, checkpoint, reserve } = commit;
    this.#addPacks(transaction, packs, isRetry);
    if (transaction.objectStoreNames.contains(META)) this.#reserve.hold(transaction.objectStore(META), reserve);
    const log = transaction.objectStore(LOG);
    if (!checkpoint) {
      log.add(record, position);
      if (this.#commitsEarly) transaction.commit();
      return;
    }
    this.#handOver(transaction, () => {
      const pages = transaction.objectStore(PAGES);
      const checkpoints = transaction.objectStore(CHECKPOINT);
      log.add(record, position);
      checkpoints.delete(checkpoint.previous);
      checkpoints.add({ only: 1, from: checkpoint.from, bytes: checkpoint.bytes } satisfies CheckpointRecord, position);
      for (const [id, bytes] of checkpoint.pages) pages.put(bytes, id);
      for (const id of checkpoint.freedPages) pages.delete(id);
      log.delete(IDBKeyRange.upperBound(checkpoint.floor));
    });
  }

  #addPacks(
    transaction: IDBTransaction,
    packs: readonly NewPack[],
    isRetry: boolean,
    how: 'put' | 'add' = 'put',
  ): void {
    // A refused Blob gives an error like any other.
    if (isRetry && packs.some(({ size }) => size > MAX_LOOSE)) this.#storesBlobs = false;
    for (const pack of packs) putPack(transaction, pack, this.#storesBlobs, how);
    if (packs.length && this.#reclaimer.isFull)
      transaction.addEventListener('complete', () => (this.#reclaimer.isFull = false));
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

function toTail([record, log]: unknown[]): Tail {
  return { checkpoint: bytesOf(record), log: log as unknown[] };
}

/** A checkpoint record that is there but malformed is damage, not absence. */
function bytesOf(record: unknown): unknown {
  return record === undefined ? undefined : ((Object(record) as Partial<CheckpointRecord>).bytes ?? null);
}
