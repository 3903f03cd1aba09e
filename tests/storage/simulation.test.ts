import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import type { FileHandle, FileSystem, FsError } from '../../src/index.js';
import { dump, LONG_RUN } from './helpers.js';
import { Simulation, type Tab } from './simulation.js';
import { open } from './stores.js';

const SEEDS = LONG_RUN ? 10_000 : 200;
const FOLDERS = ['/a', '/b', '/a/c', '/b/c'];
const LOGS = ['/log', ...FOLDERS.map((folder) => `${folder}/log`)];
const SCRATCH = ['/tmp/x', '/tmp/y', '/tmp/z', '/home/x'];
/** What a call may fail with when other tabs move things, or a commit is made to fail. */
const EXPECTED = ['ENOENT', 'EEXIST', 'ENOTEMPTY', 'EINVAL', 'ESTALE', 'EIO', 'ENOSPC'];

interface Token {
  tab: Tab;
  text: string;
  fate: 'open' | 'acknowledged' | 'refused' | 'in doubt';
}

/**
 * Tokens are only ever appended and moved, so each one that was acknowledged must be found exactly once.
 * Scratch files are overwritten and removed to keep compaction busy, and must always read as one version.
 */
class Workload {
  readonly tokens: Token[] = [];
  readonly problems: string[] = [];
  readonly work: { tab: Tab; done: Promise<unknown> }[] = [];
  readonly increments = { begun: 0, acknowledged: 0 };
  readonly claims = new Map<string, string[]>();
  readonly #handles = new Map<Tab, FileHandle>();

  constructor(readonly simulation: Simulation) {}

  act(tab: Tab): void {
    const action = this.simulation.random.pick(this.#actions(tab, tab.fs!));
    const done = (async () => action())().catch((error: FsError) => {
      if (!EXPECTED.includes(error.code)) this.problems.push(String(error.stack));
    });
    this.work.push({ tab, done });
  }

  #actions(tab: Tab, fs: FileSystem): (() => unknown)[] {
    const { pick, below } = this.simulation.random;
    const version = () => String(below(10)).repeat(20 + below(60));
    const checkVersion = (text: string) => /^(\d)\1{19,}$/.test(text) || this.problems.push(`mixed: ${text}`);
    const mustRead = (error: FsError) => error.code === 'EIO' && this.problems.push(String(error.stack));
    return [
      () => this.#promised(tab, (text) => fs.writeFile(pick(LOGS), text, { append: true })),
      () => this.#answered(tab, fs, (text) => fs.writeFileSync(pick(LOGS), text, { append: true })),
      () => this.#answered(tab, fs, (text) => fs.writeFileSync(`${pick(FOLDERS)}/${below(9)}`, text, { append: true })),
      () => {
        if (!this.#handles.has(tab) || !below(4)) {
          this.#handles.get(tab)?.close();
          this.#handles.delete(tab);
          this.#handles.set(tab, fs.open(pick(LOGS), 'a'));
        }
        return this.#answered(tab, fs, (text) => this.#handles.get(tab)!.write(text));
      },
      () => fs.mkdir(pick(FOLDERS), { recursive: true }),
      () => fs.rmdir(pick(FOLDERS)),
      () => fs.rename(pick(FOLDERS), pick(FOLDERS), { overwrite: false }),
      () => fs.atomic(() => fs.rename(pick(LOGS), `${pick(FOLDERS)}/old${below(99)}`, { overwrite: false })),
      () => fs.writeFile(pick(SCRATCH), version()),
      () => fs.writeFile(pick(SCRATCH), version()),
      () => fs.copy(pick(SCRATCH), pick(SCRATCH)),
      () => fs.remove(pick(SCRATCH)),
      () => fs.readText(pick(SCRATCH)).then(checkVersion, mustRead),
      () => fs.readText(pick(LOGS)).catch(mustRead),
      () => fs.compact(),
      async () => {
        const [path, text] = [`/home/claim${below(4)}`, `claim ${this.work.length}`];
        await fs.writeFile(path, text, { exclusive: true });
        this.claims.set(path, [...(this.claims.get(path) ?? []), text]);
      },
      async () => {
        this.increments.begun++;
        await fs.transaction(async (tx) => {
          for (const path of ['/count', '/home/count']) {
            await tx.writeFile(path, String(Number(tx.exists(path) ? await tx.readText(path) : 0) + 1));
          }
        });
        this.increments.acknowledged++;
      },
    ];
  }

  #newToken(tab: Tab): Token {
    const token: Token = { tab, text: `<${this.tokens.length}>`, fate: 'open' };
    this.tokens.push(token);
    return token;
  }

  async #promised(tab: Tab, write: (text: string) => Promise<void>): Promise<void> {
    const token = this.#newToken(tab);
    await write(token.text).then(
      () => (token.fate = 'acknowledged'),
      () => (token.fate = 'refused'),
    );
  }

  async #answered(tab: Tab, fs: FileSystem, write: (text: string) => unknown): Promise<void> {
    const token = this.#newToken(tab);
    token.fate = 'refused';
    write(token.text);
    token.fate = 'open';
    await fs.flush().then(
      () => (token.fate = 'acknowledged'),
      () => (token.fate = 'in doubt'),
    );
  }
}

async function simulate(seed: number) {
  const simulation = new Simulation(seed);
  const { random } = simulation;
  vi.spyOn(Math, 'random').mockImplementation(random.next);
  const workload = new Workload(simulation);
  for (let count = 2 + random.below(4); count > 0; count--) simulation.openTab();
  const actionRate = random.pick([0.1, 0.25, 0.5]);
  for (let step = 0; step < 500; step++) {
    const tab = random.pick(simulation.living);
    const draw = random.next();
    if (draw < 0.006) {
      simulation.crash(tab);
      simulation.openTab();
    } else if (draw < actionRate && tab.fs) {
      do workload.act(tab);
      while (random.next() < 0.3);
    }
    await simulation.tick();
  }

  await simulation.finish(Promise.all(workload.work.filter(({ tab }) => tab.alive).map(({ done }) => done)));
  while (simulation.tabs.some(({ requests, fs, alive }) => requests.length || (alive && !fs))) await simulation.tick();
  const systems = simulation.living.map(({ fs }) => fs!);
  for (let round = 0; round < 2; round++) await simulation.finish(Promise.allSettled(systems.map((fs) => fs.flush())));
  const views = await simulation.finish(Promise.all(systems.map(dump)));
  const reopened = await open(simulation.store, { readOnly: true });
  const stored = await dump(reopened);

  expect(workload.problems).toEqual([]);
  expect(await reopened.check()).toEqual([]);
  for (const view of views) expect(view).toEqual(stored);
  const everything = Object.values(stored).join();
  const found = (token: Token) => everything.split(token.text).length - 1;
  const allowed = { acknowledged: [1], refused: [0], open: [0, 1], 'in doubt': [0, 1] };
  expect(workload.tokens.filter((token) => !allowed[token.fate].includes(found(token))).map(brief)).toEqual([]);
  for (const [path, winners] of workload.claims) expect([stored[path]]).toEqual(winners.map((w) => `file 644 ${w}`));
  expect(stored['/count']).toBe(stored['/home/count']);
  const count = Number(stored['/count']?.split(' ')[2] ?? 0);
  expect(count).toBeGreaterThanOrEqual(workload.increments.acknowledged);
  expect(count).toBeLessThanOrEqual(workload.increments.begun);
  return { stored, workload, truncated: !simulation.store.log.has(1) };
}

const brief = ({ text, fate }: Token) => `${text} ${fate}`;

beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date', 'performance'] }));
afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

test(`tabs converge and lose nothing acknowledged, over ${SEEDS} seeds`, { timeout: SEEDS * 500 }, async () => {
  const seen = { acknowledged: 0, lostAndFound: 0, truncated: 0 };
  for (let seed = 1; seed <= SEEDS; seed++) {
    const { stored, workload, truncated } = await simulate(seed).catch((error: Error) => {
      error.message = `seed ${seed}: ${error.message}`;
      throw error;
    });
    vi.clearAllTimers();
    vi.restoreAllMocks();
    seen.acknowledged += workload.tokens.filter(({ fate }) => fate === 'acknowledged').length;
    seen.lostAndFound += Number('/lost+found' in stored);
    seen.truncated += Number(truncated);
  }
  // The workload must really reach the hard cases.
  expect(seen.acknowledged).toBeGreaterThan(SEEDS * 10);
  expect(seen.lostAndFound).toBeGreaterThan(SEEDS / 20);
  expect(seen.truncated).toBeGreaterThan(SEEDS / 2);
});

test('a seed always plays out the same way', async () => {
  const first = await simulate(7);
  vi.clearAllTimers();
  expect((await simulate(7)).stored).toEqual(first.stored);
});
