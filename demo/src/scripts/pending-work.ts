const CHECK_EVERY_MS = 10;

/**
 * A browser does not tell when a worker has nothing left to do. So from this call on, timers and whatever waits for a
 * promise are counted. It changes globals, and belongs only in a worker of its own.
 * Gives a function that calls back once none of them is left.
 */
export function countPendingWork(): (onIdle: () => void) => void {
  const { setTimeout, setInterval, clearTimeout } = self;
  const { then } = Promise.prototype;
  const timers = new Set<number>();
  let waiting = 0;

  function startTimer(
    repeats: boolean,
    callback: (...args: unknown[]) => void,
    ms?: number,
    ...args: unknown[]
  ): number {
    const id: number = (repeats ? setInterval : setTimeout)(() => {
      if (!repeats) timers.delete(id);
      callback(...args);
    }, ms) as unknown as number;
    timers.add(id);
    return id;
  }

  function clearTimer(id: number): void {
    timers.delete(id);
    clearTimeout(id);
  }

  function countingThen(this: Promise<unknown>, ...handlers: Parameters<typeof then>): Promise<unknown> {
    waiting++;
    const onSettled = (): number => waiting--;
    void then.call(this, onSettled, onSettled);
    return then.apply(this, handlers);
  }

  Object.assign(self, {
    setTimeout: startTimer.bind(null, false),
    setInterval: startTimer.bind(null, true),
    clearTimeout: clearTimer,
    clearInterval: clearTimer,
  });
  // `await` goes through `then` only for a promise whose constructor is not `Promise`.
  Object.assign(Promise.prototype, { then: countingThen, constructor: undefined });

  return function whenIdle(onIdle, wasIdle = false): void {
    const isIdle = !waiting && !timers.size;
    // It looks twice, since a rejection that nobody handles is reported a moment later.
    if (isIdle && wasIdle) onIdle();
    else setTimeout(() => whenIdle(onIdle, isIdle), CHECK_EVERY_MS);
  };
}
