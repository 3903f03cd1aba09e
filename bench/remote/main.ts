import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { gzipSync } from 'node:zlib';
import { format, resolveConfig } from 'prettier';
import { projectRoot } from '../../scripts/entries.js';
import { heapGrowth, peakMemory } from '../memory.js';
import type { Options } from '../options.js';
import { type Figures, MIB } from '../pages/tools.js';
import { figure, inUnit, replaceSection, runCount, table, times } from '../report.js';
import { measure, type Probe, servePage, session, type Step } from '../session.js';
import { describeSetting } from '../setting.js';
import { bytesOf, FILE_SETS, filesOf, type SetName } from './file-sets.js';
import { DELAY_MS, Host } from './host.js';

const PAGE = join(projectRoot, 'docs/remote.md');

const { values } = parseArgs({
  options: { write: { type: 'boolean' }, runs: { type: 'string' }, shrink: { type: 'string' } },
});
const [runs, shrink] = [Number(values.runs ?? 3), Number(values.shrink ?? 1)];
const options: Options = { systems: [], workloads: [], runs, maxRuns: {}, shrink };

const scratch = mkdtempSync(join(tmpdir(), 'qvfs-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true }));
const site = await servePage(new URL('./page.ts', import.meta.url));
const host = new Host(site, scratch, shrink);
const index = host.publish('tiles');
host.publish('lessons');
host.publish('films');
host.servePlain('lessons');

/** Adds what the host sent during a step, as `requests` and `bytes`. */
const traffic: Probe = async (step) => {
  const { requests, bytes } = host.sent;
  return { ...(await step()), requests: host.sent.requests - requests, bytes: host.sent.bytes - bytes };
};

/** Collects garbage once, near the end of the download: that shows what a download holds, and hardly lowers its peak. */
const trafficAndMemory: Probe = async (step, ...page) => {
  const nearEnd = host.sent.bytes + 0.9 * bytesOf(FILE_SETS.films, shrink);
  let download: Promise<Figures> | undefined;
  const alive = await heapGrowth(
    async () => {
      download = traffic(() => peakMemory(step, ...page), ...page);
      while (host.sent.bytes < nearEnd) if (await Promise.race([download, sleep(DELAY_MS)])) break;
      return {};
    },
    ...page,
  );
  return { ...alive, ...(await download) };
};

async function thenOffline(figures: Figures, check: () => Promise<unknown>): Promise<Figures> {
  host.isOnline = false;
  await check();
  host.isOnline = true;
  return figures;
}

const SUBJECTS: Record<string, (step: Step) => Promise<Figures>> = {
  async tiles(step) {
    const { requests, bytes, ...listing } = await step('list', traffic);
    return { ...listing, listRequests: requests!, listBytes: bytes!, ...(await step('firstRead', traffic)) };
  },
  lessons: async (step) => thenOffline(await step('downloadLessons', traffic), () => step('verifyLessons')),
  addAll: (step) => step('addAll', traffic),
  films: async (step) => thenOffline(await step('downloadFilms', trafficAndMemory), () => step('verifyFilms')),
};

const results = await measure(
  Object.keys(SUBJECTS),
  () => runs,
  (subject) => session(site, options, {}, SUBJECTS[subject]!),
).finally(site.stop);
const { tiles = {}, lessons = {}, addAll = {}, films = {} } = results;

const megabytes = (bytes: number | undefined): string => figure(bytes! / 1e6);
const filesIn = (name: SetName): string => `${figure(filesOf(FILE_SETS[name], shrink).length)} files`;
const described = (name: SetName): string => `${filesIn(name)}, ${megabytes(bytesOf(FILE_SETS[name], shrink))} MB`;
const row = (label: string, time: number | undefined, { requests, bytes }: Partial<Figures>): string[] => [
  label,
  figure(time),
  figure(requests),
  megabytes(bytes),
];
const listing = { requests: tiles.listRequests, bytes: tiles.listBytes };

const text = `${table([
  ['Work', 'ms', 'Requests', 'MB fetched'],
  row(`First \`update()\` of ${filesIn('tiles')}`, tiles.update, listing),
  row('The same, and then listing every folder', tiles.list, listing),
  row('Reading one of them, after a restart', tiles.firstRead, tiles),
  row(`\`update()\` and \`download()\` of ${described('lessons')}`, lessons.download, lessons),
  row('`cache.addAll` of the same files', addAll.download, addAll),
  row(`\`update()\` and \`download()\` of ${described('films')}`, films.download, films),
])}

\`cache.addAll\` takes ${times(addAll.download! / lessons.download!)} as long. The index of ${filesIn('tiles')} is ${megabytes(gzipSync(index).length)} MB with gzip.
Near its end, the last download holds ${inUnit(films.heap! / MIB, ' MiB')} in the page. At its peak, garbage included, the page's process has grown by
${inUnit(films.page, ' MiB') || 'an unknown amount'} and the whole browser by ${inUnit(films.browser, ' MiB') || 'an unknown amount'}.

HTTP/1.1 on loopback, with ${DELAY_MS} ms before each answer; ${runCount(runs)}.
${await describeSetting(options)}`;

const style = { ...(await resolveConfig(PAGE)), parser: 'markdown' };
console.log(await format(text, style));
if (values.write) writeFileSync(PAGE, await format(replaceSection(readFileSync(PAGE, 'utf8'), 'remote', text), style));
