import { StepPacer } from '../../common/pacing.js';
import type { Editor, Entry, Place } from '../../engine.js';

/** Work that yields wherever it can pause. It runs in slices ahead of a commit, and at once inside one. */
export type Work<Result = void> = Generator<undefined, Result>;

/** Reading the clock costs as much as the work between two pauses. */
const PAUSES_PER_LOOK = 8;

export async function inSlices<Result>(work: Work<Result>): Promise<Result> {
  const pacer = new StepPacer(PAUSES_PER_LOOK);
  for (;;) {
    const next = work.next();
    if (next.done) return next.value;
    if (pacer.isDueAfterStep()) await pacer.pauseIfDue();
  }
}

export function atOnce<Result>(work: Work<Result>): Result {
  for (;;) {
    const next = work.next();
    if (next.done) return next.value;
  }
}

/** Visits a directory a part at a time. The tree may change between parts, and a name may then come twice. */
export function* eachInParts(rows: Editor, dir: number, visit: (entry: Entry, name: string) => void): Work {
  for (let key: Place | undefined = { dir, name: '' }; key?.dir === dir;) {
    key = rows.eachInPart(key, visit);
    yield;
  }
}
