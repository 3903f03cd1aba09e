import { afterEach, expect, test, vi } from 'vitest';
import { FsError } from '../../../src/index.js';
import { checkTree } from '../../../src/storage/maintenance/check.js';
import { dump, LONG_RUN } from '../helpers.js';
import { open } from '../stores.js';
import type { Actor, NewActor } from './actor.js';
import { copies, lateSaves } from './copies.js';
import { diskFolders } from './disk.js';
import { pages, readers, walkers } from './readers.js';
import { remoteFolders } from './remote.js';
import { settings } from './settings.js';
import { Simulation, type Tab } from './simulation.js';
import { savedVersions } from './versions.js';
import { attributes, contests, gems, sandboxes, tokens } from './writers.js';

const SEEDS = Number(process.env.QVFS_SEEDS ?? (LONG_RUN ? 10_000 : 150));
const FIRST_SEED = Number(process.env.QVFS_FIRST_SEED ?? 1);
/** Only these, to reach the faults of their features sooner. */
const CHOSEN = process.env.QVFS_ACTORS?.split(',');
const TICKS = 700;
const ACTORS: NewActor[] = [
  tokens,
  gems,
  contests,
  attributes,
  sandboxes,
  readers,
  pages,
  walkers,
  savedVersions,
  copies,
  lateSaves,
  settings,
  diskFolders,
  remoteFolders,
];
/** What a call may fail with when other tabs move things. `EIO` is not among them: the data is always sound. */
const EXPECTED = ['ENOENT', 'EEXIST', 'ENOTEMPTY', 'EINVAL', 'ESTALE', 'ENOSPC'];

const isExpected = (error: unknown) =>
  error instanceof FsError && (EXPECTED.includes(error.code) || error.message.includes('injected'));

/** Invariants 6 to 8 of docs/internals/architecture.md, for what is stored and for the tree of every tab. */
async function checkInvariants({ store, living }: Simulation, actors: Actor[]) {
  if (!store.log.size && !store.checkpoint) return;
  const stored = await open(store, { readOnly: true });
  expect(await stored.check()).toEqual([]);
  for (const actor of actors) await actor.always?.(stored);
  for (const { journal } of living.flatMap(({ volume }) => volume ?? [])) {
    expect(checkTree({ tree: journal.rows, head: { ...journal.head, used: journal.editor.totalBytes } })).toEqual([]);
  }
}

let startTime = Date.now();

async function simulate(seed: number, reached: (name: string) => void = () => {}) {
  // Revisions follow the clock and never go back, so a run must start later than all before it have ended.
  vi.useRealTimers();
  vi.useFakeTimers({ now: (startTime += 86_400_000), toFake: ['setTimeout', 'clearTimeout', 'Date', 'performance'] });
  const simulation = new Simulation(seed);
  const { random } = simulation;
  vi.spyOn(Math, 'random').mockImplementation(random.next);
  // Fewer features at a time meet each other more often.
  const share = random.pick([0.35, 0.6, 1]);
  const takesPart = (actor: NewActor) => CHOSEN?.includes(actor.name) ?? (actor === tokens || random.next() < share);
  const actors = ACTORS.filter(takesPart).map((newActor) => newActor(simulation, reached));
  const failures: unknown[] = [];
  const work: { tab: Tab; done: Promise<unknown> }[] = [];
  const act = (tab: Tab, action: () => unknown) => {
    const done = (async () => action())().catch((error) => isExpected(error) || failures.push(error));
    work.push({ tab, done });
  };

  for (let count = 2 + random.below(4); count > 0; count--) simulation.openTab();
  const actionRate = random.pick([0.1, 0.25, 0.5]);
  for (let ticks = 0, checkedWrites = 0; ticks < TICKS; ticks++) {
    const tab: Tab | undefined = random.pick(simulation.awake);
    const draw = tab ? random.next() : 1;
    if (draw < 0.003) {
      simulation.crash(tab);
      simulation.openTab();
    } else if (draw < 0.006 && tab.fs) {
      await simulation.leave(tab, () => actors.forEach((actor) => act(tab, () => actor.lastWords?.(tab, tab.fs!))));
      simulation.openTab();
    } else if (draw < 0.012) {
      simulation.stall(tab);
    } else if (draw < actionRate && tab.fs) {
      const actions = actors.flatMap((actor) => actor.actions(tab, tab.fs!));
      do act(tab, random.pick(actions));
      while (random.next() < 0.3);
    }
    await simulation.tick();
    if (failures.length) throw failures[0];
    if (checkedWrites < simulation.writes) await checkInvariants(simulation, actors);
    checkedWrites = simulation.writes;
  }

  const living = simulation.living;
  await simulation.finish(Promise.all(work.filter(({ tab }) => living.includes(tab)).map(({ done }) => done)));
  while (simulation.tabs.some(({ requests }) => requests.length) || living.some(({ fs }) => !fs))
    await simulation.tick();
  await simulation.finish(Promise.all(living.map(({ executor }) => executor!.executeAll())));
  for (const actor of actors) await simulation.finish(Promise.resolve(actor.comeToRest?.(living)));
  const systems = living.map(({ fs }) => fs!);
  for (let round = 0; round < 2; round++) await simulation.finish(Promise.allSettled(systems.map((fs) => fs.flush())));
  const views = await simulation.finish(Promise.all(systems.map(dump)));
  const stored = await open(simulation.store, { readOnly: true });
  const listing = await dump(stored);

  if (failures.length) throw failures[0];
  await checkInvariants(simulation, actors);
  for (const view of views) expect(view).toEqual(listing);
  expect(Object.keys(simulation.localStorage), 'wills that are left').toEqual([]);
  for (const actor of actors) await actor.atTheEnd?.(listing, stored);
  if (!simulation.store.log.has(1)) reached('truncated log');
  return listing;
}

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

test(`tabs converge and keep every promise, over ${SEEDS} seeds`, { timeout: SEEDS * 2000 }, async () => {
  const seedsReaching = new Map<string, Set<number>>();
  for (let seed = FIRST_SEED; seed < FIRST_SEED + SEEDS; seed++) {
    const reached = (name: string) => seedsReaching.set(name, (seedsReaching.get(name) ?? new Set()).add(seed));
    await simulate(seed, reached).catch((error: Error) => {
      error.message = `seed ${seed}: ${error.message}`;
      throw error;
    });
    vi.clearAllTimers();
    vi.restoreAllMocks();
  }
  const hardCases = [
    ...['acknowledged token', 'bequeathed token', 'in doubt token', 'lost+found', 'truncated log'],
    ...['deferred group', 'attribute', 'rescue in a sandbox', 'paged file'],
    ...['late read of a snapshot', 'late read of a handle', 'synchronous read', 'walk through a folder'],
    ...['saved version', 'restored version', 'removed version', 'skipped save', 'moved history'],
    ...['write to an unstored copy', 'save on leaving'],
    ...['settings of two tabs', 'bequeathed setting'],
    ...['write to a disk', 'conflict with a disk'],
    ...['new release', 'conflict with a release', 'eviction', 'copy of fetched contents'],
  ];
  expect(hardCases.filter((name) => (seedsReaching.get(name)?.size ?? 0) < Math.floor(SEEDS / 50))).toEqual([]);
});

test('a seed always plays out the same way', async () => {
  // A late save names an id and a revision, which go on from one run to the next.
  const play = async () => JSON.stringify(await simulate(7), null, 1).replace(/\d{10,}/g, 'N');
  const first = await play();
  vi.clearAllTimers();
  expect(await play()).toBe(first);
});
