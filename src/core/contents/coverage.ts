import { Chunk } from './chunk.js';
import { type Extent, HOLE, inPack } from './extent.js';
import { indexAt } from './span.js';

/** How many extents of each kind have the bytes from `offset` up to the next run. */
interface Run {
  readonly offset: number;
  live: number;
  held: number;
}

/** Counts the bytes that some `held` extent has and no `live` one, as extents come and go. */
export class Coverage {
  onlyHeld = 0;
  /** For each pack, and each chunk that is not stored yet: runs in order. Neighbours differ, and the last has no uses. */
  readonly #runs = new Map<number | Chunk, Run[]>();
  readonly #chunks = new Set<Chunk>();
  #storedCount = Chunk.storedCount;

  count(kind: 'live' | 'held', extent: Extent, times: number): void {
    this.#followChunks();
    const { source, offset, length } = inPack(extent) ?? extent;
    if (source === HOLE) return;
    const runs = this.#runs.get(source) ?? [];
    const first = splitAt(runs, offset);
    const last = splitAt(runs, offset + length);
    for (let index = first; index < last; index++) {
      const run = runs[index] as Run;
      const before = isOnlyHeld(run);
      run[kind] += times;
      this.onlyHeld += (Number(isOnlyHeld(run)) - Number(before)) * ((runs[index + 1] as Run).offset - run.offset);
    }
    joinAt(runs, last);
    joinAt(runs, first);
    if (runs.length) this.#runs.set(source, runs);
    else this.#runs.delete(source);
    if (typeof source === 'object') this.#chunks[runs.length ? 'add' : 'delete'](source);
  }

  /** Once a chunk is stored, its bytes may also be named by their place in a pack. */
  #followChunks(): void {
    if (this.#storedCount === Chunk.storedCount) return;
    this.#storedCount = Chunk.storedCount;
    for (const chunk of this.#chunks) {
      if (chunk.state !== 'stored') continue;
      const runs = this.#runs.get(chunk) as Run[];
      this.#runs.delete(chunk);
      this.#chunks.delete(chunk);
      for (const [index, run] of runs.slice(0, -1).entries()) {
        const extent = { source: chunk, offset: run.offset, length: (runs[index + 1] as Run).offset - run.offset };
        if (isOnlyHeld(run)) this.onlyHeld -= extent.length;
        this.count('live', extent, run.live);
        this.count('held', extent, run.held);
      }
    }
  }
}

function isOnlyHeld({ live, held }: Run): boolean {
  return held > 0 && !live;
}

/** Makes a run begin at `offset`, and returns its index. */
function splitAt(runs: Run[], offset: number): number {
  const index = indexAt(runs, offset);
  const run = runs[index];
  if (run?.offset === offset) return index;
  runs.splice(index + 1, 0, { offset, live: run?.live ?? 0, held: run?.held ?? 0 });
  return index + 1;
}

function joinAt(runs: Run[], index: number): void {
  const { live, held } = runs[index] as Run;
  const before = runs[index - 1];
  if (live === (before?.live ?? 0) && held === (before?.held ?? 0)) runs.splice(index, 1);
}
