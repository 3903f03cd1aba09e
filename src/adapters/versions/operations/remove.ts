import type { Range, VersionRow } from '../../../core/tree/histories.js';
import type { History } from '../history.js';
import { type Job, Outdated } from '../job.js';
import { endOf, rangesOf } from '../keepers.js';
import { Pages, type ReadRanges } from '../manifest/pages.js';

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
  if (!ids.size) return [];
  const read = job.readerOf(history);
  const unusedByGap = new Map<string, Range[]>();
  for (const gap of gapsIn(history, ids)) {
    // If the next version is damaged, nothing in the gap is freed until that one goes too.
    unusedByGap.set(keyOf(gap), (await job.unlessDamaged(findUnused(gap, read))) ?? []);
  }
  return job.commit(() => {
    const current = job.readHistory();
    const versions = current.versions.filter(({ id }) => ids.has(id));
    const unused = gapsIn(current, ids).map((gap) => unusedByGap.get(keyOf(gap)));
    if (versions.length < ids.size || unused.includes(undefined)) throw new Outdated();
    current.remove(versions, (unused as Range[][]).flat());
    return versions;
  });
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
async function findUnused({ start, next }: Gap, read: ReadRanges): Promise<Range[]> {
  if (!next) return [{ address: start, length: Infinity }];
  const used: Range[] = [];
  const pages = await Pages.read(next.root, read, ({ entry }) => used.push(...rangesOf(entry.contents)), start);
  const unused: Range[] = [];
  let address = start;
  const last = { address: next.end, length: 0 };
  for (const range of used.concat(pages.all, last).sort((a, b) => a.address - b.address)) {
    if (range.address > address) unused.push({ address, length: range.address - address });
    address = Math.max(address, endOf(range));
  }
  return unused;
}
