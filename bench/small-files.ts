import { type Options, runsOf } from './options.js';
import type { Figures } from './pages/tools.js';
import { figure, runCount, table, times } from './report.js';
import { measure, servePage, session } from './session.js';
import { SYSTEMS } from './systems.js';

const PEERS = ['lightning-fs', 'zenfs'];
const COMPARED = ['qvfs', ...PEERS, 'indexeddb'];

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
}

export const WORKLOADS: Record<string, Workload> = {
  write: { label: 'Write all, 1,000 at a time', steps: ['write', 'read'] },
  read: { label: 'Read all, cold, 1,000 at a time', steps: ['write', 'read'] },
  mount: { label: 'Mount and first listing', steps: ['write', 'mount'] },
  stat: { label: 'List and stat everything', steps: ['write', 'stat'] },
  random: { label: '200 random cold reads, one by one', steps: ['write', 'prepareRandom', 'random'] },
  save: {
    label: '100 saves, one by one, each stored',
    steps: ['write', 'save', 'checkSaves'],
  },
  'write-large': { label: 'Write 64 MiB', steps: ['writeLarge', 'readLarge'] },
  'read-large': { label: 'Read 64 MiB, cold', steps: ['writeLarge', 'readLarge'] },
  git: { label: 'isomorphic-git add and commit, 1,000 files', steps: ['commit', 'checkCommit'] },
};

/** One row for each workload, with its ratios to the faster peer and to the floor. */
export function peersTable(workloads: string[], results: Record<string, Figures>): string {
  const systems = Object.keys(results);
  const rows = workloads.map((id) => {
    const { label } = WORKLOADS[id]!;
    const timeOf = (system: string): number => results[system]?.[id] ?? NaN;
    const peerTimes = PEERS.filter((peer) => peer in results).map(timeOf);
    const fasterPeer = peerTimes.length > 0 ? Math.min(...peerTimes) : NaN;
    const toFloor = timeOf('qvfs') / timeOf('indexeddb');
    return [
      label,
      ...systems.map((system) => figure(timeOf(system))),
      times(fasterPeer / timeOf('qvfs')),
      times(toFloor),
    ];
  });
  const names = systems.map((system) => SYSTEMS[system]!.name);
  return table([['Work, in ms', ...names, 'Speed-up on the faster peer', 'Time over raw IndexedDB'], ...rows]);
}

export async function compareOnSmallFiles(options: Options): Promise<string> {
  const systems = COMPARED.filter((system) => options.systems.includes(system));
  const workloads = Object.keys(WORKLOADS).filter((id) => options.workloads.includes(id));
  const wanted = new Set(workloads.flatMap((id) => WORKLOADS[id]!.steps));
  const sessions = SESSIONS.map((steps) => steps.filter((step) => wanted.has(step))).filter((steps) => steps.length);
  const runsFor = (system: string): number => runsOf(system, options);

  const results = await measure(systems, runsFor, async (system) => {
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

  const runs = systems.map((system) => `${SYSTEMS[system]!.name}: ${runCount(runsFor(system))}.`);
  return `${peersTable(workloads, results)}\n\n${runs.join(' ')}`;
}
