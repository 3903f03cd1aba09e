import { uniqueId } from '../../../engine.js';

/**
 * The guest names what it makes before the host hears of it. Its numbers never become ids in the host's tree, where
 * they could collide with a neighbour's: each stands for a new id, for as long as the share lasts.
 */
export class Aliases {
  readonly #byHostId = new Map<number, number>();
  readonly #byGuestId = new Map<number, number>();
  /** The host's ids that may have no entry. */
  #doubtful: number[] = [];

  /** Returns the host's id. */
  add(guestId: number): number {
    const id = uniqueId();
    this.#byHostId.set(id, guestId);
    this.#byGuestId.set(guestId, id);
    this.#doubtful.push(id);
    return id;
  }

  has(hostId: number): boolean {
    return this.#byHostId.has(hostId);
  }

  toGuest(hostId: number): number {
    return this.#byHostId.get(hostId) ?? hostId;
  }

  /** The result may be any number at all. The caller must check that it stands for something in the share. */
  toHost(guestId: number): number {
    return this.#byGuestId.get(guestId) ?? guestId;
  }

  doubt(hostId: number): void {
    if (this.has(hostId)) this.#doubtful.push(hostId);
  }

  /** Forgets the doubtful ids that have no entry. */
  prune(exists: (hostId: number) => boolean): void {
    for (const id of this.#doubtful) {
      if (exists(id)) continue;
      const guestId = this.toGuest(id);
      if (this.#byGuestId.get(guestId) === id) this.#byGuestId.delete(guestId);
      this.#byHostId.delete(id);
    }
    this.#doubtful = [];
  }
}
