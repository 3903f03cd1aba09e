import type { Extent } from '../../core/contents/extents.js';
import { uniqueId } from '../../core/tree/ids.js';
import type { Peers } from '../store.js';

type Note = [tab: number, ...packs: number[]];

/** Tells other tabs that this one is alive and which packs it holds open, while there is anything to tell. */
export class Presence {
  readonly tab = uniqueId();
  readonly #pins = new Set<() => readonly Extent[]>();
  readonly #peers: Peers | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(peers: Peers | undefined) {
    this.#peers = peers;
  }

  pin(extents: () => readonly Extent[]): () => void {
    this.#pins.add(extents);
    this.changed();
    return () => {
      this.changed();
      this.#pins.delete(extents);
    };
  }

  pinned(): Extent[] {
    return [...this.#pins].flatMap((extents) => extents());
  }

  /** Most files are closed again before the timer fires, and then cost nothing. */
  changed(): void {
    if (this.#peers && this.#pins.size) this.#timer ??= setTimeout(() => void this.publish());
  }

  /** Resolves to whether others can see it. */
  async publish(): Promise<boolean> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const note: Note = [this.tab, ...new Set(this.pinned().map(({ pack }) => pack))];
    return !!(await this.#peers?.post(this.#pins.size ? note.join() : undefined));
  }

  /** The other tabs that have something to tell, and their packs. Undefined if there is no way to know. */
  async others(): Promise<{ tabs: Set<number>; packs: Set<number> } | undefined> {
    const notes = (await this.#peers?.notes())?.map((note) => note.split(',').map(Number) as Note);
    const foreign = notes?.filter(([tab]) => tab !== this.tab);
    return foreign && { tabs: new Set(foreign.map(([tab]) => tab)), packs: new Set(foreign.flat()) };
  }
}
