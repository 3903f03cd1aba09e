import { Pacer } from '../../common/pacing.js';
import { type ErrorCode, FsError } from '../../common/fs-error.js';
import { isThenable } from '../../common/promises.js';
import { foldersAbove } from './paths.js';

/** How far an import or export has come. */
export interface TransferProgress {
  /** Bytes of file contents done so far, uncompressed. */
  loaded: number;
  /** What `loaded` is at the end. */
  total: number;
  /** The file in hand, relative to the folder. Empty at the start. */
  path: string;
}

/** What every import and export takes. */
export interface TransferOptions {
  /** Says which entries to take, by their path relative to the folder. Leaving a folder out leaves out all below it. */
  filter?: (path: string) => boolean;
  onProgress?: (progress: TransferProgress) => void;
  /** Stops the work with `ECANCELED`. */
  signal?: AbortSignal;
}

/** One long call: its errors, its filter, its progress and its abort signal. */
export class Job {
  readonly #operation: string;
  readonly #options: TransferOptions;
  #loaded = 0;
  #total = 0;
  readonly #pacer = new Pacer();

  constructor(
    operation: string,
    readonly path: string,
    options: TransferOptions,
  ) {
    this.#operation = operation;
    this.#options = options;
    if (options.filter && typeof options.filter !== 'function') throw this.error('EINVAL', 'filter must be a function');
  }

  error(code: ErrorCode, reason?: string, cause?: unknown): FsError {
    return new FsError(code, this.#operation, this.path, { reason, cause });
  }

  /** Turns a failure of the platform into an `FsError` that says what was being done. */
  explain(error: unknown, doing: string): FsError {
    if (error instanceof FsError) return error;
    return this.error('EIO', `could not ${doing} (${(error as Error | undefined)?.message ?? String(error)})`, error);
  }

  /** Whether the filter takes a path. */
  takes(path: string): boolean {
    const { filter } = this.#options;
    const answer = !filter || filter(path);
    // Node's `cp` waits for a promise. Taken for a yes, it would let everything through.
    if (isThenable(answer)) throw this.error('EINVAL', 'filter must answer at once, not with a promise');
    return answer;
  }

  /** Whether the filter takes a path and every folder above it. */
  takesAllDownTo(path: string): boolean {
    return !this.#options.filter || [...foldersAbove(path), path].every((each) => this.takes(each));
  }

  checkSignal(): void {
    const { signal } = this.#options;
    if (signal?.aborted) throw this.error('ECANCELED', undefined, signal.reason);
  }

  /** Lets the page paint and take input now and then. Without this nobody could press Cancel. */
  async pause(): Promise<void> {
    await this.#pacer.pauseIfDue();
    this.checkSignal();
  }

  start(total: number): void {
    this.#loaded = 0;
    this.#total = total;
    this.advance(0, '');
  }

  advance(bytes: number, path: string): void {
    this.#loaded += bytes;
    this.#options.onProgress?.({ loaded: this.#loaded, total: this.#total, path });
  }
}
