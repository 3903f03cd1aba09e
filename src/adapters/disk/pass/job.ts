import type { Excludes } from '../../../common/folders/exclude.js';
import { restate } from '../../../common/fs-error.js';
import { StepPacer } from '../../../common/pacing.js';
import { joinPath } from '../../../common/paths.js';
import { type ErrorCode, type FileSystem, FsError } from '../../../index.js';
import type { Agreement } from '../agreement.js';
import { DiskReader, Reading, type Source } from '../contents.js';
import { isPermitted } from '../handles.js';
import { Lanes } from './lanes.js';
import { Report } from './report.js';
import type { SyncDirection, SyncOptions, SyncSide } from '../types.js';

/** Files that are read or written at once. Each holds one piece in memory. */
const LANES_FOR_CONTENTS = 16;
/** Looks cost no memory to speak of, and the browser answers many at once faster. */
const LANES_FOR_LOOKS = 512;
const STEPS_PER_LOOK_AT_CLOCK = 256;

/** What lasts from pass to pass. */
export interface Pair {
  readonly fs: FileSystem;
  /** The stored folder's path, absolute and clean. */
  readonly root: string;
  readonly handle: FileSystemDirectoryHandle;
  readonly excludes: Excludes;
  /** As this tab last had it. */
  agreement?: Agreement;
}

export type PassOptions = SyncOptions & { direction: SyncDirection };

/** What the parts of one pass share. A failure at a path is a problem; one of the whole stops every part. */
export class Job {
  readonly report = new Report();
  readonly disk = new DiskReader();
  /** A view of its own, whose `flush` does not take the app's reports of lost changes. */
  readonly fs: FileSystem;
  readonly #pacer = new StepPacer(STEPS_PER_LOOK_AT_CLOCK);
  readonly #lanes = { contents: new Lanes(LANES_FOR_CONTENTS), looks: new Lanes(LANES_FOR_LOOKS) };
  #stop: { readonly error: unknown } | undefined;
  #saving: Promise<void> = Promise.resolve();
  #nextSave: Promise<void> | undefined;
  #loaded = 0;
  #total = 0;

  constructor(
    readonly pair: Pair,
    public agreement: Agreement,
    readonly options: PassOptions,
  ) {
    this.fs = pair.fs.sandbox('/');
  }

  mayChange(side: SyncSide): boolean {
    return this.options.direction !== (side === 'disk' ? 'from-disk' : 'to-disk');
  }

  storedPath(path: string): string {
    return joinPath(this.pair.root, path.slice(1));
  }

  error(code: ErrorCode, reason?: string, cause?: unknown): FsError {
    return new FsError(code, 'sync', this.pair.root, { reason, cause });
  }

  /** Throws if the pass must not go on. */
  check(): void {
    const { signal } = this.options;
    if (this.#stop) throw this.#stop.error;
    if (signal?.aborted) throw this.error('ECANCELED', undefined, signal.reason);
  }

  async checkPermission(): Promise<void> {
    const mode = this.mayChange('disk') && !this.options.dryRun ? 'readwrite' : 'read';
    if (await isPermitted(this.pair.handle, mode)) return;
    const advice = `after a click, call requestPermission({ mode: '${mode}' }) on its handle`;
    throw this.#stopWith(this.error('EACCES', `there is no permission for the folder on disk; ${advice}`));
  }

  /** Does the work for one path. If that fails, it reports the problem and gives undefined. */
  async attempt<T>(path: string, work: () => T | Promise<T>): Promise<T | undefined> {
    try {
      this.check();
      return await work();
    } catch (error) {
      this.check();
      if (!(error instanceof FsError) || this.fs.closed) throw this.#stopWith(error);
      if (error.code === 'EACCES') await this.checkPermission();
      this.report.problem(path, error);
      return undefined;
    }
  }

  /** Like `attempt`, once a lane is free. The work must not wait for another lane. */
  inLane<T>(kind: 'contents' | 'looks', path: string, work: () => Promise<T>): Promise<T | undefined> {
    return this.#lanes[kind].run(async () => {
      if (this.#pacer.isDueAfterStep()) await this.#pacer.pauseIfDue();
      return this.attempt(path, work);
    });
  }

  /** Like `Promise.all`, but it waits for all of them even if one fails: nothing may run on after the lock is gone. */
  async all<T>(promises: Promise<T>[]): Promise<T[]> {
    await Promise.allSettled(promises);
    return Promise.all(promises);
  }

  /** Resolves when the agreement, and every change made before, is stored. Calls that come together share a write. */
  save(): Promise<void> {
    return (this.#nextSave ??= this.#saving.then(() => {
      this.#nextSave = undefined;
      return (this.#saving = this.#write());
    }));
  }

  hash(source: Source): Promise<string> {
    return new Reading(source, () => this.check()).finish();
  }

  /** A reading that counts as progress. */
  copy(path: string, source: Source): Reading {
    return new Reading(source, (bytes) => this.#advance(bytes, path));
  }

  expectBytes(bytes: number): void {
    this.#total = this.#loaded + bytes;
    this.#advance(0, '');
  }

  #advance(bytes: number, path: string): void {
    this.#loaded += bytes;
    this.#total = Math.max(this.#total, this.#loaded);
    try {
      this.options.onProgress?.({ loaded: this.#loaded, total: this.#total, path });
    } catch (error) {
      this.#stopWith(error);
    }
    this.check();
  }

  async #write(): Promise<void> {
    if (!this.agreement.isChanged) return;
    try {
      // Under deferred durability a write does not wait.
      await this.all([this.agreement.write(this.fs), this.fs.flush()]);
    } catch (error) {
      this.agreement.spoil();
      throw this.#stopWith(restate(error, 'sync', this.pair.root));
    }
  }

  #stopWith(error: unknown): unknown {
    return (this.#stop ??= { error }).error;
  }
}
