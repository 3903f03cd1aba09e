import { type ErrorCode, FsError } from '../../common/fs-error.js';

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

const LONGEST_TURN_MS = 25;

/** Timers would do, but a background tab gets one a second. */
function nextTask(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = (): void => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}

/** One long call: its errors, its progress and its abort signal. */
export class Job {
  readonly #operation: string;
  readonly #options: TransferOptions;
  #loaded = 0;
  #total = 0;
  #turnStart = performance.now();

  constructor(
    operation: string,
    readonly path: string,
    options: TransferOptions,
  ) {
    this.#operation = operation;
    this.#options = options;
  }

  error(code: ErrorCode, reason?: string, cause?: unknown): FsError {
    return new FsError(code, this.#operation, this.path, { reason, cause });
  }

  /** Turns a failure of the platform into an `FsError` that says what was being done. */
  explain(error: unknown, doing: string): FsError {
    if (error instanceof FsError) return error;
    return this.error('EIO', `could not ${doing} (${error instanceof Error ? error.message : String(error)})`, error);
  }

  checkSignal(): void {
    const { signal } = this.#options;
    if (signal?.aborted) throw this.error('ECANCELED', undefined, signal.reason);
  }

  /** Lets the page paint and take input now and then. Without this nobody could press Cancel. */
  async pause(): Promise<void> {
    if (performance.now() - this.#turnStart > LONGEST_TURN_MS) {
      await nextTask();
      this.#turnStart = performance.now();
    }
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
