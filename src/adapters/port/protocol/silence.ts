import { inBackground } from '../../../common/pacing.js';

const TICKS = 5;
const MAX_TIMER_MS = 2 ** 31 - 1;

export interface SilenceListener {
  /** Whether the other side's absence would matter now. */
  matters(): boolean;
  /** Asks it for a sign of life. */
  probe(): void;
  timedOut(): void;
}

/** Notices that the other side is gone, which most browsers do not tell. It counts ticks, so a sleep is no silence. */
export class Silence {
  readonly #timer: ReturnType<typeof setInterval>;
  #ticks = 0;

  constructor(timeout: number, listener: SilenceListener) {
    const tick = (): void => {
      this.#ticks = listener.matters() ? this.#ticks + 1 : 0;
      if (this.#ticks === 2) listener.probe();
      if (this.#ticks === TICKS + 1) listener.timedOut();
    };
    this.#timer = inBackground(setInterval(tick, Math.min(timeout / TICKS, MAX_TIMER_MS)));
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
