/** Long work holds the thread for about this long at a time. */
const SLICE_MS = 10;

export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** Resolves in a later task. A timer would do, but a background tab gets one a second. */
export function nextTask(): Promise<void> {
  if (typeof MessageChannel === 'undefined') return sleep(0);
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = (): void => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}

/** Cuts long work into slices, so that the page can paint and take input in between. */
export class Pacer {
  #sliceEnd = performance.now() + SLICE_MS;

  /** Whether the slice is used up. Asking first spares a tight loop its `await`. */
  get isDue(): boolean {
    return performance.now() >= this.#sliceEnd;
  }

  async pauseIfDue(): Promise<void> {
    if (!this.isDue) return;
    await nextTask();
    this.#sliceEnd = performance.now() + SLICE_MS;
  }
}

/** For steps so short that reading the clock after each would show. */
export class StepPacer extends Pacer {
  readonly #stepsPerLook: number;
  #steps = 0;

  constructor(stepsPerLook: number) {
    super();
    this.#stepsPerLook = stepsPerLook;
  }

  /** Counts a step, and looks at the clock only now and then. */
  isDueAfterStep(): boolean {
    return ++this.#steps % this.#stepsPerLook === 0 && this.isDue;
  }
}

/** Keeps a timer or channel from holding a Node process open. Browsers have no such notion. */
export function inBackground<Handle>(handle: Handle): Handle {
  (handle as { unref?(): void } | undefined)?.unref?.();
  return handle;
}
