import { asBytes } from '../../../common/bytes.js';
import { FsError } from '../../../common/fs-error.js';
import { type Cells, decodeRows, encodeRows, type Entry, type Place } from '../../../engine.js';
import type { Stretch } from '../rows.js';
import type { Work } from '../slices.js';
import type { Additions } from './additions.js';

/** A version stores a sheet or two of each level for a change, so sheets are small. */
const ITEMS_PER_SHEET = 32;
const NO_PLACEMENTS = new Map<never, never>();

interface Item {
  /** The sheet that lists it, once that is written. */
  sheet: Sheet | undefined;
  isDeleted: boolean;
}

/** A row of a manifest. Its contents are addresses. */
export interface SavedRow extends Place, Item {
  readonly entry: Entry;
}

/** A sheet of level 0 lists rows, and one of a higher level lists sheets of the level below. */
export interface Sheet extends Stretch, Item {
  height: number;
  items: readonly Item[];
}

class Level {
  readonly sheets = new Set<Sheet>();
  /** The sheets that list a deleted item. */
  readonly outdated = new Set<Sheet>();
  unlisted: Item[] = [];
  /** The one sheet that is not full. */
  partial: Sheet | undefined;
}

/**
 * A set of rows as a tree of sheets that never change, so that versions share all but those with a changed row.
 * The rows are in no order: a manifest is always read whole.
 */
export class Sheets {
  readonly #levels: Level[] = [new Level()];

  /** Goes on from all the sheets of a version. */
  constructor(sheets: readonly Sheet[] = []) {
    for (const sheet of sheets) {
      const level = (this.#levels[sheet.height] ??= new Level());
      level.sheets.add(sheet);
      if (sheet.items.length < ITEMS_PER_SHEET) level.partial = sheet;
    }
  }

  add(dir: number, name: string, entry: Entry): SavedRow {
    const row = newRow(dir, name, entry);
    (this.#levels[0] as Level).unlisted.push(row);
    return row;
  }

  delete(item: Item, height = 0): void {
    item.isDeleted = true;
    if (item.sheet) this.#levels[height]?.outdated.add(item.sheet);
  }

  /** Writes the sheets that have changed, and returns the top one. There must be a row. */
  *write(additions: Additions): Work<Stretch> {
    const levels = this.#levels;
    for (let height = 0; ; height++) {
      const { sheets } = levels[height] as Level;
      const written = yield* this.#writeLevel(height, additions);
      if (sheets.size > 1) {
        const isNewLevel = !levels[height + 1];
        (levels[height + 1] ??= new Level()).unlisted = isNewLevel ? [...sheets] : written;
        continue;
      }
      for (const level of levels.splice(height + 1)) level.sheets.forEach((sheet) => additions.withdraw(sheet));
      const top = [...sheets][0] as Sheet;
      top.sheet = undefined;
      return { address: top.address, length: top.length };
    }
  }

  *#writeLevel(height: number, additions: Additions): Work<Sheet[]> {
    const level = this.#levels[height] as Level;
    const items: Item[] = [];
    const dissolve = (sheet: Sheet): void => {
      for (const item of sheet.items) if (!item.isDeleted) items.push(item);
      level.sheets.delete(sheet);
      if (sheet === level.partial) level.partial = undefined;
      this.delete(sheet, height + 1);
      additions.withdraw(sheet);
    };
    for (const sheet of level.outdated) yield void dissolve(sheet);
    const unlisted = level.unlisted.filter(({ isDeleted }) => !isDeleted);
    if (level.partial && (items.length + unlisted.length) % ITEMS_PER_SHEET) dissolve(level.partial);
    level.outdated.clear();
    level.unlisted = [];

    const written: Sheet[] = [];
    const all = items.concat(unlisted);
    for (let start = 0; start < all.length; start += ITEMS_PER_SHEET) {
      const listed = all.slice(start, start + ITEMS_PER_SHEET);
      const sheet = newSheet(additions.write(encode(height, listed)));
      fill(sheet, height, listed);
      if (listed.length < ITEMS_PER_SHEET) level.partial = sheet;
      level.sheets.add(sheet);
      yield void written.push(sheet);
    }
    return written;
  }
}

function newRow(dir: number, name: string, entry: Entry): SavedRow {
  return { dir, name, entry, sheet: undefined, isDeleted: false };
}

export function newSheet({ address, length }: Stretch): Sheet {
  return { address, length, height: 0, items: [], sheet: undefined, isDeleted: false };
}

function fill(sheet: Sheet, height: number, items: readonly Item[]): void {
  sheet.height = height;
  sheet.items = items;
  for (const item of items) item.sheet = sheet;
}

/** Gives a sheet the items that its bytes list. */
export function decodeSheet(sheet: Sheet, bytes: Uint8Array, sheetAt: (stretch: Stretch) => Sheet): void {
  const [height, cells] = parse(new TextDecoder().decode(bytes));
  const items = height
    ? (cells as [number, number][]).map(([address, length]) => sheetAt({ address, length }))
    : decodeRows(cells as Cells).map(({ dir, name, entry }) => newRow(dir, name, entry as Entry));
  fill(sheet, height, items);
}

function encode(height: number, items: readonly Item[]): Uint8Array {
  const cells = height
    ? (items as Sheet[]).map(({ address, length }) => [address, length])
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
