import { allocate, type Bytes } from '../../common/bytes.js';
import type { Chunk } from '../../core/contents/chunk.js';
import { type Extent, HOLE, inPack, type StoredExtent, unstoredChunkOf } from '../../core/contents/extent.js';
import { contentsBelow } from '../../core/contents/preloading.js';
import { compareContents, eachExtent, lengthOf, onlyExtentOf, type Rope } from '../../core/contents/rope.js';
import type { Change } from '../../core/tree/change-set.js';
import type { Editor } from '../../core/tree/editor.js';
import { type Place, STAGING } from '../../core/tree/tree.js';
import type { Contents } from '../../core/workspace.js';
import { copyToBlob, type PreparedPack } from '../format/pack-format.js';
import type { Batch } from '../journal/batch.js';
import type { Journal, Preview, Provisioner } from '../journal/journal.js';
import type { PackSource, Store } from '../store.js';
import type { Lease } from '../tabs/lease.js';
import { FolderWalk } from './folder-walk.js';
import { inLanes } from './lanes.js';
import { isLarge, readAsOneBlob } from './large-read.js';
import { Pack } from './pack.js';
import { PackReader } from './pack-reader.js';
import { Preloads } from './preloads.js';
import type { Shelf } from './shelf.js';
import { SpanSet } from './span-set.js';

/** An extent, and where it goes in the result of a read. */
interface Piece {
  readonly extent: Extent;
  readonly position: number;
  readonly length: number;
}

export interface ContentsParts {
  readonly store: Store;
  readonly lease: Lease;
  readonly shelf: Shelf | undefined;
  readonly cacheBytes: number | undefined;
}

/** Finds the bytes of ropes, wherever they are: in a chunk, preloaded, cached or only stored. */
export class StoredContents implements Contents, Provisioner {
  readonly reader: PackReader;
  readonly preloads: Preloads;
  readonly isAlwaysAtHand: boolean;
  readonly #parts: ContentsParts;
  readonly #journal: Journal;
  readonly #walk: FolderWalk;
  readonly #beingRead = new Set<{ readonly rope: Rope }>();

  constructor(journal: Journal, parts: ContentsParts) {
    this.reader = new PackReader(parts.store, parts.cacheBytes, parts.shelf);
    this.isAlwaysAtHand = !!parts.shelf;
    this.#parts = parts;
    this.#journal = journal;
    this.#walk = new FolderWalk(journal.rows, this.reader, parts.cacheBytes);
    this.preloads = new Preloads(journal.editor, this.reader, () => this.#heldOutsideTree());
    parts.lease.pin(() => [...this.#beingRead].map(({ rope }) => rope));
  }

  /** An unstored Blob cannot be read synchronously. */
  readonly prepare = (bytes: Uint8Array): Chunk | undefined =>
    this.#parts.store.takesBlobs && !this.isAlwaysAtHand && !this.preloads.isInUse ? copyToBlob(bytes) : undefined;

  async read(rope: Rope, place?: Place): Promise<Bytes> {
    // Most files are one extent, and need no assembling.
    const only = this.preloads.isInUse ? undefined : onlyExtentOf(rope);
    if (only && place) this.#walk.noteRead(place, only.source);
    const cached = only && this.reader.view(only);
    if (cached) return cached.slice();
    const reading = { rope };
    this.#beingRead.add(reading);
    try {
      if (only) return (await this.reader.read(only)).slice();
      // A failure is left to the ordinary read, which names its cause, and tries again where that can help.
      const large =
        isLarge(rope) &&
        !this.preloads.isInUse &&
        (await readAsOneBlob(rope, this.reader, (extent) => this.#assemble(extent)).catch(() => undefined));
      return large || (await this.#assemble(rope));
    } finally {
      this.#beingRead.delete(reading);
    }
  }

  readInto(rope: Rope, target: Uint8Array): boolean {
    const { reader } = this;
    const fromPack = (extent: StoredExtent): Uint8Array | undefined =>
      this.isAlwaysAtHand ? reader.readSync(extent) : reader.view(extent);
    return !this.#copyAtHand(rope, target, fromPack).length;
  }

  pin(ropes: () => readonly Rope[]): () => void {
    return this.#parts.lease.pin(ropes);
  }

  preload(names: readonly string[], fixed?: readonly Rope[]): { loaded: Promise<void>; release: () => void } {
    const stored = this.#journal.flush();
    if (this.isAlwaysAtHand) return { loaded: stored, release: () => undefined };
    return this.preloads.hold({ names, fixed }, stored);
  }

  isPreloaded(realPath: string): boolean {
    return this.preloads.holds.covers(realPath);
  }

  keepIfPreloaded(tree: Editor, changes: readonly Change[]): void {
    void this.preloads.loadFor({ tree, changes });
  }

  beforeAdopting(preview: () => Preview, packs: PackSource): Promise<void> | undefined {
    const { shelf, store } = this.#parts;
    if (shelf) return shelf.stock(packsBroughtBy(preview().changes), packs);
    if (!this.preloads.isInUse) return undefined;
    return this.preloads.loadAhead(preview(), packs === store ? this.reader : new PackReader(packs));
  }

  whenSealed(preview: Preview): (batch: Batch) => Promise<void> | undefined {
    const { shelf } = this.#parts;
    if (shelf) return ({ commit }) => shelf.stockOwn(commit.packs);
    const { preloads } = this;
    const loading = preloads.loadFor(preview);
    return ({ placements }) => {
      if (!preloads.isInUse) return undefined;
      const keep = (): Promise<void> | undefined => preloads.keepChunks(placements);
      return loading ? loading.then(keep) : keep();
    };
  }

  /** The tree has taken in a commit. */
  afterCommit(): void {
    this.preloads.collectIfDue();
  }

  /** Lets go of packs that have been deleted or shrunk. An open Blob would keep its file on disk. */
  async afterSweep(): Promise<void> {
    const { shelf, store, lease } = this.#parts;
    this.reader.keepOnly(await (shelf ? shelf.restock(new Set(lease.pinnedPacks())) : store.listPacks()));
  }

  close(): void {
    this.reader.keepOnly([]);
    this.#parts.shelf?.clear();
  }

  async #assemble(rope: Rope): Promise<Bytes> {
    const result = allocate(lengthOf(rope));
    const missing = this.#copyAtHand(rope, result, (extent) => this.reader.view(extent), true);
    if (missing.length)
      await inLanes(missing, async ({ extent, position }) => result.set(await this.#fetch(extent), position));
    return result;
  }

  /** Copies what can be had at once, and lists the rest. */
  #copyAtHand(
    rope: Rope,
    target: Uint8Array,
    fromPack: (extent: StoredExtent) => Uint8Array | undefined,
    isZeroed = false,
  ): Piece[] {
    const missing: Piece[] = [];
    let position = 0;
    eachExtent(rope, (extent) => {
      const { offset, length } = extent;
      const stored = inPack(extent);
      if (extent.source === HOLE) {
        if (!isZeroed) target.fill(0, position, position + length);
      } else if (!stored || !this.preloads.residents.copyTo(stored, target, position)) {
        const bytes = stored ? fromPack(stored) : unstoredChunkOf(extent)?.bytes?.subarray(offset, offset + length);
        if (bytes) target.set(bytes, position);
        else missing.push({ extent, position, length });
      }
      position += length;
    });
    return missing;
  }

  #fetch(extent: Extent): Promise<Uint8Array> {
    const stored = inPack(extent);
    if (stored) return this.reader.read(stored);
    return new Pack(unstoredChunkOf(extent)?.prepared as PreparedPack).read(extent);
  }

  /** What is pinned or staged, and what an unstored change has displaced and may yet put back. */
  #heldOutsideTree(): Rope[] {
    const { queue, editor } = this.#journal;
    const displaced = queue
      .unstoredChanges()
      .flatMap(({ before, entry }) => (before?.id === entry?.id ? [before?.contents] : contentsBelow(editor, before)));
    const ropes = [...this.#parts.lease.pinned(), ...displaced];
    editor.each(STAGING, ({ contents }) => ropes.push(contents));
    return ropes;
  }
}

function packsBroughtBy(changes: readonly Change[]): number[] {
  const brought = new SpanSet();
  for (const { before, entry } of changes) {
    compareContents(before, entry, (_was, now) => brought.add(now));
  }
  return brought.packs;
}
