import { BACKLINK, backlink, type Entry, relocated, ROOT_NAME, TOP, type Tree } from '../../../engine.js';
import type { Exclusion } from '../exclusion.js';
import { resolve } from '../keepers.js';
import type { Keeper } from '../rows.js';
import type { Manifest } from './manifest.js';
import type { SavedRow } from './sheets.js';

/** A version as a tree like any other, with its contents where `keepers` say that they are. */
export class VersionTree implements Tree {
  constructor(
    readonly manifest: Manifest,
    public keepers: readonly Keeper[],
  ) {}

  get top(): Entry | undefined {
    return this.get(TOP, ROOT_NAME);
  }

  get exclusion(): Exclusion {
    return this.manifest.exclusion;
  }

  get(dir: number, name: string): Entry | undefined {
    if (name === BACKLINK) {
      const place = this.manifest.placeOf(dir);
      return place && backlink(place);
    }
    const row = this.manifest.get(dir, name);
    return row && this.#entryOf(row);
  }

  each(dir: number, visit: (entry: Entry, name: string) => void): void {
    for (const [name, row] of this.manifest.in(dir)) visit(this.#entryOf(row), name);
  }

  put(): never {
    throw new TypeError('a version cannot change');
  }

  #entryOf(row: SavedRow): Entry {
    const { entry } = row;
    return entry.contents ? relocated(entry, resolve(this.keepers, this.manifest.contentsOf(row))) : entry;
  }
}
