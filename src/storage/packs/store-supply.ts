import type { Bytes } from '../../common/bytes.js';
import { FsError } from '../../common/fs-error.js';
import { isPiece } from '../../contents/pieces.js';
import { Reader } from '../../contents/reader.js';
import { gone, type Load, type Pack, type Supply } from '../../contents/supply.js';
import { PACK_SIZE } from '../../core/contents/chunk.js';
import type { Extent, StoredExtent } from '../../core/contents/extent.js';
import { onlyExtentOf, type Rope } from '../../core/contents/rope.js';
import type { Span } from '../../core/contents/span.js';
import type { Place } from '../../core/tree/tree.js';
import type { PackSource } from '../store.js';
import type { PagedTree } from '../table/paged-tree.js';
import { isLarge, readJoined } from './large-read.js';
import { OpenPacks } from './open-packs.js';
import { damaged, type VerifiedPack } from './verified-pack.js';

/** A read this large costs little more than its bytes, so there is nothing to gain from keeping its neighbours. */
const LARGE_READ = 1 << 20;
const MAX_PACKS_AHEAD = 16;

/** Opens the packs that may have to be fetched. */
interface PieceSource {
  open(id: number): Promise<VerifiedPack>;
  openSync(id: number): VerifiedPack;
}

/** Gives a tab its bytes. A region is a pack. */
export class StoreSupply implements Supply {
  readonly requestCost = 256 << 10;
  readonly #packs: OpenPacks;
  readonly #rows: PagedTree | undefined;
  readonly #pieces: PieceSource | undefined;

  /** Without `pieces`, it reads only what is stored. */
  constructor(packs: OpenPacks, rows?: PagedTree, pieces?: PieceSource) {
    this.#pieces = pieces;
    this.#packs = packs;
    this.#rows = rows;
  }

  async open(id: number): Promise<Pack> {
    const pack = await this.#sourceOf(id).open(id);
    return { size: pack.size, around: (span) => pack.around(span), read: (span) => this.#read(pack, span) };
  }

  openSync(id: number): Pack {
    const pack = this.#openNow(id);
    return {
      size: pack.size,
      around: (span) => pack.around(span),
      read: (span) => this.#read(pack, span),
      readSync: (span) => this.#readSync(this.#openNow(id), span),
    };
  }

  regionOf({ source, length }: StoredExtent): number | undefined {
    return length < LARGE_READ ? source : undefined;
  }

  /** A tab's packs have ids in the order in which it stored them. */
  async afterRegion(after: number, maxBytes: number): Promise<StoredExtent[]> {
    const next = await this.#packs.source.listPacks({ after, count: MAX_PACKS_AHEAD });
    return next
      .filter(({ size }) => (maxBytes -= size) >= 0)
      .map(({ id }) => ({ source: id, offset: 0, length: PACK_SIZE }));
  }

  /** Past the folder's end come the folders that were made after it. A guess is not worth fetching a piece for. */
  afterFile(place: Place, pack: number, count: number): number[] {
    const ids = new Set<number>();
    for (const { entry } of this.#packs.has(pack) ? [] : (this.#rows?.rowsFrom(place) ?? [])) {
      if (--count < 0) break;
      ids.add(onlyExtentOf(entry?.contents)?.source ?? pack);
    }
    return [...ids].filter((id) => id !== pack && !isPiece(id) && !this.#packs.has(id));
  }

  readLarge(rope: Rope, read: (extent: Extent) => Promise<Bytes>): Promise<Bytes | undefined> | undefined {
    return isLarge(rope) ? readJoined(rope, this.#packs, read) : undefined;
  }

  async blobOf(extent: StoredExtent): Promise<Blob | undefined> {
    return this.#packs.source.hasBlobs ? (await this.#packs.open(extent.source)).blobOf(extent) : undefined;
  }

  /** What is open can die when its pack is rewritten, so a failure of the store's is tried again. */
  async #read(pack: VerifiedPack, span: Span): Promise<Load> {
    try {
      return await pack.read(span);
    } catch (error) {
      this.#packs.forget(pack.id);
      if (error instanceof FsError) throw error;
    }
    const again = await this.#sourceOf(pack.id).open(pack.id);
    if (again.size !== pack.size) return this.#read(again, span);
    return again.read(span).catch((cause: unknown) => Promise.reject(damaged(cause)));
  }

  /** Another tab may shrink a pack at any time, and this one hears of it only later. */
  #readSync(pack: VerifiedPack, span: Span): Load {
    try {
      return pack.readSync(span);
    } catch (error) {
      this.#packs.forget(pack.id);
      const again = this.#openNow(pack.id);
      if (again.size === pack.size) throw error;
      return this.#readSync(again, span);
    }
  }

  #openNow(id: number): VerifiedPack {
    const pack = this.#sourceOf(id).openSync(id);
    if (!pack) throw gone();
    return pack;
  }

  #sourceOf(id: number): PieceSource | OpenPacks {
    return (isPiece(id) && this.#pieces) || this.#packs;
  }
}

/** A reader of its own, which takes nothing from the tab's cache and leaves nothing in it. */
export function readerOf(source: PackSource): Reader {
  return new Reader(new StoreSupply(new OpenPacks(source)));
}
