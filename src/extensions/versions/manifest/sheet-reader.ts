import { nextTask } from '../../../common/pacing.js';
import type { Stretch } from '../rows.js';
import { decodeSheet, newSheet, type SavedRow, type Sheet } from './sheets.js';

/** Decoding so many takes a few milliseconds. */
const SHEETS_PER_READ = 128;

/** Gives the bytes of stretches, end to end. */
export type ReadStretches = (stretches: readonly Stretch[]) => Promise<Uint8Array>;

/** Has the sheets of one version at a time. Going to another costs the sheets in which the two differ. */
export class SheetReader {
  readonly #byAddress = new Map<number, Sheet>();
  #top: Sheet | undefined;

  /** It passes over the sheets before the address `from`. Older sheets refer to older addresses only. */
  constructor(
    private readonly read: ReadStretches,
    private readonly from = 0,
  ) {}

  get sheets(): Sheet[] {
    return [...this.#byAddress.values()];
  }

  /** Visits the rows of the sheets that it did not have, and returns the rows of those that it has no more. */
  async turnTo(root: Stretch, visit: (row: SavedRow) => void): Promise<SavedRow[]> {
    const shared = new Set<Sheet>();
    const queue: Sheet[] = [];
    const sheetAt = (stretch: Stretch): Sheet => {
      const known = this.#byAddress.get(stretch.address);
      const sheet = known ?? newSheet(stretch);
      if (known) shared.add(sheet);
      else if (sheet.address >= this.from) queue.push(sheet);
      return sheet;
    };
    const oldTop = this.#top;
    this.#top = sheetAt(root);
    for (let next = 0; next < queue.length;) {
      const some = queue.slice(next, next + SHEETS_PER_READ);
      const bytes = await this.read(some);
      let position = 0;
      for (const sheet of some) {
        decodeSheet(sheet, bytes.subarray(position, (position += sheet.length)), sheetAt);
        if (!sheet.height) for (const row of sheet.items) visit(row as SavedRow);
        this.#byAddress.set(sheet.address, sheet);
      }
      next += some.length;
      if (some.length === SHEETS_PER_READ) await nextTask();
    }
    return oldTop ? this.#forget(oldTop, shared) : [];
  }

  #forget(sheet: Sheet, shared: ReadonlySet<Sheet>): SavedRow[] {
    if (shared.has(sheet)) return [];
    this.#byAddress.delete(sheet.address);
    if (!sheet.height) return sheet.items as SavedRow[];
    return sheet.items.flatMap((child) => this.#forget(child as Sheet, shared));
  }
}
