import { concatenate } from '../../common/bytes.js';
import { Pacer } from '../../common/pacing.js';
import { Chunk, PACK_SIZE } from '../../core/contents/chunk.js';
import { type Extent, inPack, type StoredExtent } from '../../core/contents/extent.js';
import { eachExtent, overwriteRope, sameRope, sliceRope } from '../../core/contents/rope.js';
import { indexAt } from '../../core/contents/span.js';
import type { Editor } from '../../core/tree/editor.js';
import { relocated } from '../../core/tree/entry.js';
import { type Place, STAGING } from '../../core/tree/tree.js';
import { isLoose, isSmallBlob, MAX_SMALL_BLOB } from '../format/pack-format.js';
import type { Journal } from '../journal/journal.js';
import { readerOf } from '../packs/store-supply.js';
import { SpanSet } from '../../contents/span-set.js';
import type { PackInfo, Store } from '../store.js';

const USES_PER_COMMIT = 1024;

/** Packs that are merged with each other. */
export interface PackKind {
  readonly includes: (pack: PackInfo) => boolean;
  /** A pack with more extents in use stays: it would fill a commit without making a larger pack. */
  readonly maxUses: number;
  /** A commit takes no further pack once it has this much, so that users' changes do not wait long behind it. */
  readonly bytesPerCommit: number;
}

export const LOOSE_PACKS: PackKind = {
  includes: isLoose,
  maxUses: Infinity,
  bytesPerCommit: 1 << 20,
};

/** A mount with `syncReads` opens every Blob, and each costs Chromium some 25 KiB of memory, whatever its size. */
export const SMALL_BLOBS: PackKind = {
  includes: isSmallBlob,
  maxUses: USES_PER_COMMIT / 16,
  bytesPerCommit: PACK_SIZE - MAX_SMALL_BLOB,
};

/** An extent of a file that lies in a pack that is to be merged. */
interface Use extends Place {
  /** Its rank among all uses, by file and then by position. */
  readonly rank: number;
  readonly position: number;
  readonly extent: StoredExtent;
}

interface Move {
  readonly use: Use;
  readonly to: Extent;
}

/**
 * Copies what is in use of the packs of one kind into a few large ones, which a sweep then leaves alone.
 * Times and revisions stay. It does nothing if fewer than `minPacks` of them are in use.
 */
export async function mergePacks(store: Store, journal: Journal, kind: PackKind, minPacks: number): Promise<void> {
  const candidates = (await store.listPacks()).filter(kind.includes);
  if (candidates.length < minPacks) return;
  const usesByPack = await findUses(journal, candidates);
  const inUse = candidates.filter(({ id }) => {
    const uses = usesByPack.get(id)?.length ?? 0;
    return uses > 0 && uses <= kind.maxUses;
  });
  if (inUse.length < minPacks) return;
  // Neighbours in the tree are often read together, so they go into the same pack.
  const rankOf = ({ id }: PackInfo): number => usesByPack.get(id)?.[0]?.rank ?? 0;
  inUse.sort((a, b) => rankOf(a) - rankOf(b));
  for (let next = 0; next < inUse.length;) {
    let uses: Use[] = [];
    for (let bytes = 0; next < inUse.length && bytes < kind.bytesPerCommit && uses.length < USES_PER_COMMIT; next++) {
      const { id, size } = inUse[next] as PackInfo;
      uses = uses.concat(usesByPack.get(id) ?? []);
      bytes += size;
    }
    await decodeRowsOf(uses, journal);
    const { moves, bytes } = await copyOut(
      store,
      uses.sort((a, b) => a.rank - b.rank),
    );
    await journal.edit({ run: (editor) => moves.forEach((move) => relocate(editor, move)), bytes }, 'optional');
  }
}

async function findUses({ rows }: Journal, packs: readonly PackInfo[]): Promise<Map<number, Use[]>> {
  const usesByPack = new Map<number, Use[]>(packs.map(({ id }) => [id, []]));
  const pacer = new Pacer();
  let rank = 0;
  for (const leaf of rows.scan()) {
    for (const { dir, name, entry } of leaf) {
      let position = 0;
      // The write that staged contents belong to knows them by their old place.
      eachExtent(dir === STAGING ? undefined : entry?.contents, (part) => {
        const extent = inPack(part);
        if (extent) usesByPack.get(extent.source)?.push({ dir, name, rank: rank++, position, extent });
        position += part.length;
      });
    }
    if (pacer.isDue) await pacer.pauseIfDue();
  }
  return usesByPack;
}

/** Scattered rows each cost a block to decode, which would add up to a long task inside the edit. */
async function decodeRowsOf(uses: readonly Use[], { rows }: Journal): Promise<void> {
  const pacer = new Pacer();
  for (const { dir, name } of uses) {
    rows.get(dir, name);
    if (pacer.isDue) await pacer.pauseIfDue();
  }
}

/**
 * Lays the used bytes into one chunk, in the order of the uses, so that a file's run of appends becomes one extent.
 * Bytes that several files share are copied once. What cannot be read stays where it is.
 */
async function copyOut(store: Store, uses: readonly Use[]): Promise<{ moves: Move[]; bytes: number }> {
  const used = new SpanSet();
  for (const { extent } of uses) used.add(extent);
  const reader = readerOf(store);
  const spansByPack = new Map(used.packs.map((id) => [id, used.in(id)]));
  const read = new Map<StoredExtent, Uint8Array>();
  await Promise.allSettled(
    [...spansByPack.values()].flat().map(async (span) => read.set(span, await reader.read(span))),
  );
  const pieces: Uint8Array[] = [];
  const newOffsets = new Map<StoredExtent, number>();
  const placed: [Use, offset: number][] = [];
  let bytes = 0;
  for (const use of uses) {
    const spans = spansByPack.get(use.extent.source) ?? [];
    const span = spans[indexAt(spans, use.extent.offset)] as StoredExtent;
    if (!newOffsets.has(span)) {
      const piece = read.get(span);
      if (!piece) continue;
      newOffsets.set(span, bytes);
      pieces.push(piece);
      bytes += span.length;
    }
    placed.push([use, (newOffsets.get(span) as number) + use.extent.offset - span.offset]);
  }
  const source = Chunk.of(concatenate(pieces));
  return { moves: placed.map(([use, offset]) => ({ use, to: { source, offset, length: use.extent.length } })), bytes };
}

/** Does nothing if those bytes are no longer in that place of that row. */
function relocate(editor: Editor, { use: { dir, name, position, extent }, to }: Move): void {
  const entry = editor.get(dir, name);
  if (!entry || !sameRope(sliceRope(entry.contents, position, position + extent.length), extent)) return;
  editor.put(dir, name, relocated(entry, overwriteRope(entry.contents, position, to)));
}
