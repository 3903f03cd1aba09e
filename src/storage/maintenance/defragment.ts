import type { Entry } from '../../core/tree/entry.js';
import { copyToExtents } from '../../core/contents/arena.js';
import { type Extent, sameExtents, totalLength } from '../../core/contents/extents.js';
import type { Place } from '../../core/tree/tree.js';
import type { Journal } from '../journal/journal.js';
import type { PackReader } from '../packs/pack-reader.js';
import type { Tuning } from '../tuning.js';

const BYTES_PER_EXTENT = 64 << 10;

/** A row lists all of a file's extents, so without a bound each append would cost more than the last. */
export function isFragmented(entry: Entry | undefined, { looseExtents }: Tuning): entry is Entry {
  return !!entry && entry.extents.length > looseExtents + entry.size / BYTES_PER_EXTENT;
}

/** Merges a file's lightest runs of extents until few enough are left. Its times and revision stay. */
export async function defragment(journal: Journal, reader: PackReader, { dir, name }: Place): Promise<void> {
  const { tuning } = journal;
  const width = Math.max(tuning.looseExtents / 4, 2);
  let stored: Promise<void> | undefined;
  for (let entry; isFragmented((entry = journal.tree.get(dir, name)), tuning);) {
    const start = lightestRun(entry.extents, width);
    const run = entry.extents.slice(start, start + width);
    const merged = copyToExtents(await reader.read(run));
    const { version } = journal.tree;
    stored = journal.edit((tree) => {
      const now = tree.get(dir, name);
      if (!now || !sameExtents(now.extents.slice(start, start + width), run)) return;
      const extents = [...now.extents];
      extents.splice(start, width, ...merged);
      tree.put(dir, name, { ...now, extents });
    });
    stored.catch(() => undefined);
    if (journal.tree.version === version) break;
  }
  await stored;
}

function lightestRun(extents: readonly Extent[], width: number): number {
  let weight = totalLength(extents.slice(0, width));
  let lightest = weight;
  let best = 0;
  for (let start = 1; start + width <= extents.length; start++) {
    weight += (extents[start + width - 1] as Extent).length - (extents[start - 1] as Extent).length;
    if (weight < lightest) [lightest, best] = [weight, start];
  }
  return best;
}
