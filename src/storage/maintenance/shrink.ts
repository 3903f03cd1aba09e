import { totalLength } from '../../common/bytes.js';
import { FsError } from '../../common/fs-error.js';
import { Reader } from '../../contents/reader.js';
import { PACK_SIZE } from '../../core/contents/chunk.js';
import type { StoredExtent } from '../../core/contents/extent.js';
import { newPack } from '../format/pack-format.js';
import { OpenPacks } from '../packs/open-packs.js';
import { StoreSupply } from '../packs/store-supply.js';
import { MIN_RESERVE, type NewPack, type PackInfo, type Store } from '../store.js';

/** A pack, and the parts of it that must stay. */
export interface Remainder {
  readonly pack: PackInfo;
  readonly spans: readonly StoredExtent[];
}

/** Gives up the reserve beyond `kept` bytes. Yields whenever a write that was refused is worth another try. */
export async function* drawOnReserve(store: Store, kept: number): AsyncGenerator<undefined, void> {
  if (await store.releaseReserve(kept)) yield;
  yield* store.reclaim();
}

/**
 * Rewrites packs without their dead bytes. A quota counts the new pack before it lets go of the old, so the smallest
 * go first, and make room for the others. `letGo` drops the old packs that are open, as those keep their room.
 */
export async function shrinkAll(store: Store, sparse: readonly Remainder[], letGo: () => Promise<void>): Promise<void> {
  for (const batch of toBatches(sparse)) {
    const shrunk = (await Promise.all(batch.map((each) => shrink(store, each)))).filter((pack) => pack !== undefined);
    let room: AsyncIterator<undefined, void> | undefined;
    const rewrite = (): Promise<void> =>
      store.rewritePacks([], shrunk).catch(async (error: unknown) => {
        if (!(error instanceof FsError) || error.code !== 'ENOSPC') throw error;
        if (!room) await letGo();
        room ??= drawOnReserve(store, MIN_RESERVE);
        if ((await room.next()).done) throw error;
        return rewrite();
      });
    await rewrite();
  }
}

/** Small packs share a transaction, as far as any reserve has room for it. */
function toBatches(sparse: readonly Remainder[]): Remainder[][] {
  const batches: Remainder[][] = [];
  let [read, written] = [Infinity, Infinity];
  const sized = sparse.map((remainder) => ({ remainder, size: totalLength(remainder.spans) }));
  for (const { remainder, size } of sized.sort((a, b) => a.size - b.size)) {
    if (read >= PACK_SIZE || written + size > MIN_RESERVE / 2) {
      batches.push([]);
      [read, written] = [0, 0];
    }
    batches.at(-1)?.push(remainder);
    read += remainder.pack.size;
    written += size;
  }
  return batches;
}

/** Undefined if the pack is damaged, or another tab got there first. */
async function shrink(store: Store, { pack: { id, born }, spans }: Remainder): Promise<NewPack | undefined> {
  try {
    const open = new OpenPacks(store);
    const reader = new Reader(new StoreSupply(open));
    const [{ stored }, ...pieces] = await Promise.all([open.open(id), ...spans.map(async (span) => reader.read(span))]);
    const ranges = spans.flatMap(({ offset, length }) => [offset, length]);
    return newPack(pieces, { id, born, front: stored.front, ranges });
  } catch {
    return undefined;
  }
}
