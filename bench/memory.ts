import { readFileSync } from 'node:fs';
import type { Probe } from './session.js';

/** Adds `heap`: the bytes that a step leaves alive in the page, array buffers included. */
export const heapGrowth: Probe = async (step, { page }) => {
  const devtools = await page.context().newCDPSession(page);
  async function alive(): Promise<number> {
    await devtools.send('HeapProfiler.collectGarbage');
    const { usedSize, backingStorageSize } = await devtools.send('Runtime.getHeapUsage');
    return usedSize + backingStorageSize;
  }
  const before = await alive();
  return { ...(await step()), heap: (await alive()) - before };
};

/** A process's resident memory in MiB, less the files that it maps. 0 once it has ended. */
function residentMib(id: number): number {
  try {
    const sizes = readFileSync(`/proc/${id}/status`, 'utf8').match(/(?<=^Rss(Anon|Shmem):\s+)\d+/gm) ?? [];
    return sizes.reduce((sum, kib) => sum + Number(kib) / 1024, 0);
  } catch (error) {
    if (['ENOENT', 'ESRCH'].includes((error as NodeJS.ErrnoException).code!)) return 0;
    throw error;
  }
}

/** On Linux, adds the peak growth in MiB of the pages' processes as `page`, and of all the browser's as `browser`. */
export const peakMemory: Probe = async (step, _, browser) => {
  if (process.platform !== 'linux') return step();
  const processes = (await browser.processes()).map(({ type, id }) => ({ type, id, before: residentMib(id) }));
  const growth = (some: typeof processes): number =>
    some.reduce((sum, { id, before }) => sum + Math.max(0, residentMib(id) - before), 0);
  const peaks = { page: 0, browser: 0 };
  const timer = setInterval(() => {
    peaks.page = Math.max(peaks.page, growth(processes.filter(({ type }) => type === 'renderer')));
    peaks.browser = Math.max(peaks.browser, growth(processes));
  }, 20);
  return { ...(await step().finally(() => clearInterval(timer))), ...peaks };
};
