import { promisifyRequest } from 'idb-keyval';
import type { PackSource, StoredPack } from '../store.js';
import { IDENTITY, META } from './database.js';
import { requestPack, requestPackKeys, toPackInfos, toStoredPack } from './pack-records.js';

/**
 * A transaction takes requests only while it delivers an answer, and ends when none is left. This one is kept open
 * across other waits, by asking for something trivial again and again.
 */
export class HeldTransaction implements PackSource {
  readonly #transaction: IDBTransaction;
  readonly #jobs: (() => void)[] = [];
  readonly #aborted: Promise<never>;

  constructor(transaction: IDBTransaction) {
    this.#transaction = transaction;
    this.#aborted = new Promise((_, reject) =>
      transaction.addEventListener('abort', () => reject(new Error('aborted'))),
    );
    this.#aborted.catch(() => undefined);
  }

  /** Call it while the transaction delivers an answer. `finish` is called at such a time too. */
  holdUntil<T>(result: Promise<T>, finish: (value: T) => void): void {
    const transaction = this.#transaction;
    let end: (() => void) | undefined;
    result.then(
      (value) => (end = (): void => finish(value)),
      () => (end = (): void => transaction.abort()),
    );
    const spin = (): void => {
      for (const job of this.#jobs.splice(0)) job();
      if (end) end();
      else transaction.objectStore(META).getKey(IDENTITY).onsuccess = spin;
    };
    spin();
  }

  async openPacks(ids: readonly number[]): Promise<(StoredPack | undefined)[]> {
    const read = (id: number): Promise<unknown> => this.#request(() => requestPack(this.#transaction, id));
    return (await Promise.all(ids.map(read))).map(toStoredPack);
  }

  listPacks: PackSource['listPacks'] = async (next) =>
    toPackInfos(await this.#request(() => requestPackKeys(this.#transaction, next)));

  #request(start: () => IDBRequest): Promise<unknown> {
    const answer = new Promise((resolve) => this.#jobs.push(() => resolve(promisifyRequest(start()))));
    return Promise.race([answer, this.#aborted]);
  }
}
