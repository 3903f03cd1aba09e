import { totalLength } from '../../../common/bytes.js';
import { writev } from '../calls/descriptors.js';
import { attemptAsync } from '../calls/job.js';
import type { Context } from '../context.js';
import { inLaterTask } from '../host.js';

/** How far a stream may run ahead of storage. */
const MAX_UNSTORED_BYTES = 8 * 2 ** 20;

/**
 * The writes of a stream that are visible but may not be stored yet. Waiting for each would cost a commit for every
 * few kilobytes, so a stream waits only at the limit and at its end.
 */
export class Backlog {
  readonly #context: Context;
  #bytes = 0;
  #settled = Promise.resolve();
  #failure: unknown;

  constructor(context: Context) {
    this.#context = context;
  }

  /** Writes now, and resolves when there is room for more. Rejects if this or an earlier write has failed. */
  async write(fd: number, parts: Uint8Array[], position: number | undefined): Promise<void> {
    if (this.#failure) return this.drain();
    const storing = Promise.resolve(writev(this.#context, fd, parts, position).later());
    const outcome = storing.catch((error: unknown) => (this.#failure ??= error));
    this.#settled = Promise.all([this.#settled, outcome]).then(() => undefined);
    this.#bytes += totalLength(parts);
    // A write that is refused at once has said so by the next task.
    await new Promise<void>(inLaterTask);
    if (!this.#failure && this.#bytes < MAX_UNSTORED_BYTES) return;
    await this.drain();
    // With deferred durability a change resolves before it is stored, and only this holds the stream back.
    await attemptAsync(['write'], () => this.#context.files.get(fd, 'write').flush());
  }

  async drain(): Promise<void> {
    await this.#settled;
    this.#bytes = 0;
    if (this.#failure) throw this.#failure as unknown;
  }
}
