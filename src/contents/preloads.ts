import { Chunk, PACK_SIZE } from '../core/contents/chunk.js';
import { type Extent, extentOf, HOLE, inPack, type StoredExtent, unstoredChunkOf } from '../core/contents/extent.js';
import { contentsBelow } from '../core/contents/preloading.js';
import { compareContents, extentsOf, lengthOf, type Rope } from '../core/contents/rope.js';
import { backlinksBefore, type Preview } from '../core/tree/change-set.js';
import { PathIndex } from '../core/tree/path-index.js';
import { findByNames } from '../core/tree/root.js';
import { BACKLINK, isHidden, type Tree } from '../core/tree/tree.js';
import { inLanes, inReadableParts } from './lanes.js';
import { isAbsent } from './pieces.js';
import type { Reader } from './reader.js';
import { SpanSet } from './span-set.js';

/** Less than this in bytes that may no longer be wanted is not worth a search for them. */
const MIN_CHURN = 1 << 20;

/** One call of `preload`. */
interface Hold {
  readonly names: readonly string[];
  /** The contents of a snapshot or transaction. Without them, it follows the live tree. */
  readonly fixed: readonly Rope[] | undefined;
}

/** Pins the contents at and below some paths in the cache, while the tree changes. */
export class Preloads {
  readonly holds = new PathIndex<Hold>();
  /** Chunks whose bytes must stay when they are stored. */
  readonly #wantedChunks = new WeakSet<Chunk>();
  /** What was loaded for changes that may not be in the tree yet. */
  #awaited: readonly Rope[] = [];
  /** What changes have brought under a hold and is not here, and the loads of such contents that are under way. */
  readonly #absent: Extent[] = [];
  #fetching: Promise<void> | undefined;
  /** How many bytes are pinned, and how many of those may have become unwanted since they were last collected. */
  #size = 0;
  #churn = 0;
  readonly #tree: Tree;
  readonly #reader: Reader;
  /** The contents in use that are under no path of the tree. */
  readonly #heldElsewhere: () => readonly Rope[];

  constructor(tree: Tree, reader: Reader, heldElsewhere: () => readonly Rope[]) {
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
    return this.isInUse ? this.#load(this.#wantedNow(preview)) : undefined;
  }

  /** Loads what the changes that are now in the tree had to leave out. Resolves when no such load is under way. */
  fetchAbsent(): Promise<void> | undefined {
    const loading = this.#absent.length ? this.#load(this.#absent.splice(0)) : undefined;
    if (loading) this.#fetching = Promise.resolve(this.#fetching).then(() => loading);
    return this.#fetching;
  }

  /**
   * Loads what others' changes need, and keeps it until they are in the tree. `alike` gives contents that a new pack is
   * known to have the bytes of.
   */
  loadAhead(preview: Preview, reader = this.#reader, alike?: (pack: number) => Rope): Promise<void> | undefined {
    const wanted = (this.#awaited = this.#wantedNow(preview));
    for (const pack of alike ? new SpanSet(wanted).packs : []) {
      const contents = alike?.(pack);
      if (contents) this.pinAlike(pack, contents);
    }
    return this.#load(wanted, reader);
  }

  /** Copies the wanted ones among chunks that have got a place in a pack, before their memory is let go. */
  keepChunks(placements: Iterable<[Chunk, { pack: number; offset: number }]>): Promise<void> | undefined {
    const kept: StoredExtent[] = [];
    for (const [chunk, { pack, offset }] of placements) {
      if (!this.#wantedChunks.has(chunk)) continue;
      if (chunk.bytes) this.#pin(pack, offset, chunk.bytes.slice());
      kept.push({ source: pack, offset, length: chunk.length });
    }
    return this.#load((this.#awaited = kept));
  }

  /** A new pack has the same bytes as `contents`, so what memory has of those need not be loaded, or copied. */
  pinAlike(pack: number, contents: Rope): void {
    const shared = this.#reader.cache.pinAlike(pack, contents);
    this.#size += lengthOf(contents) - shared;
    this.#churn -= shared;
  }

  /** Lets go of the bytes that nothing wants any more, once those may be a good part of all. */
  collectIfDue(): void {
    if (!this.#size || (this.isInUse && this.#churn < MIN_CHURN + this.#size / 2)) return;
    const held = [...this.holds.all].flatMap((hold) => this.#contentsOf(hold));
    const wanted = new SpanSet(this.isInUse ? [...held, ...this.#heldElsewhere(), ...this.#awaited] : []);
    this.#size = this.#reader.cache.unpinAllBut(wanted);
    this.#churn = 0;
  }

  /** No commit may wait for a server, so what would have to be fetched is put off. */
  #wantedNow(preview: Preview): Extent[] {
    const wanted: Extent[] = [];
    for (const extent of this.#wantedBy(preview).flatMap(extentsOf)) {
      (isAbsent(preview.tree, inPack(extent)?.source ?? HOLE) ? this.#absent : wanted).push(extent);
    }
    return wanted;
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
    const gaps = this.#gapsIn(wanted.packs.flatMap((pack) => wanted.in(pack)));
    if (!gaps.length) return undefined;
    return this.#fill(gaps, reader).then(async (isComplete) => {
      if (!isComplete) await this.#fill(this.#gapsIn(extents), reader);
      this.collectIfDue();
    });
  }

  #gapsIn(extents: readonly Extent[]): StoredExtent[] {
    return extents
      .flatMap((extent) => inPack(extent) ?? [])
      .flatMap((span) => this.#reader.cache.gapsIn(span, 'pinned'));
  }

  /** False if some could not be read. */
  async #fill(gaps: readonly StoredExtent[], reader: Reader): Promise<boolean> {
    let isComplete = true;
    const fail = (): void => void (isComplete = false);
    const large = new Set(gaps.filter(({ length }) => length > PACK_SIZE).map(({ source }) => source));
    if (large.size) await Promise.all([...large].map((pack) => this.#pinHoles(pack).catch(fail)));
    await inLanes((large.size ? this.#gapsIn(gaps) : gaps).flatMap(inReadableParts), async (gap) => {
      try {
        this.#pin(gap.source, gap.offset, await reader.read(gap));
      } catch {
        fail();
      }
    });
    return isComplete;
  }

  async #pinHoles(pack: number): Promise<void> {
    const { supply, cache } = this.#reader;
    for (const { offset, length } of (await (await supply.open(pack)).holes?.()) ?? []) {
      cache.pin(pack, offset, { source: HOLE, offset: 0, length });
      this.#size++;
    }
  }

  #pin(pack: number, offset: number, bytes: Uint8Array): void {
    this.#reader.cache.pin(pack, offset, extentOf(Chunk.of(bytes)));
    this.#size += bytes.length;
  }

  #contentsOf({ names, fixed }: Hold, tree = this.#tree): readonly Rope[] {
    return fixed ?? contentsBelow(tree, findByNames(tree, names)?.entry);
  }
}
