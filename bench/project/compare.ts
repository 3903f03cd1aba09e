import { drawChart } from '../chart.js';
import { type Options, runsOf } from '../options.js';
import type { Figures } from '../pages/tools.js';
import { figure, runCount, table, times } from '../report.js';
import { measure } from '../session.js';
import { SYSTEMS } from '../systems.js';
import { ALL_STEPS, FILES, ROWS, runSteps } from './workload.js';

const PEERS = ['lightning-fs', 'opfs-worker'];
const COMPARED = ['qvfs', ...PEERS, 'indexeddb', 'opfs-file'];

export interface Comparison {
  text: string;
  /** A shorter table, for the README. */
  headline: string;
  chart: string;
}

function tables(results: Record<string, Figures>): Pick<Comparison, 'text' | 'headline'> {
  const systems = Object.keys(results);
  const fileSystems = systems.filter((system) => system === 'qvfs' || PEERS.includes(system));
  const timeOf = (system: string, step: string): number => results[system]?.[step] ?? NaN;
  const speedUpOf = (step: string): number => {
    const peerTimes = PEERS.filter((peer) => peer in results).map((peer) => timeOf(peer, step));
    return peerTimes.length > 0 ? Math.min(...peerTimes) / timeOf('qvfs', step) : NaN;
  };
  const tableOf = (shown: string[], lastHeading: string): string =>
    table([
      ['Work, in ms', ...shown.map((system) => SYSTEMS[system]!.name), lastHeading],
      ...ROWS.map(({ step, label }) => [
        label,
        ...shown.map((system) => figure(timeOf(system, step))),
        times(speedUpOf(step)),
      ]),
    ]);
  const hasOnePeer = fileSystems.length === 2;
  return {
    text: tableOf(systems, hasOnePeer ? 'Speed-up' : 'Speed-up on the faster peer'),
    headline: tableOf(fileSystems, 'Speed-up'),
  };
}

export async function compareOnProject(options: Options): Promise<Comparison> {
  const systems = COMPARED.filter((system) => options.systems.includes(system));
  const runOnce = (system: string): Promise<Figures> => runSteps(system, ALL_STEPS, options, { files: FILES });
  const results = await measure(systems, (system) => runsOf(system, options), runOnce);
  const { text, headline } = tables(results);
  const size = `${figure(FILES / options.shrink)} files, ${figure(Object.values(results)[0]?.megabytes)} MB`;
  const runs = systems.map((system) => `${SYSTEMS[system]!.name}: ${runCount(runsOf(system, options))}.`);
  return {
    text: `${text}\n\n${size}. ${runs.join(' ')}`,
    headline: `A project of ${size} in all, in Chromium on disk, with the SQLite store that it gives new sites. Writes are timed until they are stored, and reads begin in a newly started browser.\n\n${headline}`,
    chart: drawChart(
      ROWS.map(({ label }) => label),
      systems.map((system) => ({ ...SYSTEMS[system]!, times: ROWS.map(({ step }) => results[system]![step]) })),
    ),
  };
}
