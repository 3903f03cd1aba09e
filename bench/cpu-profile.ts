import type { Page } from 'playwright-core';

const SHOWN = 15;

/** Runs some work under the page's sampling profiler, and prints the functions that took the most time themselves. */
export async function profiled<T>(page: Page, title: string, work: () => Promise<T>): Promise<T> {
  const devtools = await page.context().newCDPSession(page);
  await devtools.send('Profiler.enable');
  await devtools.send('Profiler.setSamplingInterval', { interval: 200 });
  await devtools.send('Profiler.start');
  const result = await work();
  const { nodes, samples = [], timeDeltas = [] } = (await devtools.send('Profiler.stop')).profile;

  const names = new Map(
    nodes.map(({ id, callFrame }) => [id, callFrame.functionName || `line ${callFrame.lineNumber + 1}`]),
  );
  const totals = new Map<string, number>();
  samples.forEach((id, index) => totals.set(names.get(id)!, (totals.get(names.get(id)!) ?? 0) + timeDeltas[index]!));

  console.error(`Profile of ${title}, with its set-up and checks:`);
  for (const [name, microseconds] of [...totals].sort((a, b) => b[1] - a[1]).slice(0, SHOWN)) {
    console.error(`${(microseconds / 1000).toFixed(1).padStart(10)} ms  ${name}`);
  }
  return result;
}
