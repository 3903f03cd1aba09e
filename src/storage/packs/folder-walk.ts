import { onlyExtentOf } from '../../core/contents/rope.js';
import type { Place } from '../../core/tree/tree.js';
import { MAX_SMALL_BLOB } from '../format/pack-format.js';
import type { PagedTree } from '../table/paged-tree.js';
import { DEFAULT_CACHE_BYTES, type PackReader } from './pack-reader.js';

/** Fewer reads are in the order of their names too often by chance. */
const READS_THAT_MAKE_A_WALK = 4;
const MAX_FILES_AHEAD = 64;

/**
 * Reads ahead of a program that goes through a folder in the order of its names. Files that were saved singly lie in
 * small packs away from their neighbours, so the order of the packs does not foretell those reads.
 */
export class FolderWalk {
  readonly #rows: PagedTree;
  readonly #reader: PackReader;
  readonly #filesAhead: number;
  #last: Place | undefined;
  #reads = 0;

  constructor(rows: PagedTree, reader: PackReader, cacheBytes = DEFAULT_CACHE_BYTES) {
    this.#rows = rows;
    this.#reader = reader;
    // What is loaded ahead takes half the cache at most, so that it stays until it is read.
    this.#filesAhead = Math.min(MAX_FILES_AHEAD, cacheBytes / 2 / MAX_SMALL_BLOB);
  }

  /** When a walk comes to a pack that is not open, those of the next files are opened in the same request. */
  noteRead(place: Place, pack: number): void {
    const last = this.#last;
    this.#last = place;
    this.#reads = last?.dir === place.dir && last.name < place.name ? this.#reads + 1 : 1;
    if (this.#reads < READS_THAT_MAKE_A_WALK || this.#reader.has(pack)) return;
    let room = this.#filesAhead;
    // Past the folder's end come the folders that were made after it.
    for (const { entry } of this.#rows.rowsFrom(place)) {
      if (--room < 0) return;
      const extent = onlyExtentOf(entry?.contents);
      if (extent) this.#reader.openAhead(extent.source, MAX_SMALL_BLOB);
    }
  }
}
