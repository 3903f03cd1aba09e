import { allocate, type Bytes } from '../common/bytes.js';
import type { PrepareChunk } from '../core/contents/arena.js';
import { PACK_SIZE, type PreparedBytes } from '../core/contents/chunk.js';
import { type Extent, HOLE, inPack, type StoredExtent, unstoredChunkOf } from '../core/contents/extent.js';
import { contentsBelow } from '../core/contents/preloading.js';
import { eachExtent, lengthOf, onlyExtentOf, type Rope } from '../core/contents/rope.js';
import type { Change } from '../core/tree/change-set.js';
import type { Editor } from '../core/tree/editor.js';
import { findByNames } from '../core/tree/root.js';
import { type Place, STAGING } from '../core/tree/tree.js';
import type { Contents } from '../core/workspace.js';
import { SMALL_READ } from './forecast.js';
import { inLanes, inReadableParts } from './lanes.js';
import { absentIn } from './pieces.js';
import { Preloads } from './preloads.js';
import { Reader } from './reader.js';
import { SpanSet } from './span-set.js';
import type { Supply } from './supply.js';

export interface ContentsParts {
  readonly supply: Supply;
  readonly editor: Editor;
  readonly cacheBytes: number | undefined;
  /** Whether the supply reads synchronously, and may be asked to. */
  readonly isAlwaysAtHand: boolean;
  readonly prepare?: PrepareChunk | undefined;
  unstoredChanges(): readonly Change[];
  /** Resolves when the changes so far are stored. */
  flush(): Promise<void>;
  /** Some contents are no longer retained. */
  onReleased(): void;
}

/** A read into a part of the result that has yet to be made. */
interface Wait {
  readonly length: number;
  read(): unknown;
}

/** Finds the bytes of ropes, wherever they are: in a chunk, in the cache, or only with the supply. */
export class CachedContents implements Contents {
  readonly reader: Reader;
  readonly preloads: Preloads;
  readonly isAlwaysAtHand: boolean;
  readonly #parts: ContentsParts;
  readonly #retained = new Set<() => readonly Rope[]>();

  constructor(parts: ContentsParts) {
    this.reader = new Reader(parts.supply, parts.cacheBytes);
    this.preloads = new Preloads(parts.editor, this.reader, () => this.#heldOutsideTree());
    this.isAlwaysAtHand = parts.isAlwaysAtHand;
    this.#parts = parts;
  }

  /** A chunk that is prepared cannot be read synchronously. */
  readonly prepare: PrepareChunk = (bytes) =>
    this.isAlwaysAtHand || this.preloads.isInUse ? undefined : this.#parts.prepare?.(bytes);

  async read(rope: Rope, place?: Place): Promise<Bytes> {
    // Most files are one extent, and need no assembling.
    const only = lengthOf(rope) <= PACK_SIZE && onlyExtentOf(rope);
    const reading = only ? this.reader.read(only, undefined, place) : this.#readInParts(rope);
    if (ArrayBuffer.isView(reading)) return reading;
    const release = this.retain(() => [rope]);
    try {
      return await reading;
    } finally {
      release();
    }
  }

  readInto(rope: Rope, target: Uint8Array): boolean {
    const { reader } = this;
    const readNow = (extent: StoredExtent, part: Uint8Array): boolean =>
      this.isAlwaysAtHand ? (reader.readSync(extent, part), true) : reader.readCached(extent, part);
    return !this.#copyAtHand(rope, target, readNow).length;
  }

  /** A small extent costs little to verify, and its slice would keep the room of a whole pack. */
  async blobOf(extent: Extent): Promise<Blob | undefined> {
    const stored = extent.length < SMALL_READ ? undefined : inPack(extent);
    // A failure is left to the ordinary read, which names its cause.
    return stored && this.#parts.supply.blobOf?.(stored).catch(() => undefined);
  }

  retain(ropes: () => readonly Rope[]): () => void {
    this.#retained.add(ropes);
    return () => void (this.#retained.delete(ropes) && this.#parts.onReleased());
  }

  retained(): Rope[] {
    return [...this.#retained].flatMap((ropes) => ropes());
  }

  preload(names: readonly string[], fixed?: readonly Rope[]): { loaded: Promise<void>; release: () => void } {
    const stored = this.#parts.flush();
    if (!this.isAlwaysAtHand) return this.preloads.hold({ names, fixed }, stored);
    const loaded = stored.then(() => this.#fetchAbsent(names, fixed));
    return { loaded, release: () => undefined };
  }

  isPreloaded(realPath: string): boolean {
    return this.preloads.holds.covers(realPath);
  }

  keepIfPreloaded(tree: Editor, changes: readonly Change[]): void {
    void this.preloads.loadFor({ tree, changes });
  }

  /** As in any preload, what cannot be had fails when it is read. */
  async #fetchAbsent(names: readonly string[], fixed: readonly Rope[] | undefined): Promise<void> {
    const { editor, supply } = this.#parts;
    const absent = absentIn(editor, fixed ?? contentsBelow(editor, findByNames(editor, names)?.entry));
    const pieces = new SpanSet(absent).packs.map((id) => ({ id, length: PACK_SIZE / 4 }));
    await inLanes(pieces, async ({ id }) => void (await supply.open(id).catch(() => undefined)));
  }

  #readInParts(rope: Rope): Promise<Bytes> {
    const assemble = (part: Rope): Promise<Bytes> => this.#assemble(part);
    const large = this.preloads.isInUse ? undefined : this.#parts.supply.readLarge?.(rope, assemble);
    // A failure is left to the ordinary read, which names its cause, and tries again where that can help.
    return large?.catch(() => undefined).then((bytes) => bytes ?? assemble(rope)) ?? assemble(rope);
  }

  async #assemble(rope: Rope): Promise<Bytes> {
    const result = allocate(lengthOf(rope));
    const waits = this.#copyAtHand(rope, result, (extent, part) => this.reader.readCached(extent, part), true);
    if (waits.length) await inLanes(waits, async (wait) => void (await wait.read()));
    return result;
  }

  /** Copies what can be had at once, and lists the rest. */
  #copyAtHand(
    rope: Rope,
    target: Uint8Array,
    readNow: (extent: StoredExtent, part: Uint8Array) => boolean,
    isZeroed = false,
  ): Wait[] {
    const waits: Wait[] = [];
    let position = 0;
    const take = ({ length }: Extent): Uint8Array => target.subarray(position, (position += length));
    eachExtent(rope, (whole) => {
      const stored = inPack(whole);
      for (const extent of stored && stored.length > PACK_SIZE ? inReadableParts(stored) : [whole]) {
        const { offset, length } = extent;
        const part = take(extent);
        const bytes = unstoredChunkOf(extent)?.bytes;
        if (extent.source === HOLE) {
          if (!isZeroed) part.fill(0);
        } else if (bytes) part.set(bytes.subarray(offset, offset + length));
        else if (!stored || !readNow(inPack(extent) as StoredExtent, part)) {
          waits.push({ length, read: () => this.#fetch(extent, part) });
        }
      }
    });
    return waits;
  }

  async #fetch(extent: Extent, target: Uint8Array): Promise<void> {
    const stored = inPack(extent);
    if (stored) await this.reader.read(stored, target);
    else target.set(await (unstoredChunkOf(extent)?.prepared as PreparedBytes).read(extent));
  }

  /** What is retained or staged, and what an unstored change has displaced and may yet put back. */
  #heldOutsideTree(): Rope[] {
    const { editor } = this.#parts;
    const displaced = this.#parts
      .unstoredChanges()
      .flatMap(({ before, entry }) => (before?.id === entry?.id ? [before?.contents] : contentsBelow(editor, before)));
    const ropes = [...this.retained(), ...displaced];
    editor.each(STAGING, ({ contents }) => ropes.push(contents));
    return ropes;
  }
}
