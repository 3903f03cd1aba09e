// Stops a pass that would spread the loss of a whole side.
import { del, get, set } from 'idb-keyval';
import { briefStore } from '../../../common/key-value.js';
import type { FileSystem, FsError } from '../../../index.js';
import { type Handle, listFolder } from '../handles.js';
import type { Job } from './job.js';
import type { Step } from './plan.js';
import { type Scan, SIDES } from './scan.js';
import type { SyncSide } from '../types.js';

const NAMES: Record<SyncSide, string> = { stored: 'the stored folder', disk: 'the folder on disk' };
const MERGE = 'call forget(), after which a pass merges the two sides and removes nothing';

/**
 * Only a handle tells a folder from its copy, and a memo cannot hold one. So the last one is kept here, under the stored
 * folder's id. Where that fails, the folder's name and its files are all that there is to go by.
 */
const HANDLES = /* @__PURE__ */ briefStore('qvfs-disk-folders', 'handles');

export async function dropHandle(storedId: number): Promise<void> {
  await del(storedId, HANDLES).catch(() => undefined);
}

async function isSameHandle(storedId: number, handle: FileSystemDirectoryHandle): Promise<boolean> {
  const kept = await get<Partial<FileSystemHandle>>(storedId, HANDLES).catch(() => undefined);
  return (await kept?.isSameEntry?.(handle).catch(() => true)) ?? true;
}

export function suspicious(job: Job, side: SyncSide, state: string): FsError {
  const advice = `Put it back; or ${MERGE}; or sync with { force: true }, which takes its changes and removals as meant`;
  return job.error('ESTALE', `${NAMES[side]} ${state}. ${advice}`);
}

/** The names at the top of the folder on disk. */
export function listTop(job: Job): Promise<Map<string, Handle>> {
  return listFolder(job.pair.handle).catch(({ code, reason, cause }: FsError) => {
    if (code !== 'ENOENT') throw job.error(code, `${NAMES.disk} cannot be listed: ${reason}`, cause);
    throw job.error(code, `${NAMES.disk} is missing. Connect its drive, or let the user pick it again`, cause);
  });
}

/** A snapshot of the stored folder, which a first pass makes. Undefined for a dry run that would have to. */
export async function openStored(job: Job): Promise<FileSystem | undefined> {
  const { fs, agreement, options } = job;
  const { root } = job.pair;
  if (!fs.exists(root)) {
    if (agreement.pairing) throw job.error('ENOENT', `${NAMES.stored} is missing. Put it back, or ${MERGE}`);
    if (!job.mayChange('stored')) throw job.error('ENOENT');
    if (options.dryRun) return undefined;
    fs.mkdir(root, { recursive: true });
  }
  // Until a folder is stored, one that another tab has made can take its place.
  if (!agreement.pairing) await fs.flush();
  return fs.snapshot(root);
}

/** Makes sure that both folders are those of the agreement. A first pass pairs them. */
export async function checkPairing(job: Job, id: number): Promise<void> {
  const { agreement, options } = job;
  const { handle } = job.pair;
  const { pairing } = agreement;
  if (pairing) {
    const isSameOnDisk = pairing.diskName === handle.name && (await isSameHandle(pairing.storedId, handle));
    if (isSameOnDisk && pairing.storedId === id) return;
    const side = isSameOnDisk ? 'stored' : 'disk';
    if (!options.force) throw suspicious(job, side, 'is not the one that was synced before');
  }
  if (options.dryRun) return;
  if (pairing) await dropHandle(pairing.storedId);
  await set(id, handle, HANDLES).catch(() => undefined);
  agreement.pair({ storedId: id, diskName: handle.name });
}

/** A side that has lost most of the agreed files, and has none left as it was, under its own name or another. */
export function sideInRuins(job: Job, scan: Scan, steps: readonly Step[]): SyncSide | undefined {
  return SIDES.find((side) => {
    const { gone, present, unchanged } = scan.census[side];
    if (unchanged || gone <= present) return false;
    const outgoing = steps.filter((step) => step.side !== side);
    const stamps = new Set(outgoing.map(({ source }) => source?.stamp));
    return !outgoing.some(
      ({ type, path }) => type === 'removed' && stamps.has(job.agreement.fileAt(path)?.[side] ?? ''),
    );
  });
}
