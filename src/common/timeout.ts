import { FsError } from './fs-error.js';
import { inBackground } from './pacing.js';

/** A stall counts as one tick, so it never uses up more than this share of a timeout. */
const MIN_TICKS = 5;
/** A background tab gets no more timers than this anyway. */
const MAX_TICK_MS = 1000;

/** Refuses what cannot be the length of a {@link Timeout}. */
export function checkTimeout(operation: string, timeout: unknown): void {
  if (typeof timeout === 'number' && timeout > 0) return;
  const given = typeof timeout === 'number' ? timeout : `of type ${typeof timeout}`;
  throw new FsError('EINVAL', operation, '', { reason: `timeout must be a time above 0, not ${given}` });
}

/**
 * Calls back once the page has been able to run for so many milliseconds, which may be any number, or `Infinity`.
 * It counts ticks and reads no clock, so a dialog, a long task, a frozen tab or a sleeping machine does not use it up.
 */
export class Timeout {
  readonly #timer: ReturnType<typeof setInterval>;
  #ticks = 0;

  constructor(milliseconds: number, onExpiry: () => void) {
    const ticks = Math.max(MIN_TICKS, Math.ceil(milliseconds / MAX_TICK_MS));
    const tick = (): void => {
      if (++this.#ticks < ticks) return;
      this.stop();
      onExpiry();
    };
    this.#timer = setInterval(tick, Number.isFinite(ticks) ? Math.ceil(milliseconds / ticks) : MAX_TICK_MS);
  }

  /** Gives it its whole length again, unless it has ended. Cheap enough to call for every message. */
  restart(): void {
    // The tick that is under way does not count.
    this.#ticks = -1;
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  /** What {@link inBackground} calls. */
  unref(): void {
    inBackground(this.#timer);
  }
}
