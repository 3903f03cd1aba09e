import type { Chunk } from '../../core/contents/chunk.js';
import { inPack, type StoredExtent, unstoredChunkOf } from '../../core/contents/extent.js';
import { contentsBelow } from '../../core/contents/preloading.js';
import { compareContents, extentsOf, lengthOf, type Rope } from '../../core/contents/rope.js';
import { backlinksBefore } from '../../core/tree/change-set.js';
import { PathIndex } from '../../core/tree/path-index.js';
import { findByNames } from '../../core/tree/root.js';
import { BACKLINK, isHidden, type Tree } from '../../core/tree/tree.js';
import type { Placements } from '../format/row-codec.js';
import type { Preview } from '../journal/journal.js';
import { inLanes } from './lanes.js';
import type { PackReader } from './pack-reader.js';
import { Residents } from './residents.js';
import { SpanSet } from './span-set.js';

/** Less than this in bytes that may no longer be wanted is not worth a search for them. */
const MIN_CHURN = 1 << 20;

/** One call of `preload`. */
interface Hold {
  readonly names: readonly string[];
  /** The contents of a snapshot or transaction. Without them, it follows the live tree. */
  readonly fixed: readonly Rope[] | undefined;
}

/** Keeps the contents at and below some paths in memory, while the tree changes. */
export class Preloads {
  readonly residents = new Residents();
  readonly holds = new PathIndex<Hold>();
  /** Chunks whose bytes must stay when they are stored. */
  readonly #wantedChunks = new WeakSet<Chunk>();
  /** What was loaded for changes that may not be in the tree yet. */
  #awaited: readonly Rope[] = [];
  /** How many of the resident bytes may have become unwanted since they were last collected. */
  #churn = 0;
  readonly #tree: Tree;
  readonly #reader: PackReader;
  /** The contents in use that are under no path of the tree. */
  readonly #heldElsewhere: () => readonly Rope[];

  constructor(tree: Tree, reader: PackReader, heldElsewhere: () => readonly Rope[]) {
    this.#tree = tree;
    this.#reader = reader;
    this.#heldElsewhere = heldElsewhere;
  }

  get isInUse(): boolean {
    return this.holds.all.size > 0;
  }

  /** `stored` resolves when the changes so far are stored. Commits after those see the hold, and keep to it. */
  hold(hold: Hold, stored: Promise<void>): { loaded: Promise<void>; release: () => void } {
    const remove = this.holds.add(hold.names, hold);
    const load = (): Promise<void> | undefined =>
      this.holds.all.has(hold) ? this.#load(this.#contentsOf(hold)) : undefined;
    const release = (): void => {
      if (!this.holds.all.has(hold)) return;
      remove();
      for (const rope of this.isInUse ? this.#contentsOf(hold) : []) this.#churn += lengthOf(rope);
      this.collectIfDue();
    };
    // A commit that was in flight may have stored chunks that the first pass could only ask for.
    return { loaded: Promise.all([load(), stored]).then(load), release };
  }

  /** Loads what this tab's changes need. */
  loadFor(preview: Preview): Promise<void> | undefined {
    return this.isInUse ? this.#load(this.#wantedBy(preview)) : undefined;
  }

  /** Loads what another tab's changes need, and keeps it until they are in the tree. */
  loadAhead(preview: Preview, reader: PackReader): Promise<void> | undefined {
    return this.#load((this.#awaited = this.#wantedBy(preview)), reader);
  }

  /** Copies the wanted chunks of a commit, before their memory is let go. */
  keepChunks(placements: Placements): Promise<void> | undefined {
    const kept: StoredExtent[] = [];
    for (const [chunk, { pack, offset }] of placements) {
      if (!this.#wantedChunks.has(chunk)) continue;
      const extent = { source: pack, offset, length: chunk.length };
      if (chunk.bytes) this.residents.add(extent, chunk.bytes);
      kept.push(extent);
    }
    return this.#load((this.#awaited = kept));
  }

  /** Lets go of the bytes that nothing wants any more, once those may be a good part of all. */
  collectIfDue(): void {
    const { residents } = this;
    if (!residents.size || (this.isInUse && this.#churn < MIN_CHURN + residents.size / 2)) return;
    const held = [...this.holds.all].flatMap((hold) => this.#contentsOf(hold));
    residents.keepOnly(new SpanSet(this.isInUse ? [...held, ...this.#heldElsewhere(), ...this.#awaited] : []));
    this.#churn = 0;
  }

  /** The contents that changes bring under a hold. */
  #wantedBy({ tree, changes }: Preview): Rope[] {
    const spotOf = this.holds.locator(tree);
    const wanted: Rope[] = [];
    const want = (rope: Rope): unknown => wanted.push(rope);
    const oldSpotOf = this.holds.locator(backlinksBefore(tree, changes));
    const walked = new Set<number>();
    for (const change of changes) {
      const { dir, name, before, entry } = change;
      const spot = name === BACKLINK || isHidden(dir) ? undefined : spotOf(change);
      if (!spot) {
        this.#churn += before?.size ?? 0;
        continue;
      }
      const isCovered = spot.above.length > 0 || spot.here.length > 0;
      if (isCovered) {
        compareContents(before, entry, (was, now) => {
          this.#churn += was?.length ?? 0;
          want(now);
        });
      }
      if (entry?.type !== 'directory' || entry.id === before?.id) continue;
      // All that is in a new folder is among the changes, and memory has all of one that the live tree had under a hold.
      const oldSpot = oldSpotOf({ dir: entry.id, name: BACKLINK });
      if (!oldSpot || oldSpot.above.some(({ fixed }) => !fixed)) continue;
      walked.add(entry.id);
      if (walked.has(dir)) continue;
      if (isCovered) contentsBelow(tree, entry).forEach(want);
      else for (const hold of spot.below()) if (!hold.fixed) this.#contentsOf(hold, tree).forEach(want);
    }
    return wanted;
  }

  /** Undefined if there is nothing to wait for. One unreadable file does not hold up the rest: it fails when it is read. */
  #load(ropes: readonly Rope[], reader = this.#reader): Promise<void> | undefined {
    const extents = ropes.flatMap(extentsOf);
    const wanted = new SpanSet();
    for (const extent of extents) {
      const chunk = unstoredChunkOf(extent);
      if (chunk) this.#wantedChunks.add(chunk);
      else wanted.add(extent);
    }
    const { residents } = this;
    const gaps = wanted.packs.flatMap((pack) => wanted.in(pack)).flatMap((span) => residents.gapsIn(span));
    if (!gaps.length) return undefined;
    const loadAll = async (spans: readonly StoredExtent[]): Promise<boolean> => {
      let isComplete = true;
      await inLanes(spans, (span) =>
        reader.read(span).then(
          (bytes) => residents.add(span, bytes),
          () => void (isComplete = false),
        ),
      );
      return isComplete;
    };
    return loadAll(gaps).then(async (isComplete) => {
      if (!isComplete)
        await loadAll(extents.flatMap((extent) => inPack(extent) ?? []).flatMap((span) => residents.gapsIn(span)));
      this.collectIfDue();
    });
  }

  #contentsOf({ names, fixed }: Hold, tree = this.#tree): readonly Rope[] {
    return fixed ?? contentsBelow(tree, findByNames(tree, names)?.entry);
  }
}
