// Chromium frees a Blob's memory and its file only when the garbage collector gets to its object, but the collector does
// not count those. A buffer is counted, and takes no memory while nothing touches it. So buffers steer the collector.
import { sleep } from '../../common/pacing.js';

/** Has the collector count `bytes` more for as long as `object` lives. */
export function withBallast<T extends object>(object: T, bytes: number): T {
  try {
    return Object.assign(object, { ballast: new ArrayBuffer(bytes) });
  } catch {
    // Running short of address space sets off a collection too.
    return object;
  }
}

export async function collectGarbage(): Promise<void> {
  for (let count = 0; count < 4; count++) {
    withBallast({}, 128 << 20);
    await sleep(50);
  }
}
