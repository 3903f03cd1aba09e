import type { Contents } from './contents.js';

const WINDOW_SIZE = 64 << 10;
const NEWLINE = 10;
const CARRIAGE_RETURN = 13;

/** C++ code leaves closing to a destructor, and a handle that stayed open would keep replaced contents stored. */
let forgotten: FinalizationRegistry<Contents> | undefined;

export interface ReadOptions {
  /** Stop after a newline. */
  line?: boolean;
  /** Drop carriage returns, which then do not count towards the limit. */
  text?: boolean;
  /** Leave the position where it is. */
  peek?: boolean;
}

/** Bytes that were read ahead. They serve only the revision that they came from, so they are never stale. */
interface Window {
  start: number;
  end: number;
  revision: number | undefined;
  loading: Promise<Uint8Array>;
  bytes?: Uint8Array;
}

/**
 * A position in an open file, and the order of the calls made on it.
 *
 * Most reads know their length from the size, so they move the position at once. A line or text does not:
 * until such a read ends, later calls wait their turn.
 */
export class Cursor {
  position = 0;
  #window: Window | undefined;
  /** Settles, without rejecting, after the latest call. */
  #latest: Promise<unknown> | undefined;
  #waiting = 0;
  #lateFailure: Error | undefined;

  constructor(readonly contents: Contents) {
    if (contents.close) (forgotten ??= new FinalizationRegistry((left) => left.close?.())).register(this, contents);
  }

  /** Whether calls have to wait. */
  get busy(): boolean {
    return this.#waiting > 0;
  }

  /** The bytes between the position and the end. */
  remaining(): number {
    return Math.max(this.contents.stat().size - this.position, 0);
  }

  /** Runs a synchronous step now if it can. If it has to wait and then fails, `flush` reports that. */
  inTurn(step: () => unknown): void {
    if (this.busy) this.#enqueue(step).catch((error: Error) => (this.#lateFailure ??= error));
    else step();
  }

  read(limit: number, options: ReadOptions): Promise<Uint8Array> {
    if (options.line || options.text) return this.#enqueue(() => this.#scan(limit, options));
    if (this.busy) return this.#enqueue(() => this.#take(limit, options));
    const taken = this.#take(limit, options);
    // Even bytes that are at hand are delivered after those asked for earlier.
    return this.#follow(this.#latest ? Promise.all([taken, this.#latest]).then(([bytes]) => bytes) : taken);
  }

  /** Whether what was read ahead holds a whole line. */
  hasLine(): boolean {
    const window = this.#windowFor(this.position, 1);
    return !!window?.bytes?.includes(NEWLINE, this.position - window.start);
  }

  async flush(): Promise<void> {
    if (this.busy) await this.#latest;
    const failure = this.#lateFailure;
    this.#lateFailure = undefined;
    await this.contents.flush();
    if (failure) throw failure;
  }

  #enqueue<T>(step: () => T | Promise<T>): Promise<T> {
    this.#waiting++;
    return this.#follow(
      Promise.resolve(this.#latest)
        .then(step)
        .finally(() => this.#waiting--),
    );
  }

  #follow<T>(result: Promise<T>): Promise<T> {
    this.#latest = result.catch(() => undefined);
    return result;
  }

  #take(limit: number, { peek }: ReadOptions): Promise<Uint8Array> {
    const { position } = this;
    const length = Math.min(limit, this.remaining());
    if (!peek) this.position += length;
    if (!length || limit >= WINDOW_SIZE) return this.contents.read(position, length);
    const { start, loading } = this.#windowFor(position, length) ?? this.#readAhead(position);
    return loading.then((bytes) => bytes.slice(position - start, position - start + length));
  }

  async #scan(limit: number, { line, text, peek }: ReadOptions): Promise<Uint8Array> {
    const parts: Uint8Array[] = [];
    let length = 0;
    let { position } = this;
    for (let end = 0; length < limit && !end && position < this.contents.stat().size;) {
      const { start, bytes, loading } = this.#windowFor(position, 1) ?? this.#readAhead(position);
      let part = (bytes ?? (await loading)).subarray(position - start, position - start + limit - length);
      if (!part.length) break;
      if (line && (end = part.indexOf(NEWLINE) + 1)) part = part.subarray(0, end);
      position += part.length;
      if (text && part.includes(CARRIAGE_RETURN)) part = part.filter((byte) => byte !== CARRIAGE_RETURN);
      parts.push(part);
      length += part.length;
    }
    if (!peek) this.position = position;
    const joined = new Uint8Array(length);
    for (const part of parts.reverse()) joined.set(part, (length -= part.length));
    return joined;
  }

  #windowFor(position: number, length: number): Window | undefined {
    const window = this.#window;
    const covers = window && window.start <= position && position + length <= window.end;
    return covers && window.revision === this.contents.stat().revision ? window : undefined;
  }

  #readAhead(start: number): Window {
    const loading = this.contents.read(start, WINDOW_SIZE);
    const window: Window = { start, end: start + WINDOW_SIZE, revision: this.contents.stat().revision, loading };
    loading.then(
      (bytes) => (window.bytes = bytes),
      () => (window.end = start),
    );
    return (this.#window = window);
  }
}
