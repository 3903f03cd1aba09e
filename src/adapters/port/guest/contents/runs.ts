import type { Bytes } from '../../../../common/bytes.js';
import type { Fetcher } from './fetcher.js';
import type { Version } from './versions.js';

const MAX_RUNS = 8;
const MAX_WINDOW = 1 << 20;
const WINDOWS_AHEAD = 4;

interface Window {
  readonly start: number;
  readonly end: number;
  /** Undefined if it could not be read. */
  readonly bytes: Promise<Bytes | undefined>;
}

/** Reads of one version that continue each other. */
interface Run {
  readonly start: number;
  end: number;
  /** What has been asked for from `end` on, in order. */
  readonly windows: Window[];
}

/** Fetches ahead of reads that go through a large file in order, by about as much as they have read. */
export class Runs {
  readonly #runs = new Map<Version, Run>();

  constructor(private readonly fetcher: Fetcher) {}

  /** The bytes become the caller's own. Undefined unless they were fetched ahead. */
  async read(version: Version, start: number, end: number): Promise<Bytes | undefined> {
    const run = this.#runs.get(version);
    if (run?.end !== start || end - start > MAX_WINDOW) return void this.#begin(version, start, end);
    this.#fetchAhead(version, run, end - start);
    const [window] = run.windows;
    run.end = end;
    while (run.windows[0] && run.windows[0].end <= end) run.windows.shift();
    const bytes = window && window.start <= start && end <= window.end ? await window.bytes : undefined;
    if (!window || !bytes) return undefined;
    return bytes.buffer.byteLength === end - start ? bytes : bytes.slice(start - window.start, end - window.start);
  }

  forget(version: Version): void {
    this.#runs.delete(version);
  }

  #begin(version: Version, start: number, end: number): void {
    this.#runs.delete(version);
    if (this.#runs.size === MAX_RUNS) this.#runs.delete(this.#runs.keys().next().value as Version);
    this.#runs.set(version, { start, end, windows: [] });
  }

  /** A window holds a whole number of reads, so that reads of one size never straddle two. */
  #fetchAhead({ handle, size }: Version, run: Run, readLength: number): void {
    const covered = run.end - run.start;
    const length = readLength * Math.max(Math.floor(Math.min(covered, MAX_WINDOW) / readLength), 1);
    const limit = Math.min(run.end + readLength + covered, size);
    for (let start = run.windows.at(-1)?.end ?? run.end; start < limit && run.windows.length < WINDOWS_AHEAD;) {
      const end = Math.min(start + length, size);
      run.windows.push({ start, end, bytes: this.fetcher.fetch(handle, start, end - start).catch(() => undefined) });
      start = end;
    }
  }
}
