// Every read has a promise form and a synchronous one. It is written once, as a generator that yields whenever it
// needs stored bytes, and `CallOrder` runs that in either form.

import type { Bytes } from '../../common/bytes.js';
import { FsError } from '../../common/fs-error.js';

/** Stored bytes that a read needs, and the two ways to get them. */
export interface ByteRequest {
  read(): Promise<Bytes>;
  readSync(): Bytes;
}

/** A read that gives a `T`. The answer to each request that it yields is sent or thrown back into it. */
export type Reading<T> = Generator<ByteRequest, T, Bytes>;

/** Keeps the calls on one open device in order, whether or not each read is awaited. */
export class CallOrder {
  /** Settles, without rejecting, after the latest call. */
  #latest: Promise<unknown> | undefined;
  /** The unfinished calls that later ones must wait for. */
  #blockers = 0;
  #lateFailure: Error | undefined;

  /** Whether calls have to wait. */
  get busy(): boolean {
    return this.#blockers > 0;
  }

  /** Runs a read in its turn. One that `blocks` learns its end only from the bytes, so later calls wait for it. */
  read<T>(reading: Reading<T>, blocks: boolean): Promise<T> {
    if (this.busy)
      return this.#track(
        this.#latest!.then(() => runAsync(reading)),
        true,
      );
    // Even bytes that are at hand are delivered after those asked for earlier.
    const delivered = Promise.all([runAsync(reading), this.#latest]).then(([result]) => result);
    return this.#track(delivered, blocks);
  }

  readSync<T>(reading: Reading<T>): T {
    if (this.busy) throw new FsError('EBUSY', 'read', '', { reason: 'await the earlier read of this file first' });
    let state = reading.next();
    while (!state.done) {
      let bytes;
      try {
        bytes = state.value.readSync();
      } catch (error) {
        state = reading.throw(error);
        continue;
      }
      state = reading.next(bytes);
    }
    return state.value;
  }

  /** Runs a synchronous action now if it can. If it has to wait and then fails, `flush` reports that. */
  inTurn(action: () => unknown): void {
    if (!this.busy) action();
    else this.#track(this.#latest!.then(action), true).catch((error: Error) => (this.#lateFailure ??= error));
  }

  /** Calls `store` after the calls made so far, and then throws the first failure that nobody has heard of. */
  async flush(store: () => Promise<void>): Promise<void> {
    if (this.busy) await this.#latest;
    const failure = this.#lateFailure;
    this.#lateFailure = undefined;
    await store();
    if (failure) throw failure;
  }

  #track<T>(call: Promise<T>, blocks: boolean): Promise<T> {
    if (blocks) this.#blockers++;
    const tracked = blocks ? call.finally(() => this.#blockers--) : call;
    this.#latest = tracked.catch(() => undefined);
    return tracked;
  }
}

async function runAsync<T>(reading: Reading<T>): Promise<T> {
  let state = reading.next();
  while (!state.done) {
    state = await state.value.read().then(
      (bytes) => reading.next(bytes),
      (error) => reading.throw(error),
    );
  }
  return state.value;
}
