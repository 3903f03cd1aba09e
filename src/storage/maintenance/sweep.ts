import { totalLength } from '../../common/bytes.js';
import { Pacer } from '../../common/pacing.js';
import { PACK_SIZE } from '../../core/contents/chunk.js';
import type { StoredExtent } from '../../core/contents/extent.js';
import { compareContents } from '../../core/contents/rope.js';
import type { RowObserver } from '../../core/tree/editor.js';
import { EMPTY_HEAD, type Ledger } from '../format/log-record.js';
import { newPack } from '../format/pack-format.js';
import type { Journal } from '../journal/journal.js';
import { withPacks } from '../journal/ledger.js';
import { Pack } from '../packs/pack.js';
import { SpanSet } from '../packs/span-set.js';
import type { NewPack, PackInfo, Store } from '../store.js';
import type { Lease } from '../tabs/lease.js';

/**
 * - `busy`: beside other work. It rewrites only packs that are mostly dead.
 * - `thorough`: with time to spare.
 * - `desperate`: the quota is full. It does not spare what a stalled tab may want to read.
 */
export type Urgency = 'busy' | 'thorough' | 'desperate';

/** A pack with less than this share in use is rewritten. The waste in a fuller one is not counted as garbage. */
const MIN_FILL = 0.75;
const MIN_FILL_WHEN_BUSY = 0.5;
const DELETIONS_PER_TRANSACTION = 256;

export interface SweepParts {
  readonly store: Store;
  readonly journal: Journal;
  readonly lease: Lease;
}

export interface SweepResult {
  /** The ledger when it began. */
  readonly basis: Ledger;
  /** What it left of the packs that were there. */
  readonly left: Ledger;
  readonly hasFreed: boolean;
}

/**
 * Deletes the packs that nothing uses and shrinks the sparse ones. A shrunk pack keeps its id and its offsets, so no
 * row changes. It takes no lock: docs/architecture.md has the argument that it never removes live bytes.
 */
export async function sweep(parts: SweepParts, urgency: Urgency, catchUp: () => Promise<void>): Promise<SweepResult> {
  const { store, journal, lease } = parts;
  await catchUp();
  const basis = journal.head.ledger;
  const packs = await store.listPacks();
  // Every listed pack now belongs to a commit that the tree has taken in.
  await catchUp();
  const { position } = journal.head;
  const used = await markUsed(journal);
  const held = new SpanSet(lease.pinned());
  const isNeededElsewhere = await lease.survey(position, urgency !== 'desperate');

  const pacer = new Pacer();
  const dead: number[] = [];
  const sparse = new Map<PackInfo, StoredExtent[]>();
  const left = new Map<number, PackInfo>();
  let garbage = 0;
  for (const pack of packs) {
    if (pacer.isDue) await pacer.pauseIfDue();
    const { id, size } = pack;
    const inTree = totalLength(used.in(id));
    held.in(id).forEach(used.add);
    const spans = used.in(id);
    const isSparse = totalLength(spans) < size * (urgency === 'busy' ? MIN_FILL_WHEN_BUSY : MIN_FILL);
    const isRewritten = isSparse && !isNeededElsewhere(pack);
    const sizeLeft = isRewritten ? totalLength(spans) : size;
    if (inTree < sizeLeft * MIN_FILL) garbage += sizeLeft - inTree;
    if (sizeLeft) left.set(id, { ...pack, size: sizeLeft });
    if (isRewritten && sizeLeft) sparse.set(pack, spans);
    else if (isRewritten) dead.push(id);
  }

  // Deleting comes first and alone, as it is all that a full quota allows.
  for (let start = 0; start < dead.length; start += DELETIONS_PER_TRANSACTION) {
    await store.rewritePacks(dead.slice(start, start + DELETIONS_PER_TRANSACTION), []);
  }
  await shrinkAll(store, sparse);
  return {
    basis,
    left: withPacks(EMPTY_HEAD.ledger, [...left.values()], garbage),
    hasFreed: dead.length + sparse.size > 0,
  };
}

/** Scans in slices while the tree changes. Bytes that move past the scan are caught as they leave their row. */
async function markUsed({ editor, rows, queue }: Journal): Promise<SpanSet> {
  const used = new SpanSet();
  const markChange: RowObserver = (_dir, _name, before, entry) => {
    compareContents(before, entry, (was, now) => [was, now].forEach(used.add));
  };
  // What a change has removed is in use until the change is stored.
  for (const { dir, name, before, entry } of queue.unstoredChanges()) markChange(dir, name, before, entry);
  editor.observers.add(markChange);
  try {
    const pacer = new Pacer();
    for (const leaf of rows.scan()) {
      for (const { entry } of leaf) used.addRope(entry?.contents);
      if (pacer.isDue) await pacer.pauseIfDue();
    }
  } finally {
    editor.observers.delete(markChange);
  }
  editor.checkWhole();
  return used;
}

async function shrinkAll(store: Store, sparse: ReadonlyMap<PackInfo, readonly StoredExtent[]>): Promise<void> {
  const waiting = [...sparse];
  for (let next = 0; next < waiting.length;) {
    const start = next;
    for (let bytes = 0; bytes < PACK_SIZE && next < waiting.length;) bytes += waiting[next++]?.[0].size ?? 0;
    const shrunk = await Promise.all(waiting.slice(start, next).map(([pack, spans]) => shrink(store, pack, spans)));
    await store.rewritePacks(
      [],
      shrunk.filter((pack) => pack !== undefined),
    );
  }
}

/** Undefined if the pack is damaged, or another tab got there first. */
async function shrink(
  store: Store,
  { id, born }: PackInfo,
  spans: readonly StoredExtent[],
): Promise<NewPack | undefined> {
  try {
    const [record] = await store.readPacks([id]);
    if (!record) return undefined;
    const pack = new Pack(record);
    for (const span of spans) {
      const section = pack.sectionOf(span);
      if (section && spans.length > 1) pack.load([section]);
    }
    const pieces = await Promise.all(spans.map((span) => pack.read(span)));
    return newPack(pieces, {
      id,
      born,
      front: record.front,
      ranges: spans.flatMap(({ offset, length }) => [offset, length]),
    });
  } catch {
    return undefined;
  }
}
