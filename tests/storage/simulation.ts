import { vi } from 'vitest';
import { type FileSystem, FsError } from '../../src/index.js';
import { MemoryStore } from '../../src/storage/memory-store.js';
import type { Peers } from '../../src/storage/store.js';
import { EAGER, seededRandom } from './helpers.js';
import { gated, open } from './stores.js';

export interface Tab {
  fs?: FileSystem;
  alive: boolean;
  /** Storage calls that have not run, and answers that have not arrived. Each keeps its order. */
  requests: (() => void)[];
  answers: (() => void)[];
  peers: Peers;
  note?: string;
}

/** Tabs on one store, with every delay, crash and lost message drawn from a seed. Needs fake timers. */
export class Simulation {
  readonly store = new MemoryStore();
  readonly tabs: Tab[] = [];
  readonly random;
  readonly hasLocks: boolean;
  readonly #deliveryRate: number;
  readonly #hints: (() => void)[] = [];
  #calm = false;

  constructor(seed: number) {
    this.random = seededRandom(seed);
    this.hasLocks = this.random.next() < 0.5;
    this.#deliveryRate = this.random.pick([0, 0.5, 1]);
  }

  get living(): Tab[] {
    return this.tabs.filter(({ alive }) => alive);
  }

  openTab(): Tab {
    const peers: Peers = {
      announce: (position) => {
        for (const other of this.living) {
          if (other !== tab && this.random.next() < this.#deliveryRate) {
            this.#hints.push(() => other.alive && other.peers.onHint?.(position));
          }
        }
      },
      greet() {},
      askForNotes: (position) => {
        for (const other of this.living) {
          if (other !== tab && this.random.next() < this.#deliveryRate) {
            this.#hints.push(() => other.alive && other.peers.onAsked?.(position));
          }
        }
      },
      post: async (note) => {
        tab.note = note;
        return this.hasLocks;
      },
      notes: async () => (this.hasLocks ? this.living.flatMap(({ note }) => note ?? []) : undefined),
      close() {},
    };
    const tab: Tab = { alive: true, requests: [], answers: [], peers };
    const store = gated(this.store, (method, perform) => this.#schedule(tab, method, perform));
    this.tabs.push(tab);
    void open(store, { peers, tuning: EAGER }).then((fs) => (tab.fs = fs));
    return tab;
  }

  /** What the tab has already asked of storage may still happen; it never hears back. */
  crash(tab: Tab): void {
    tab.alive = false;
    tab.requests.length = this.random.below(tab.requests.length + 1);
    tab.answers.length = 0;
  }

  /** Lets one thing happen, and all promises that follow from it. */
  async tick(): Promise<void> {
    const queues = [this.#hints, ...this.tabs.flatMap((tab) => [tab.requests, tab.answers])].filter((q) => q.length);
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

  #schedule(tab: Tab, method: string, perform: () => Promise<unknown>): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (!tab.alive) return;
      tab.requests.push(() => {
        // Under the lock the tab's own code runs, which a dead tab's cannot.
        if (method === 'appendLocked' && !tab.alive) return;
        const fails = !this.#calm && method === 'append' && tab.fs && this.random.next() < 0.02;
        const result = fails ? undefined : perform();
        const code = this.random.pick(['EIO', 'ENOSPC'] as const);
        if (tab.alive) tab.answers.push(() => (fails ? reject(new FsError(code, 'injected')) : resolve(result)));
      });
    });
  }
}
