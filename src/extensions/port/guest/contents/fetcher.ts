import type { Bytes } from '../../../../common/bytes.js';
import { PACK_SIZE } from '../../../../engine.js';
import { MAX_RANGES } from '../../protocol/limits.js';
import { fromSentError, type Range } from '../../protocol/messages.js';
import type { HostConnection } from '../host-connection.js';

/** A read of this size travels alone, so that neither side has to copy it. */
const LARGE_READ = 512 << 10;

interface Wish {
  readonly range: Range;
  resolve(bytes: Bytes): void;
  reject(error: unknown): void;
}

/** Reads from the host. Reads that are asked for together travel together. */
export class Fetcher {
  readonly #host: HostConnection;
  #wishes: Wish[] = [];
  #bytes = 0;

  constructor(host: HostConnection) {
    this.#host = host;
  }

  /** At most `PACK_SIZE` bytes. The result may share its buffer with those of other reads. */
  fetch(ticket: number, offset: number, length: number): Promise<Bytes> {
    const isLarge = length >= LARGE_READ;
    if (isLarge || this.#bytes + length > PACK_SIZE || this.#wishes.length === MAX_RANGES) this.#send();
    if (!this.#wishes.length) queueMicrotask(() => this.#send());
    this.#bytes += length;
    return new Promise((resolve, reject) => {
      this.#wishes.push({ range: [ticket, offset, length], resolve, reject });
      if (isLarge) this.#send();
    });
  }

  #send(): void {
    const wishes = this.#wishes;
    if (!wishes.length) return;
    const ranges = wishes.map(({ range }) => range);
    this.#host.request({ type: 'read', ranges }, undefined, this.#bytes).then(
      ({ value: failures, bytes = new Uint8Array() }) => {
        for (const [index, error] of failures) wishes[index]?.reject(fromSentError(error));
        let position = 0;
        for (const wish of wishes) wish.resolve(bytes.subarray(position, (position += wish.range[2])));
      },
      (error: unknown) => wishes.forEach((wish) => wish.reject(error)),
    );
    this.#wishes = [];
    this.#bytes = 0;
  }
}
