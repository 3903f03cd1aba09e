import { nextTask } from '../../../common/pacing.js';
import { longerThan } from '../../../common/path-limits.js';
import { type Call, uniqueId } from '../../../engine.js';
import { compile, type Exclusion } from '../exclusion.js';
import type { History } from '../history.js';
import { type Job, Outdated } from '../job.js';
import type { Additions } from '../manifest/additions.js';
import { Capture } from '../manifest/capture.js';
import { Manifest } from '../manifest/manifest.js';
import { VersionTree } from '../manifest/version-tree.js';
import type { Stretch, VersionRow } from '../rows.js';
import { atOnce, inSlices } from '../slices.js';
import { findDifferences, freezeFolder, suspectsOf } from './compare.js';

/** Labels are part of what every mount loads. */
const MAX_LABEL_BYTES = 4096;
/** So many changed rows can be left to the commit, which cannot pause. */
const SMALL_BACKLOG = 512;
const MAX_PASSES = 4;
/** Encoding a commit is one task, so more extents than this are kept ahead of the version, in commits of their own. */
const EXTENTS_PER_COMMIT = 4096;

/** A version that is ready but for the latest changes. */
export interface PreparedSave {
  /** The memory that it holds until it is stored. */
  readonly bytes: number;
  /** Adds the folder, just as it is now, to the history. Call it inside a commit. */
  finish(label: string): VersionRow;
  /** Call it when that commit is stored. */
  confirm(version: VersionRow): void;
}

/** What a save starts from. */
interface Start {
  readonly history: History;
  readonly capture: Capture;
  readonly additions: Additions;
  /** Whether the capture has the latest version's manifest, and that leaves out the same. */
  readonly isComparable: boolean;
}

export function checkLabel(call: Call, label: string): void {
  if (typeof label !== 'string') throw call.error('EINVAL', 'a label must be a string');
  if (longerThan(label, MAX_LABEL_BYTES)) throw call.error('EINVAL', `a label has at most ${MAX_LABEL_BYTES} bytes`);
}

/** Saves the versions of one folder. It goes on from its last capture, so a save costs what has changed since. */
export class Saver {
  #last: { readonly version: VersionRow; readonly capture: Capture } | undefined;

  /** With `ifChanged`, it gives the latest version where `diff` would find nothing. */
  async save(job: Job, label: string, ifChanged: boolean): Promise<VersionRow> {
    const start = await this.#start(job, job.exclusion);
    const { latest } = start.history;
    if (ifChanged && latest && start.isComparable && (await job.unlessDamaged(isUnchanged(job, start)))) {
      this.#goOnFrom(latest, start.capture);
      return latest;
    }
    const prepared = await this.#prepare(job, start);
    const version = await job.commit(() => prepared.finish(label), prepared.bytes);
    prepared.confirm(version);
    return version;
  }

  async prepare(job: Job, exclusion: Exclusion): Promise<PreparedSave> {
    return this.#prepare(job, await this.#start(job, exclusion));
  }

  async #start(job: Job, exclusion: Exclusion): Promise<Start> {
    job.call.findFolder();
    const history = job.readHistory();
    const capture = await this.#takeCapture(job, history);
    job.whenAttemptEnds(() => this.#last?.capture === capture || capture.release());
    const isComparable = !!capture.manifest.top && capture.manifest.exclusion === exclusion;
    return { history, capture, isComparable, additions: capture.begin(history.latest?.end ?? 0, exclusion) };
  }

  async #prepare(job: Job, { history, capture, additions }: Start): Promise<PreparedSave> {
    const base = history.latest;
    for (let pass = 0; !pass || (pass < MAX_PASSES && capture.backlog > SMALL_BACKLOG); pass++) {
      await inSlices(capture.catchUp(job.call.findFolder().entry, history.keepers));
    }
    const claim = uniqueId();
    let hasKeptAhead = false;
    const catchUpInCommit = (): { current: History; root: Stretch } => {
      const current = job.readHistory();
      if (!isSame(current.latest, base) || (hasKeptAhead && current.claim !== claim)) throw new Outdated();
      return { current, root: atOnce(capture.catchUp(job.call.findFolder().entry, current.keepers)) };
    };
    // A save that has lost once takes a single commit, so two tabs cannot push out each other's bytes for ever.
    while (job.isFirstAttempt && additions.undelivered > EXTENTS_PER_COMMIT) {
      await job.commit(() => catchUpInCommit().current.keepAhead(claim, additions.nextDelivery(EXTENTS_PER_COMMIT)));
      additions.markDelivered(EXTENTS_PER_COMMIT);
      if (!hasKeptAhead) job.whenAttemptEnds(() => giveUpClaim(job, claim));
      hasKeptAhead = true;
      // A commit to memory takes no task of its own.
      await nextTask();
    }
    return {
      bytes: additions.sheetBytes,
      finish: (label) => {
        const { current, root } = catchUpInCommit();
        const { files, bytes } = capture.manifest;
        return current.add({ label, files, bytes, root, end: additions.end }, additions.nextDelivery());
      },
      confirm: (version) => this.#goOnFrom(version, capture),
    };
  }

  #goOnFrom(version: VersionRow, capture: Capture): void {
    capture.end();
    this.#last = { version, capture };
  }

  /** One that has the latest version's manifest. If that is damaged, the folder is saved afresh. */
  async #takeCapture(job: Job, history: History): Promise<Capture> {
    const { latest } = history;
    const last = this.#last;
    this.#last = undefined;
    if (last && isSame(last.version, latest)) return last.capture;
    last?.capture.release();
    const manifest = latest && (await job.unlessDamaged(Manifest.read(latest.root, job.readerOf(history))));
    return new Capture(job.call.editor, manifest ?? new Manifest());
  }
}

/** Like a save, it looks only at the rows that have changed since the capture's version. */
async function isUnchanged(job: Job, { history, capture }: Start): Promise<boolean> {
  const { call } = job;
  job.retain(history);
  await inSlices(capture.findStale(call.findFolder().entry));
  const suspects = suspectsOf(call.editor, atOnce(capture.findStale(call.findFolder().entry)));
  const saved = new VersionTree(capture.manifest, history.keepers);
  const scope = { isExcluded: compile(job.exclusion), suspects };
  return !(await findDifferences(job, saved, freezeFolder(job), scope)).length;
}

/** Lets go of what a save that has failed kept ahead. If that fails too, the next save or removal does it. */
function giveUpClaim(job: Job, claim: number): void {
  const release = (): void => {
    const history = job.readHistory();
    if (history.claim === claim) history.remove([], []);
  };
  if (job.readHistory().claim === claim) job.commit(release).catch(() => undefined);
}

function isSame(a: VersionRow | undefined, b: VersionRow | undefined): boolean {
  return a?.id === b?.id && a?.end === b?.end;
}
