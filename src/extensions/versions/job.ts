import { FsError } from '../../common/fs-error.js';
import {
  type Backend,
  type Call,
  type Counting,
  DEFAULT_ATTEMPTS,
  type Found,
  type Rope,
  type View,
  withinLimits,
} from '../../engine.js';
import type { Exclusion } from './exclusion.js';
import { History } from './history.js';
import { resolve, ropeOfStretches } from './keepers.js';
import { Manifest } from './manifest/manifest.js';
import type { ReadStretches } from './manifest/sheet-reader.js';
import { VersionTree } from './manifest/version-tree.js';
import type { HistoryKey, VersionRow } from './rows.js';
import type { Version } from './types.js';

/** Bytes that are still missing after this many tries, each on a tree that is up to date, were not just moved. */
const READ_ATTEMPTS = 4;

/** Says that another tab has changed the history since the job read it, so the job must begin again. */
export class Outdated extends FsError {
  constructor() {
    super('EAGAIN', 'commit', '', { reason: 'other tabs keep saving or removing versions of this folder' });
  }
}

/** One call on the versions of a folder. */
export class Job {
  readonly backend: Backend;
  #attempt = 0;
  #failedReads = 0;
  #cleanups: (() => void)[] = [];

  constructor(
    readonly view: View,
    readonly key: HistoryKey,
    readonly call: Call,
    /** What the caller leaves out, besides what the versions do. */
    readonly exclusion: Exclusion = '',
  ) {
    this.backend = view.backend;
  }

  get isFirstAttempt(): boolean {
    return this.#attempt === 1;
  }

  /** Runs `work` on a tree that is up to date, and again if other tabs have got in its way. */
  async run<T>(work: () => T | Promise<T>): Promise<T> {
    for (;;) {
      const attempt = ++this.#attempt;
      try {
        return await this.backend.scheduler.run(attempt, async () => {
          await this.backend.refresh();
          this.#checkOpen();
          return work();
        });
      } catch (cause) {
        this.#checkOpen();
        if (cause instanceof Outdated && attempt < DEFAULT_ATTEMPTS) continue;
        if (!(cause instanceof FsError) || cause.code !== 'ESTALE') throw this.call.explain(cause);
        if (++this.#failedReads === READ_ATTEMPTS) throw this.call.error('EIO', 'the stored contents are missing');
      } finally {
        for (const cleanup of this.#cleanups.splice(0)) cleanup();
      }
    }
  }

  /** For work that can do without a damaged manifest. Undefined then. */
  async unlessDamaged<T>(reading: Promise<T>): Promise<T | undefined> {
    try {
      return await reading;
    } catch (cause) {
      if (!(cause instanceof FsError) || (cause.code !== 'EIO' && cause.code !== 'ESTALE')) throw cause;
      if (++this.#failedReads < READ_ATTEMPTS) throw new Outdated();
      return undefined;
    }
  }

  whenAttemptEnds(cleanup: () => void): void {
    this.#cleanups.push(cleanup);
  }

  readHistory(): History {
    return new History(this.call.editor, this.key);
  }

  findVersion(history: History, id: string): VersionRow {
    if (typeof id !== 'string') throw this.call.error('EINVAL', "a version's id is a string");
    const version = history.versions.find((each) => each.id === id);
    if (!version) throw this.call.error('ENOENT', `the folder has no version '${id}'`);
    return version;
  }

  /** Undefined if there is nothing at its path. */
  tryFindFolder(): Found | undefined {
    try {
      return this.call.findFolder();
    } catch (error) {
      if (error instanceof FsError && error.code === 'ENOENT') return undefined;
      throw error;
    }
  }

  /** For a history that was read just now: its bytes stay where they are until the attempt ends. */
  retain({ keepers }: History): void {
    this.whenAttemptEnds(this.backend.contents.retain((): Rope[] => keepers.map(({ entry }) => entry.contents)));
  }

  /** Reads from a history that was read just now, and retains it. */
  readerOf(history: History): ReadStretches {
    this.retain(history);
    return (stretches) => this.backend.contents.read(resolve(history.keepers, ropeOfStretches(stretches)));
  }

  async readTree(history: History, id: string): Promise<VersionTree> {
    const manifest = await Manifest.read(this.findVersion(history, id).root, this.readerOf(history));
    return new VersionTree(manifest, history.keepers);
  }

  /** Stores a change, which runs again on top of other tabs' commits. Resolves to the result of the run that is stored. */
  async commit<T>(change: () => T, bytes = 0, counting?: Counting): Promise<T> {
    const { view, call } = this;
    let result: T | undefined;
    let outdated: Outdated | undefined;
    const run = (): void => {
      try {
        result = withinLimits(call, view.quotas, change, counting);
      } catch (error) {
        if (error instanceof Outdated) outdated = error;
        throw error;
      }
    };
    this.#checkOpen();
    try {
      await view.atomic(call, () => view.perform(call, { run, bytes }), true);
    } catch (error) {
      throw outdated ?? error;
    }
    return result as T;
  }

  #checkOpen(): void {
    if (this.view.closed) throw this.view.closedError(this.call);
  }
}

export function describe({ id, label, time, files, bytes }: VersionRow): Version {
  return { id, label, time, files, bytes };
}
