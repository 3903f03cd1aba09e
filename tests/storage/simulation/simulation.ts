import { vi } from 'vitest';
import { FileSystem, FsError } from '../../../src/index.js';
import { viewOfVolume } from '../../../src/mount.js';
import { MemoryStore } from '../../../src/storage/memory-store.js';
import type { Peers } from '../../../src/storage/store.js';
import { openVolume, type Volume } from '../../../src/storage/volume.js';
import { Executor } from '../../../src/storage/will/executor.js';
import { Testator } from '../../../src/storage/will/testator.js';
import { EAGER, seededRandom } from '../helpers.js';
import { FakeStorage, gated } from '../stores.js';

export interface Tab {
  readonly number: number;
  readonly deferred: boolean;
  readonly syncReads: boolean;
  fs?: FileSystem;
  volume?: Volume;
  testator?: Testator;
  executor?: Executor;
  state: 'running' | 'leaving' | 'left' | 'crashed';
  /** It hears nothing before this tick. What it has asked of storage still happens. */
  stalledUntil: number;
  /** Storage calls that have not run, answers that have not arrived, and messages. Each keeps its order. */
  requests: (() => void)[];
  answers: (() => void)[];
  messages: (() => void)[];
  peers: Peers;
  note?: string;
}

const isAlive = ({ state }: Tab) => state === 'running' || state === 'leaving';

/** Tabs on one store, with every delay, stall, crash and lost message drawn from a seed. Needs fake timers. */
export class Simulation {
  readonly store = new MemoryStore();
  readonly localStorage = new FakeStorage();
  readonly tabs: Tab[] = [];
  readonly random;
  readonly hasLocks: boolean;
  /** Whether commits fail at times with a full quota, which takes away a stalled tab's claim on old contents. */
  readonly hasFullQuota: boolean;
  /** Counts the storage calls that may have changed the store. */
  writes = 0;
  readonly #deliveryRate: number;
  #ticks = 0;
  #calm = false;

  constructor(seed: number) {
    this.random = seededRandom(seed);
    this.hasLocks = this.random.next() < 0.7;
    this.hasFullQuota = this.random.next() < 0.4;
    this.#deliveryRate = this.random.pick([0, 0.5, 1]);
  }

  get living(): Tab[] {
    return this.tabs.filter(isAlive);
  }

  /** The tabs whose own code can run now. */
  get awake(): Tab[] {
    return this.living.filter((tab) => this.#isAwake(tab));
  }

  /** Whether what a tab holds is safe from the others' compaction, however long it stalls. */
  get keepsLeases(): boolean {
    return this.hasLocks && !this.hasFullQuota;
  }

  openTab(): Tab {
    const { next } = this.random;
    const tell = (deliver: (peers: Peers) => void) => {
      for (const other of this.living) {
        if (other !== tab && next() < this.#deliveryRate) other.messages.push(() => deliver(other.peers));
      }
    };
    const peers: Peers = {
      greet() {},
      announce: (position) => tell((other) => other.onHint?.(position)),
      askForNotes: (position) => tell((other) => other.onAsked?.(position)),
      post: (note) =>
        new Promise((resolve) => {
          tab.messages.push(() => {
            tab.note = note;
            resolve(this.hasLocks);
          });
        }),
      notes: async () => (this.hasLocks ? this.living.flatMap(({ note }) => note ?? []) : undefined),
      close() {},
    };
    const tab: Tab = {
      number: this.tabs.length,
      deferred: next() < 0.3,
      syncReads: next() < 0.2,
      state: 'running',
      stalledUntil: 0,
      requests: [],
      answers: [],
      messages: [],
      peers,
    };
    this.tabs.push(tab);
    void this.#mount(tab);
    return tab;
  }

  /** What the tab has already asked of storage may still happen; it never hears back. */
  crash(tab: Tab): void {
    tab.state = 'crashed';
    tab.requests.length = this.random.below(tab.requests.length + 1);
    tab.answers.length = tab.messages.length = 0;
  }

  /** Like a crash, but after a `pagehide` in which `lastWords` run. */
  async leave(tab: Tab, lastWords: () => void): Promise<void> {
    tab.state = 'leaving';
    tab.testator!.leave();
    lastWords();
    await new Promise((resolve) => process.nextTick(resolve));
    this.crash(tab);
    tab.state = 'left';
    tab.volume!.onQueueChanged = undefined;
    for (const other of this.living) other.messages.push(() => void other.executor?.executeAll());
  }

  stall(tab: Tab): void {
    tab.stalledUntil = this.#ticks + this.random.pick([20, 100, 300]);
  }

  /** Lets one thing happen, and all promises that follow from it. */
  async tick(): Promise<void> {
    this.#ticks++;
    const queuesOf = (tab: Tab) => (this.#isAwake(tab) ? [tab.requests, tab.answers, tab.messages] : [tab.requests]);
    const queues = this.tabs.flatMap(queuesOf).filter((queue) => queue.length);
    if (!queues.length || this.random.next() < 0.05) vi.advanceTimersByTime(this.random.pick([1, 10, 300]));
    else this.random.pick(queues).shift()!();
    await new Promise((resolve) => process.nextTick(resolve));
  }

  /** Runs on, without further faults, until `work` settles. */
  async finish<T>(work: Promise<T>): Promise<T> {
    this.#calm = true;
    let settled = false;
    void work.catch(() => {}).then(() => (settled = true));
    for (let ticks = 0; !settled; ticks++) {
      if (ticks > 100_000) throw new Error('The tabs hang');
      await this.tick();
    }
    return work;
  }

  #isAwake(tab: Tab): boolean {
    return isAlive(tab) && (this.#calm || tab.stalledUntil <= this.#ticks);
  }

  async #mount(tab: Tab): Promise<void> {
    const { peers, deferred, syncReads } = tab;
    const store = gated(this.store, (method, perform) => this.#schedule(tab, method, perform));
    const cacheBytes = this.random.pick([0, 2000, undefined]);
    const volume = await openVolume({ name: 'test', store, peers, deferred, syncReads, cacheBytes, tuning: EAGER });
    const view = viewOfVolume(volume);
    const storage = this.localStorage as unknown as Storage;
    tab.volume = volume;
    tab.testator = new Testator(volume, storage);
    tab.executor = new Executor(volume, storage, view);
    volume.onQueueChanged = () => tab.testator!.queueChanged();
    await tab.executor.executeAll();
    tab.fs = FileSystem.over(view);
  }

  #schedule(tab: Tab, method: string, perform: () => Promise<unknown>): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (!isAlive(tab)) return;
      tab.requests.push(() => {
        // Under the lock the tab's own code runs, which a dead tab's cannot.
        if (method === 'appendLocked' && !isAlive(tab)) return;
        const fails = !this.#calm && method === 'append' && tab.fs && this.random.next() < 0.02;
        const result = fails ? undefined : perform();
        const code = this.hasFullQuota ? this.random.pick(['EIO', 'ENOSPC'] as const) : 'EIO';
        const error = new FsError(code, 'commit', '', { reason: 'injected' });
        if (/append|rewrite|addPack/.test(method)) this.writes++;
        if (isAlive(tab)) tab.answers.push(() => (fails ? reject(error) : resolve(result)));
      });
    });
  }
}
