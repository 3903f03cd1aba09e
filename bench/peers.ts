import { drawChart } from './chart.js';
import type { Options } from './options.js';
import type { Figures } from './pages/tools.js';
import { atLeast, atMost, figure, runCount, table } from './report.js';
import { measure, servePage, session } from './session.js';

/** By the name of their module in `pages/`. */
export const SYSTEMS: Record<string, { name: string; color: string }> = {
  qvfs: { name: 'qvfs', color: '#0072b2' },
  'lightning-fs': { name: 'lightning-fs', color: '#e69f00' },
  zenfs: { name: 'ZenFS', color: '#cc79a7' },
  indexeddb: { name: 'Raw IndexedDB', color: '#999' },
};
const PEERS = ['lightning-fs', 'zenfs'];

/** The steps that share a profile, in the order they run. */
const SESSIONS = [
  ['write', 'mount', 'stat', 'read', 'prepareRandom', 'random', 'save', 'checkSaves'],
  ['writeLarge', 'readLarge'],
  ['commit', 'checkCommit'],
];

interface Workload {
  label: string;
  /** The timed step, with those that prepare and check it. */
  steps: string[];
  /** How many times faster than the faster peer qvfs should be. */
  speedUp: number;
  /** How many times slower than raw IndexedDB it may be. */
  overFloor?: number;
}

export const WORKLOADS: Record<string, Workload> = {
  write: { label: 'Write all, 1,000 at a time', steps: ['write', 'read'], speedUp: 20 },
  read: { label: 'Read all, cold, 1,000 at a time', steps: ['write', 'read'], speedUp: 20 },
  mount: { label: 'Mount and first listing', steps: ['write', 'mount'], speedUp: 2 },
  stat: { label: 'List and stat everything', steps: ['write', 'stat'], speedUp: 4 },
  random: { label: '200 random cold reads, one by one', steps: ['write', 'prepareRandom', 'random'], speedUp: 1 },
  save: {
    label: '100 saves, one by one, each stored',
    steps: ['write', 'save', 'checkSaves'],
    speedUp: 5,
    overFloor: 2,
  },
  'write-large': { label: 'Write 64 MiB', steps: ['writeLarge', 'readLarge'], speedUp: 1.2 },
  'read-large': { label: 'Read 64 MiB, cold', steps: ['writeLarge', 'readLarge'], speedUp: 1.5 },
  git: { label: 'isomorphic-git add and commit, 1,000 files', steps: ['commit', 'checkCommit'], speedUp: 2 },
};

/** One row for each workload, with the ratios that the targets are about. */
export function peersTable(workloads: string[], results: Record<string, Figures>): string {
  const systems = Object.keys(results);
  const rows = workloads.map((id) => {
    const { label, speedUp, overFloor } = WORKLOADS[id]!;
    const timeOf = (system: string): number => results[system]?.[id] ?? NaN;
    const peerTimes = PEERS.filter((peer) => peer in results).map(timeOf);
    const fasterPeer = peerTimes.length > 0 ? Math.min(...peerTimes) : NaN;
    const toFloor = timeOf('qvfs') / timeOf('indexeddb');
    return [
      label,
      ...systems.map((system) => figure(timeOf(system))),
      atLeast(fasterPeer / timeOf('qvfs'), speedUp, '×'),
      overFloor ? atMost(toFloor, overFloor, '×') : figure(toFloor).replace(/.$/, '$&×'),
    ];
  });
  const names = systems.map((system) => SYSTEMS[system]!.name);
  return table([['Work, in ms', ...names, 'Speed-up on the faster peer', 'Time over raw IndexedDB'], ...rows]);
}

export async function comparePeers(options: Options): Promise<{ text: string; chart: string }> {
  const { systems } = options;
  const workloads = Object.keys(WORKLOADS).filter((id) => options.workloads.includes(id));
  const wanted = new Set(workloads.flatMap((id) => WORKLOADS[id]!.steps));
  const sessions = SESSIONS.map((steps) => steps.filter((step) => wanted.has(step))).filter((steps) => steps.length);
  const runsOf = (system: string): number => Math.min(options.runs, options.maxRuns[system] ?? Infinity);

  const results = await measure(systems, runsOf, async (system) => {
    const site = await servePage(system);
    const figures: Figures = {};
    for (const steps of sessions) {
      await session(site, options, {}, async (step) => {
        for (const name of steps) Object.assign(figures, await step(name));
        return figures;
      });
    }
    await site.stop();
    return figures;
  });

  const runs = systems.map((system) => `${SYSTEMS[system]!.name}: ${runCount(runsOf(system))}.`);
  return {
    text: `${peersTable(workloads, results)}\n\n${runs.join(' ')}`,
    chart: drawChart(
      workloads.map((id) => WORKLOADS[id]!.label),
      systems.map((system) => ({ ...SYSTEMS[system]!, times: workloads.map((id) => results[system]![id]) })),
    ),
  };
}
