import type { CachedContents } from '../../contents/cached-contents.js';
import { arrivalsIn, isPiece } from '../../contents/pieces.js';
import { SpanSet } from '../../contents/span-set.js';
import { compareContents } from '../../core/contents/rope.js';
import type { Change, Preview } from '../../core/tree/change-set.js';
import type { Batch } from '../journal/batch.js';
import type { PackSource } from '../store.js';
import type { OpenPacks } from './open-packs.js';
import { readerOf } from './store-supply.js';

/** Keeps the promises about synchronous reads while the tree moves. Undefined stands for nothing to wait for. */
export class Provisioner {
  readonly #contents: CachedContents;
  readonly #packs: OpenPacks;

  constructor(contents: CachedContents, packs: OpenPacks) {
    this.#contents = contents;
    this.#packs = packs;
  }

  /** Fetches what other tabs' changes need, before they show. */
  beforeAdopting(preview: () => Preview, source: PackSource): Promise<void> | undefined {
    const { preloads } = this.#contents;
    if (this.#packs.isStocked) return this.#packs.stock(packsBroughtBy(preview().changes), source);
    if (!preloads.isInUse) return undefined;
    return preloads.loadAhead(preview(), source === this.#packs.source ? undefined : readerOf(source));
  }

  /** Notes what this tab's changes need, while the tree is as they leave it. The result runs once they are stored. */
  whenSealed(preview: Preview): (batch: Batch) => Promise<void> | undefined {
    const { preloads } = this.#contents;
    if (this.#packs.isStocked) return ({ commit }) => this.#packs.stockOwn(commit.packs);
    const loading = preloads.loadFor(preview);
    return ({ placements }) => {
      if (!preloads.isInUse) return undefined;
      const keep = (): Promise<void> | undefined => preloads.keepChunks(placements);
      return loading ? loading.then(keep) : keep();
    };
  }
}

/** A piece comes when its row says that it is here, whichever files point into it. */
function packsBroughtBy(changes: readonly Change[]): number[] {
  const brought = new SpanSet();
  for (const { before, entry } of changes) compareContents(before, entry, (_was, now) => brought.add(now));
  return [...brought.packs.filter((id) => !isPiece(id)), ...arrivalsIn(changes).map(({ id }) => id)];
}
