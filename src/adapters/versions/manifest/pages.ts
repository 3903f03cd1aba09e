import { asBytes } from '../../../common/bytes.js';
import { FsError } from '../../../common/fs-error.js';
import { nextTask } from '../../../common/pacing.js';
import type { Entry } from '../../../core/tree/entry.js';
import type { Range } from '../../../core/tree/histories.js';
import type { Place } from '../../../core/tree/tree.js';
import { type Cells, decodeRows, encodeRows } from '../../../storage/format/row-codec.js';
import type { Work } from '../slices.js';
import type { Additions } from './additions.js';

/** A version stores a page or two of each level for a change, so pages are small. */
const ITEMS_PER_PAGE = 32;
/** Decoding so many takes a few milliseconds. */
const PAGES_PER_READ = 128;
const NO_PLACEMENTS = new Map<never, never>();

interface Item {
  /** The page that lists it, once that is written. */
  page: Page | undefined;
  isDeleted: boolean;
}

/** A row of a manifest. Its contents are addresses. */
export interface SavedRow extends Place, Item {
  readonly entry: Entry;
}

/** A page of level 0 lists rows, and one of a higher level lists pages of the level below. */
interface Page extends Range, Item {
  items: readonly Item[];
}

class Level {
  readonly pages = new Set<Page>();
  /** The pages that list a deleted item. */
  readonly outdated = new Set<Page>();
  unlisted: Item[] = [];
  /** The one page that is not full. */
  partial: Page | undefined;
}

/** Gives the bytes of ranges, end to end. */
export type ReadRanges = (ranges: readonly Range[]) => Promise<Uint8Array>;

/**
 * A set of rows as a tree of pages that never change, so that versions share all but those with a changed row.
 * The rows are in no order: a manifest is always read whole.
 */
export class Pages {
  readonly #levels: Level[] = [new Level()];

  /** Reads the pages from the address `from` on. Older pages refer to older addresses only. */
  static async read(root: Range, read: ReadRanges, visit: (row: SavedRow) => void, from = 0): Promise<Pages> {
    const result = new Pages();
    const queue = [newPage(root, undefined)].filter(({ address }) => address >= from);
    const decoder = new TextDecoder();
    for (let next = 0; next < queue.length;) {
      const some = queue.slice(next, next + PAGES_PER_READ);
      const bytes = await read(some);
      let position = 0;
      for (const page of some) {
        const [height, cells] = parse(decoder.decode(bytes.subarray(position, (position += page.length))));
        if (height) {
          const children = (cells as [number, number][]).map(([address, length]) => newPage({ address, length }, page));
          queue.push(...children.filter(({ address }) => address >= from));
          page.items = children;
        } else {
          const rows = decodeRows(cells as Cells).map(({ dir, name, entry }) =>
            newRow(dir, name, entry as Entry, page),
          );
          rows.forEach(visit);
          page.items = rows;
        }
        const level = (result.#levels[height] ??= new Level());
        level.pages.add(page);
        if (page.items.length < ITEMS_PER_PAGE) level.partial = page;
      }
      next += some.length;
      if (some.length === PAGES_PER_READ) await nextTask();
    }
    return result;
  }

  get all(): Range[] {
    return this.#levels.flatMap(({ pages }) => [...pages]);
  }

  add(dir: number, name: string, entry: Entry): SavedRow {
    const row = newRow(dir, name, entry, undefined);
    (this.#levels[0] as Level).unlisted.push(row);
    return row;
  }

  delete(item: Item, height = 0): void {
    item.isDeleted = true;
    if (item.page) this.#levels[height]?.outdated.add(item.page);
  }

  /** Writes the pages that have changed, and returns the top one. There must be a row. */
  *write(additions: Additions): Work<Range> {
    const levels = this.#levels;
    for (let height = 0; ; height++) {
      const { pages } = levels[height] as Level;
      const written = yield* this.#writeLevel(height, additions);
      if (pages.size > 1) {
        const isNewLevel = !levels[height + 1];
        (levels[height + 1] ??= new Level()).unlisted = isNewLevel ? [...pages] : written;
        continue;
      }
      for (const level of levels.splice(height + 1)) level.pages.forEach((page) => additions.withdraw(page));
      const top = [...pages][0] as Page;
      top.page = undefined;
      return { address: top.address, length: top.length };
    }
  }

  *#writeLevel(height: number, additions: Additions): Work<Page[]> {
    const level = this.#levels[height] as Level;
    const items: Item[] = [];
    const dissolve = (page: Page): void => {
      for (const item of page.items) if (!item.isDeleted) items.push(item);
      level.pages.delete(page);
      if (page === level.partial) level.partial = undefined;
      this.delete(page, height + 1);
      additions.withdraw(page);
    };
    for (const page of level.outdated) yield void dissolve(page);
    const unlisted = level.unlisted.filter(({ isDeleted }) => !isDeleted);
    if (level.partial && (items.length + unlisted.length) % ITEMS_PER_PAGE) dissolve(level.partial);
    level.outdated.clear();
    level.unlisted = [];

    const written: Page[] = [];
    const all = items.concat(unlisted);
    for (let start = 0; start < all.length; start += ITEMS_PER_PAGE) {
      const listed = all.slice(start, start + ITEMS_PER_PAGE);
      const page = newPage(additions.write(encode(height, listed)), undefined);
      page.items = listed;
      for (const item of listed) item.page = page;
      if (listed.length < ITEMS_PER_PAGE) level.partial = page;
      level.pages.add(page);
      yield void written.push(page);
    }
    return written;
  }
}

function newRow(dir: number, name: string, entry: Entry, page: Page | undefined): SavedRow {
  return { dir, name, entry, page, isDeleted: false };
}

function newPage({ address, length }: Range, parent: Page | undefined): Page {
  return { address, length, items: [], page: parent, isDeleted: false };
}

function encode(height: number, items: readonly Item[]): Uint8Array {
  const cells = height
    ? (items as Page[]).map(({ address, length }) => [address, length])
    : encodeRows(items as SavedRow[], NO_PLACEMENTS);
  return asBytes(JSON.stringify([height, cells]));
}

function parse(text: string): [height: number, cells: unknown] {
  try {
    return JSON.parse(text) as [number, unknown];
  } catch (cause) {
    throw new FsError('EIO', 'read', '', { reason: "the version's list of files is damaged", cause });
  }
}
