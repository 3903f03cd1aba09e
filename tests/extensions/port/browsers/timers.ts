const ticks: (() => void)[] = [];

/** The intervals that `start` sets, which are those of the port's timeouts, run only when `tick` is called. */
export function withStoppedTimers<T>(start: () => T): T {
  const real = setInterval;
  globalThis.setInterval = ((tick: () => void) => (ticks.push(tick), 0)) as never;
  try {
    return start();
  } finally {
    globalThis.setInterval = real;
  }
}

/** Lets a whole timeout pass. */
export function passTimeout() {
  for (let count = 0; count < 6; count++) for (const tick of ticks) tick();
}
