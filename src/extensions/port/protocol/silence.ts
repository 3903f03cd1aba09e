import { inBackground } from '../../../common/pacing.js';

const MIN_TICKS = 5;
/** A longer timeout takes more ticks, as a timer has a greatest length. */
const MAX_TICK_MS = 60_000;

export interface SilenceListener {
  /** Whether the other side's absence would matter now. */
  matters(): boolean;
  /** Asks it for a sign of life. */
  probe?(): void;
  timedOut(): void;
}

/**
 * Notices that the other side is gone, which most browsers do not tell. It counts ticks and reads no clock, so time in
 * which this side could not run is no silence.
 */
export class Silence {
  readonly #timer: ReturnType<typeof setInterval>;
  #ticks = 0;

  constructor(timeout: number, listener: SilenceListener) {
    const tickMs = Math.min(timeout / MIN_TICKS, MAX_TICK_MS);
    const ticks = Math.max(MIN_TICKS, Math.ceil(timeout / MAX_TICK_MS));
    const tick = (): void => {
      this.#ticks = listener.matters() ? this.#ticks + 1 : 0;
      if (this.#ticks === 2) listener.probe?.();
      // The first tick may come at once.
      if (this.#ticks === ticks + 1) listener.timedOut();
    };
    this.#timer = inBackground(setInterval(tick, tickMs));
  }

  break(): void {
    this.#ticks = 0;
  }

  stop(): void {
    clearInterval(this.#timer);
  }
}

/** Calls back when the page goes for good, and not into the back/forward cache. Returns the way to stop. */
export function whenPageGoes(listener: () => void): () => void {
  if (!('onpagehide' in globalThis)) return () => undefined;
  const onHide = ({ isTrusted, persisted }: PageTransitionEvent): void => {
    if (isTrusted && !persisted) listener();
  };
  addEventListener('pagehide', onHide);
  return () => removeEventListener('pagehide', onHide);
}
