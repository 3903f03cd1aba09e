import { type Entry, extentCountOf } from '../../../../engine.js';

/** What old contents hold. */
export interface Burden {
  count: number;
  bytes: number;
  /** After the first of each. They all count, shared or not, as every sweep goes through them. */
  extents: number;
}

/** One old state of a file. */
interface Retiree {
  readonly entry: Entry;
  /** No less than the bytes that it has and the next kept state of its file lacks. */
  bytes: number;
  older: Retiree | undefined;
  newer: Retiree | undefined;
}

/** The contents that no row of the share has any more, and that only the guest may still want. */
export class Retired {
  readonly burden: Burden = { count: 0, bytes: 0, extents: 0 };
  readonly #byTicket = new Map<number, Retiree>();
  readonly #newestById = new Map<number, Retiree>();

  /** Oldest first. */
  tickets(): Iterable<number> {
    return this.#byTicket.keys();
  }

  /** `bytes` are those that the file no longer has. */
  add(ticket: number, entry: Entry, bytes: number): void {
    const older = this.#newestById.get(entry.id);
    const retiree = { entry, bytes, older, newer: undefined };
    if (older) older.newer = retiree;
    this.#newestById.set(entry.id, retiree);
    this.#byTicket.set(ticket, retiree);
    this.#count(retiree, 1);
  }

  /** False if the ticket is not among them. */
  delete(ticket: number): boolean {
    const retiree = this.#byTicket.get(ticket);
    if (!retiree) return false;
    const { entry, bytes, older, newer } = retiree;
    this.#byTicket.delete(ticket);
    this.#count(retiree, -1);
    if (newer) newer.older = older;
    else if (older) this.#newestById.set(entry.id, older);
    else this.#newestById.delete(entry.id);
    if (older) {
      // It may have the same bytes, which then stay.
      this.#count(older, -1);
      older.bytes = Math.min(older.bytes + bytes, older.entry.size);
      older.newer = newer;
      this.#count(older, 1);
    }
    return true;
  }

  #count({ entry, bytes }: Retiree, sign: 1 | -1): void {
    this.burden.count += sign;
    this.burden.bytes += sign * bytes;
    this.burden.extents += sign * Math.max(extentCountOf(entry.contents) - 1, 0);
  }
}
