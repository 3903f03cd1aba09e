// One pass: scan, decide, act, and look again at what has changed meanwhile.
import { FsError } from '../../../index.js';
import { Agreement } from '../agreement.js';
import { checkPairing, listTop, openStored, sideInRuins, suspicious } from './guards.js';
import { Job, type Pair, type PassOptions } from './job.js';
import { Plan } from './plan.js';
import { Scan } from './scan.js';
import { DiskWriter } from './to-disk.js';
import { StoredWriter } from './to-stored.js';
import type { SyncResult } from '../types.js';

/** A path that is still not settled after so many is a problem. */
const MAX_ATTEMPTS = 3;

/** The paths for a pass over the whole folder. */
export const EVERYTHING: readonly string[] = [''];

/** Needs the folder's lock. */
export async function runPass(pair: Pair, paths: readonly string[], options: PassOptions): Promise<SyncResult> {
  const { fs, root } = pair;
  if (fs.readOnly && !options.dryRun) throw new FsError('EROFS', 'sync', root);
  await fs.refresh();
  const job = new Job(pair, await Agreement.load(fs, root, pair.agreement), options);
  try {
    for (let attempt = 1; paths.length; attempt++) {
      await runRound(job, paths);
      paths = options.dryRun || attempt === MAX_ATTEMPTS ? [] : job.report.takeUnfinished();
    }
    if (!options.dryRun) await job.save();
    return job.report.result;
  } catch (error) {
    // This only spares the next pass some reading.
    if (!options.dryRun) await job.save().catch(() => undefined);
    throw error;
  } finally {
    pair.agreement = job.agreement;
  }
}

async function runRound(job: Job, paths: readonly string[]): Promise<void> {
  job.check();
  await job.checkPermission();
  // Nothing is made for a folder that is missing, or paired with it.
  const top = job.agreement.pairing ? undefined : await listTop(job);
  const stored = await openStored(job);
  const snapshot = stored ?? job.fs.snapshot();
  try {
    if (stored) await checkPairing(job, stored.stat('/').id);
    const scan = new Scan(job, snapshot, paths);
    const trees = (await scan.lookUp()) ?? (await scan.walk(top ?? (await listTop(job)), !!stored));
    const plan = new Plan(job, trees);
    const ruined = job.options.force ? undefined : sideInRuins(job, scan, plan.steps);
    if (!ruined) await carryOut(job, scan, plan);
    // Only a look at everything can tell.
    else if (!scan.isWhole) await runRound(job, EVERYTHING);
    else throw suspicious(job, ruined, 'is empty, or has lost most of its files');
  } finally {
    await snapshot.close().catch(() => undefined);
  }
}

async function carryOut(job: Job, scan: Scan, plan: Plan): Promise<void> {
  const steps = plan.steps.filter(({ side }) => job.mayChange(side));
  for (const { path, type } of plan.conflicts) job.report.conflict(path, type);
  if (job.options.dryRun) return steps.forEach((step) => job.report.change(step));
  for (const [path, item] of plan.agreed) job.agreement.set(path, item);
  job.expectBytes(steps.reduce((bytes, { source }) => bytes + (source?.size ?? 0), 0));
  await new StoredWriter(job, scan).run(steps.filter(({ side }) => side === 'stored'));
  await new DiskWriter(job, scan).run(steps.filter(({ side }) => side === 'disk'));
}
