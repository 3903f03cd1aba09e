import { sleep } from '../../common/pacing.js';
import type { Entry } from '../../core/tree/entry.js';
import { type Extent, PACK_SIZE } from '../../core/contents/extents.js';
import type { Journal } from '../journal/journal.js';
import { newPack } from '../format/pack-format.js';
import type { PackReader } from '../packs/pack-reader.js';
import type { Presence } from '../tabs/presence.js';
import type { NewPack } from '../store.js';

/** A pack with less than this share in use is rewritten. */
const MIN_FILL = 0.75;
const SLICE_MS = 10;
const PACKS_PER_STEP = 256;

type Span = [start: number, end: number];

/**
 * Deletes the packs that nothing uses and shrinks the sparse ones. A shrunk pack keeps its id and its offsets,
 * so no metadata changes and stale tabs read on. It needs no lock either: any later use of old bytes derives from
 * a file that is live now, and all of those are marked.
 * Resolves to the dead bytes that it had to leave.
 */
export async function sweep(
  journal: Journal,
  reader: PackReader,
  presence: Presence,
  catchUp: () => Promise<void>,
): Promise<number> {
  const { store } = journal;
  const sizes = await store.listPacks();
  await catchUp();
  const live = new Map<number, Span[]>(sizes.map(([id]) => [id, []]));
  if (!(await markLive(journal, live))) return Infinity;
  const findSparse = (): { id: number; size: number; spans: Span[]; waste: number }[] =>
    sizes.flatMap(([id, size]) => {
      const spans = merge(live.get(id) ?? []);
      const used = spans.reduce((sum, [start, end]) => sum + end - start, 0);
      return used < size * MIN_FILL ? [{ id, size, spans, waste: size - used }] : [];
    });
  const wasteIn = (packs: { waste: number }[]): number => packs.reduce((sum, { waste }) => sum + waste, 0);
  const allWaste = wasteIn(findSparse());
  mark(live, [...presence.pinned(), ...[...reader.inFlight].flat()]);
  const pinnedElsewhere = (await presence.others())?.packs;
  const free = findSparse().filter(({ id }) => !pinnedElsewhere?.has(id));
  const dead = free.filter(({ spans }) => !spans.length).map(({ id }) => id);
  // Deleting comes first and alone, as it is all that a full quota allows.
  while (dead.length) {
    const ids = dead.splice(0, PACKS_PER_STEP);
    await store.rewritePacks(ids, []);
    for (const id of ids) reader.forget(id);
  }
  let shrunk: NewPack[] = [];
  let bytes = 0;
  for (const [index, { id, size, spans }] of free.entries()) {
    const pack = spans.length && (await shrink(reader, id, spans));
    if (pack) {
      shrunk.push(pack);
      bytes += size;
    }
    if (shrunk.length && (bytes >= PACK_SIZE || index === free.length - 1)) {
      await store.rewritePacks([], shrunk);
      for (const done of shrunk) reader.forget(done.id);
      shrunk = [];
      bytes = 0;
    }
  }
  return allWaste - wasteIn(free);
}

function mark(live: Map<number, Span[]>, extents: readonly Extent[]): void {
  for (const { pack, offset, length } of extents) {
    const spans = live.get(pack);
    const last = spans?.at(-1);
    if (last?.[1] === offset) last[1] += length;
    else spans?.push([offset, offset + length]);
  }
}

/** Scans in slices while the tree changes. An entry that moves past the scan is caught as it leaves its row. */
async function markLive(journal: Journal, live: Map<number, Span[]>): Promise<boolean> {
  const { tree, rows } = journal;
  const markEntry = (entry: Entry | undefined): void => entry && mark(live, entry.extents);
  // What a change has removed is in use until the change is stored.
  for (const { before } of journal.unstoredChanges()) markEntry(before);
  tree.onDisplaced.add(markEntry);
  try {
    await inSlices(rows.scan(), (leaf) => leaf.forEach(({ entry }) => markEntry(entry)));
    // Merged now, there is little left to sort in the step that cannot pause.
    await inSlices(live, ([id, spans]) => live.set(id, merge(spans)));
  } finally {
    tree.onDisplaced.delete(markEntry);
  }
  return journal.rows === rows;
}

async function inSlices<T>(items: Iterable<T>, work: (item: T) => void): Promise<void> {
  let sliceEnd = performance.now() + SLICE_MS;
  for (const item of items) {
    work(item);
    if (performance.now() < sliceEnd) continue;
    await sleep(0);
    sliceEnd = performance.now() + SLICE_MS;
  }
}

function merge(spans: Span[]): Span[] {
  const merged: Span[] = [];
  for (const span of spans.sort((a, b) => a[0] - b[0])) {
    const last = merged.at(-1);
    if (last && span[0] <= last[1]) last[1] = Math.max(last[1], span[1]);
    else merged.push(span);
  }
  return merged;
}

/** Undefined if the pack is damaged, or another tab got there first. */
async function shrink(reader: PackReader, id: number, spans: readonly Span[]): Promise<NewPack | undefined> {
  const extents = spans.map(([offset, end]) => ({ pack: id, offset, length: end - offset, bytes: undefined }));
  const data = await reader.read(extents).catch(() => undefined);
  const ranges = extents.flatMap(({ offset, length }) => [offset, length]);
  return data && newPack(id, [data], ranges);
}
