import { totalLength } from '../../common/bytes.js';
import { Pacer } from '../../common/pacing.js';
import type { CachedContents } from '../../contents/cached-contents.js';
import { idInRow } from '../../contents/pieces.js';
import { SpanSet } from '../../contents/span-set.js';
import { compareContents } from '../../core/contents/rope.js';
import type { RowObserver } from '../../core/tree/editor.js';
import { BACKLINK, MEMOS } from '../../core/tree/tree.js';
import { EMPTY_HEAD, type Ledger } from '../format/log-record.js';
import { MAX_LOOSE } from '../format/pack-format.js';
import type { Journal } from '../journal/journal.js';
import { withPacks } from '../journal/ledger.js';
import type { OpenPacks } from '../packs/open-packs.js';
import type { PackInfo, Store } from '../store.js';
import type { Lease } from '../tabs/lease.js';
import { type Remainder, shrinkAll } from './shrink.js';

/**
 * - `busy`: beside other work. It rewrites only packs that are mostly dead.
 * - `thorough`: with time to spare.
 * - `desperate`: the quota is full. It does not spare what a stalled tab may want to read.
 */
export type Urgency = 'busy' | 'thorough' | 'desperate';

export interface Goal {
  readonly urgency: Urgency;
  /** The bytes that a refused commit needs. For those, fuller packs are rewritten too. */
  readonly wanted?: number;
}

/** A pack with less than this share in use is rewritten. The waste in a fuller one is not counted as garbage. */
const MIN_FILL = 0.75;
const MIN_FILL_WHEN_BUSY = 0.5;
/** Each costs a whole pack of writing for little gain, and a commit is waiting. */
const MAX_FULLER_PACKS = 4;
const DELETIONS_PER_TRANSACTION = 256;

export interface SweepParts {
  readonly store: Store;
  readonly journal: Journal;
  readonly lease: Lease;
  readonly contents: CachedContents;
  readonly openPacks: OpenPacks;
}

interface Surveyed extends Remainder {
  /** How much of it the tree uses. Readers may retain more. */
  readonly inTree: number;
  /** How much of it may go. */
  readonly waste: number;
}

export interface SweepResult {
  /** The ledger when it began. */
  readonly basis: Ledger;
  /** What it left of the packs that were there. */
  readonly left: Ledger;
  readonly hasFreed: boolean;
  /** The names of the memos that nothing needs any more: rows of unused pieces, and the releases of removed folders. */
  readonly deadMemos: readonly string[];
}

/**
 * Deletes the packs that nothing uses and shrinks the sparse ones. A shrunk pack keeps its id and its offsets, so no
 * row changes. It takes no lock: docs/architecture.md has the argument that it never removes live bytes.
 */
export async function sweep(parts: SweepParts, goal: Goal, catchUp: () => Promise<void>): Promise<SweepResult> {
  const { store, journal, lease, contents, openPacks } = parts;
  await catchUp();
  const basis = journal.head.ledger;
  const packs = await store.listPacks();
  // Every listed pack now belongs to a commit that the tree has taken in.
  await catchUp();
  const { position } = journal.head;
  const { used, memos } = await markUsed(journal);
  const held = new SpanSet(contents.retained());
  const isNeededElsewhere = await lease.survey(position, goal.urgency !== 'desperate');

  const pacer = new Pacer();
  const surveyed: Surveyed[] = [];
  for (const pack of packs) {
    if (pacer.isDue) await pacer.pauseIfDue();
    const inTree = totalLength(used.in(pack.id));
    held.in(pack.id).forEach(used.add);
    const spans = used.in(pack.id);
    surveyed.push({ pack, spans, inTree, waste: isNeededElsewhere(pack) ? 0 : pack.size - totalLength(spans) });
  }
  const isDead = (name: string): boolean => {
    const [id, folder] = [idInRow('piece', MEMOS, name), idInRow('release', MEMOS, name)];
    if (id) return !used.has(id) && !held.has(id) && !isNeededElsewhere({ id, size: 0, born: 0 });
    // A removal that is not stored yet may be taken back.
    return !!folder && !journal.editor.get(folder, BACKLINK) && !journal.queue.hasUsersChanges;
  };
  const deadMemos = memos.filter(isDead);
  const chosen = choose(surveyed, goal);
  const dead = chosen.filter(({ spans }) => !spans.length).map(({ pack }) => pack.id);
  const sparse = chosen.filter(({ spans }) => spans.length);
  const letGo = (): Promise<void> => openPacks.afterSweep();
  try {
    // Deleting comes first and alone, as it needs no room.
    for (let start = 0; start < dead.length; start += DELETIONS_PER_TRANSACTION) {
      await store.rewritePacks(dead.slice(start, start + DELETIONS_PER_TRANSACTION), []);
    }
    await shrinkAll(store, sparse, letGo);
  } finally {
    // Another tab's sweep may have deleted what is open here, too.
    if (chosen.length || goal.wanted) await letGo();
  }
  return { basis, left: ledgerAfter(surveyed, new Set(chosen)), hasFreed: chosen.length > 0, deadMemos };
}

/** The packs to delete or shrink. */
function choose(packs: readonly Surveyed[], { urgency, wanted }: Goal): Surveyed[] {
  const minFill = urgency === 'busy' ? MIN_FILL_WHEN_BUSY : MIN_FILL;
  const isSparse = ({ pack, waste }: Surveyed): boolean => pack.size - waste < pack.size * minFill;
  const sparse = packs.filter(isSparse);
  if (!wanted) return sparse;
  // A browser's count is not exact, so a few bytes more than are wanted would not help.
  let missing = sparse.reduce((rest, { waste }) => rest - waste, wanted + MAX_LOOSE);
  const fuller = packs.filter((each) => each.waste && !isSparse(each)).sort((a, b) => b.waste - a.waste);
  for (let count = 0; count <= MAX_FULLER_PACKS; missing -= fuller[count++]?.waste ?? 0) {
    if (missing <= 0) return sparse.concat(fuller.slice(0, count));
  }
  return sparse;
}

function ledgerAfter(packs: readonly Surveyed[], chosen: ReadonlySet<Surveyed>): Ledger {
  const left: PackInfo[] = [];
  let garbage = 0;
  for (const each of packs) {
    const size = each.pack.size - (chosen.has(each) ? each.waste : 0);
    if (each.inTree < size * MIN_FILL) garbage += size - each.inTree;
    if (size) left.push({ ...each.pack, size });
  }
  return withPacks(EMPTY_HEAD.ledger, left, garbage);
}

/** Scans in slices while the tree changes. Bytes that move past the scan are caught as they leave their row. */
async function markUsed({ editor, rows, queue }: Journal): Promise<{ used: SpanSet; memos: string[] }> {
  const used = new SpanSet();
  const memos: string[] = [];
  const markChange: RowObserver = (_dir, _name, before, entry) => {
    compareContents(before, entry, (was, now) => [was, now].forEach(used.add));
  };
  // What a change has removed is in use until the change is stored.
  for (const { dir, name, before, entry } of queue.unstoredChanges()) markChange(dir, name, before, entry);
  editor.observers.add(markChange);
  try {
    const pacer = new Pacer();
    for (const leaf of rows.scan()) {
      for (const { dir, name, entry } of leaf) {
        used.addRope(entry?.contents);
        if (dir === MEMOS) memos.push(name);
      }
      if (pacer.isDue) await pacer.pauseIfDue();
    }
  } finally {
    editor.observers.delete(markChange);
  }
  editor.checkWhole();
  return { used, memos };
}
