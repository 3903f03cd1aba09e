import { FsError } from '../../../common/fs-error.js';
import type { History } from '../history.js';
import { type Job, Outdated } from '../job.js';
import { endOf, stretchesOf } from '../keepers.js';
import { type ReadStretches, SheetReader } from '../manifest/sheet-reader.js';
import type { Stretch, VersionRow } from '../rows.js';

/** The record of so many holes fits well into the room that storage keeps in reserve for removals. */
const HOLES_PER_INSTALMENT = 2048;

/**
 * Where versions are taken out of a history. A version shares only with the one before it, so of the addresses that
 * were given out in the gap, later versions use just those that `next` does.
 */
interface Gap {
  /** The end of the version before it. */
  readonly start: number;
  readonly next: VersionRow | undefined;
}

/** Removes the versions that `choose` picks, in one commit that stores no contents. */
export async function removeVersions(
  job: Job,
  choose: (history: History) => readonly VersionRow[],
): Promise<VersionRow[]> {
  const history = job.readHistory();
  const ids = new Set(choose(history).map(({ id }) => id));
  if (!ids.size && !history.claim) return [];
  const read = job.readerOf(history);
  const gaps = gapsIn(history, ids);
  const unusedByGap: Stretch[][] = [];
  // If the next version is damaged, nothing in its gap is freed until that one goes too.
  for (const gap of gaps) unusedByGap.push((await job.unlessDamaged(findUnused(gap, read))) ?? []);
  const unused = unusedByGap.flat();
  const commit = (holes: readonly Stretch[]): Promise<VersionRow[]> =>
    job.commit(() => {
      const current = job.readHistory();
      const versions = current.versions.filter(({ id }) => ids.has(id));
      const keys = gapsIn(current, ids).map(keyOf);
      if (versions.length < ids.size || keys.join() !== gaps.map(keyOf).join()) throw new Outdated();
      current.remove(versions, holes);
      return versions;
    });
  try {
    return await commit(unused);
  } catch (error) {
    if (!(error instanceof FsError) || error.code !== 'ENOSPC' || unused.length <= HOLES_PER_INSTALMENT) throw error;
  }
  const [first = [], ...rest] = toInstalments(unused);
  const versions = await commit(first);
  // The versions are gone by now. What a failure leaves is freed with the version that follows them.
  await punchRest(job, gaps, rest).catch(() => undefined);
  return versions;
}

/** The largest holes come first, as they make room for the rest. */
function toInstalments(holes: readonly Stretch[]): Stretch[][] {
  const bySize = [...holes].sort((a, b) => b.length - a.length);
  return Array.from({ length: Math.ceil(holes.length / HOLES_PER_INSTALMENT) }, (_, index) =>
    bySize
      .slice(index * HOLES_PER_INSTALMENT, (index + 1) * HOLES_PER_INSTALMENT)
      .sort((a, b) => a.address - b.address),
  );
}

/** No address below the end of a version that is still there can have been given out again. */
async function punchRest(job: Job, gaps: readonly Gap[], instalments: readonly Stretch[][]): Promise<void> {
  const last = gaps.findLast(({ next }) => next)?.next as VersionRow;
  for (const holes of instalments) {
    await job.commit(() => {
      const history = job.readHistory();
      job.findVersion(history, last.id);
      history.remove([], holes);
    });
  }
}

function gapsIn({ versions }: History, removed: ReadonlySet<string>): Gap[] {
  const gaps: Gap[] = [];
  let start = 0;
  for (const [index, { id, end }] of versions.entries()) {
    const next = versions[index + 1];
    if (!removed.has(id)) start = end;
    else if (!next || !removed.has(next.id)) gaps.push({ start, next });
  }
  return gaps;
}

function keyOf({ start, next }: Gap): string {
  return `${start} ${next?.id} ${next?.end}`;
}

/** In order. */
async function findUnused({ start, next }: Gap, read: ReadStretches): Promise<Stretch[]> {
  if (!next) return [{ address: start, length: Infinity }];
  const used: Stretch[] = [];
  const reader = new SheetReader(read, start);
  await reader.turnTo(next.root, ({ entry }) => used.push(...stretchesOf(entry.contents)));
  const unused: Stretch[] = [];
  let address = start;
  const last = { address: next.end, length: 0 };
  for (const stretch of used.concat(reader.sheets, last).sort((a, b) => a.address - b.address)) {
    if (stretch.address > address) unused.push({ address, length: stretch.address - address });
    address = Math.max(address, endOf(stretch));
  }
  return unused;
}
