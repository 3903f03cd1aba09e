import { totalLength } from '../../common/bytes.js';
import type { Chunk } from '../../core/contents/chunk.js';
import { HOLE, inPack, unstoredChunkOf } from '../../core/contents/extent.js';
import { compareContents, eachExtent, type Rope } from '../../core/contents/rope.js';
import type { Change } from '../../core/tree/change-set.js';
import { isHidden, STAGING } from '../../core/tree/tree.js';
import type { Ledger } from '../format/log-record.js';
import { isLoose } from '../format/pack-format.js';
import type { PackInfo } from '../store.js';

/** Something that the next commit should record about the packs. */
export type Correction = (ledger: Ledger) => Ledger;

/** What the changes of a commit do to the contents. */
export interface Turnover {
  /** The chunks to store, in the order of the changes. */
  readonly chunks: Set<Chunk>;
  /** How much the size of all files grows. */
  readonly growth: number;
  /** The bytes that may be dead after it. Too many only bring a sweep forward, while too few could put it off for good. */
  readonly dropped: number;
}

export function turnoverOf(changes: readonly Change[]): Turnover {
  const chunks = new Set<Chunk>();
  const moved = movedContents(changes);
  let growth = 0;
  let dropped = unclaimedBytes(changes);
  let usedOfChunks = 0;
  for (const { dir, before, entry } of changes) {
    if (countsAsUsed(dir)) growth += (entry?.size ?? 0) - (before?.size ?? 0);
    const hasMoved = moved.has(before?.contents);
    compareContents(before, entry, (was, now) => {
      if (was && was.source !== HOLE && !hasMoved && dir !== STAGING) dropped += was.length;
      const chunk = now && unstoredChunkOf(now);
      if (!chunk) return;
      chunks.add(chunk);
      usedOfChunks += now.length;
    });
  }
  // A chunk is stored whole, even if part of it has been overwritten.
  return { chunks, growth, dropped: dropped + Math.max(totalLength([...chunks]) - usedOfChunks, 0) };
}

/** Whether the files of a directory count in a head's `used`. Staged ones do, as in format 1. */
export function countsAsUsed(dir: number): boolean {
  return dir === STAGING || !isHidden(dir);
}

export function withPacks(ledger: Ledger, packs: readonly Omit<PackInfo, 'born'>[], garbage: number): Ledger {
  const loose = packs.filter(isLoose);
  return {
    packed: ledger.packed + sizeOfPacks(packs),
    garbage: ledger.garbage + garbage,
    loosePacks: ledger.loosePacks + loose.length,
    looseBytes: ledger.looseBytes + sizeOfPacks(loose),
    sweeps: ledger.sweeps,
  };
}

export function sizeOfPacks(packs: readonly Pick<PackInfo, 'size'>[]): number {
  return packs.reduce((sum, { size }) => sum + size, 0);
}

/** For a sweep that began at the ledger `basis`, and left what `found` counts of the packs that were there then. */
export function afterSweep(basis: Ledger, found: Ledger): Correction {
  return (ledger) => {
    const sweeps = ledger.sweeps + 1;
    // Another tab's sweep has corrected the same estimates meanwhile.
    if (ledger.sweeps !== basis.sweeps) return { ...ledger, sweeps };
    const corrected = (key: keyof Ledger): number => Math.max(ledger[key] - basis[key], 0) + found[key];
    return {
      packed: corrected('packed'),
      garbage: corrected('garbage'),
      loosePacks: corrected('loosePacks'),
      looseBytes: corrected('looseBytes'),
      sweeps,
    };
  };
}

/** The contents that come into a row. Those that have also left one belong to a file that was moved. */
function movedContents(changes: readonly Change[]): Set<Rope> {
  const moved = new Set<Rope>();
  for (const { before, entry } of changes.some(({ before }) => before?.contents) ? changes : []) {
    if (entry?.contents !== before?.contents) moved.add(entry?.contents);
  }
  return moved;
}

/** The bytes that are staged no longer, less those that files take from the same packs. */
function unclaimedBytes(changes: readonly Change[]): number {
  const byPack = new Map<number | undefined, number>();
  for (const { dir, before } of changes) {
    eachExtent(dir === STAGING ? before?.contents : undefined, (extent) => {
      const pack = inPack(extent)?.source;
      if (pack) byPack.set(pack, (byPack.get(pack) ?? 0) + extent.length);
    });
  }
  for (const { before, entry } of byPack.size ? changes : []) {
    compareContents(before, entry, (_was, now) => {
      const pack = now && inPack(now)?.source;
      if (now && byPack.has(pack)) byPack.set(pack, (byPack.get(pack) as number) - now.length);
    });
  }
  return [...byPack.values()].reduce((sum, bytes) => sum + Math.max(bytes, 0), 0);
}
