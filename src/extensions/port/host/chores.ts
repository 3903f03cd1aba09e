import { endOfRest, restUntil } from './allowance.js';

/** Checks and compactions go through the whole store, so they run one at a time, with a rest after a long one. */
export class Chores {
  /** Those that have not begun. Whoever asks for the same shares its result. */
  readonly #waiting = new Map<string, Promise<unknown>>();
  #last: Promise<unknown> = Promise.resolve();
  #endOfRest = 0;

  run<T>(name: string, work: () => Promise<T>): Promise<T> {
    const waiting = this.#waiting.get(name);
    if (waiting) return waiting as Promise<T>;
    const result = this.#last.then(async () => {
      await restUntil(this.#endOfRest);
      this.#waiting.delete(name);
      const start = performance.now();
      return work().finally(() => (this.#endOfRest = endOfRest(start)));
    });
    this.#waiting.set(name, result);
    this.#last = result.catch(() => undefined);
    return result;
  }
}
