import { sleep } from '../../common/pacing.js';

/** How long first attempts stand back after another tab has asked for a turn. */
const COURTESY_MS = 20;
/** A slow transaction, or one that waits for another, holds up the line for no longer than this. */
const PATIENCE_MS = 500;
const ATTEMPTS_BEFORE_ASKING = 2;

/** Keeps transactions that want the same files from starving each other. Correctness never rests on it. */
export class TransactionScheduler {
  readonly #askOtherTabs: () => Promise<void>;
  #line: Promise<unknown> | undefined;
  #courteousUntil = 0;

  constructor(askOtherTabs: () => Promise<void>) {
    this.#askOtherTabs = askOtherTabs;
  }

  /** Another tab's transaction keeps losing. */
  standBack(): void {
    this.#courteousUntil = performance.now() + COURTESY_MS;
  }

  /** Runs a first attempt at once, unless another tab asked for a turn, and later attempts one at a time. */
  async run<T>(attempt: number, body: () => Promise<T>): Promise<T> {
    if (attempt === 1) {
      const wait = this.#courteousUntil - performance.now();
      if (wait > 0) await sleep(wait);
      return body();
    }
    const ahead = this.#line;
    let leave = (): void => undefined;
    this.#line = new Promise<void>((resolve) => (leave = resolve));
    await ahead;
    const timer = setTimeout(leave, PATIENCE_MS);
    try {
      if (attempt > ATTEMPTS_BEFORE_ASKING) {
        await sleep(Math.random() * Math.min(attempt, COURTESY_MS));
        await this.#askOtherTabs();
      }
      return await body();
    } finally {
      clearTimeout(timer);
      leave();
    }
  }
}
