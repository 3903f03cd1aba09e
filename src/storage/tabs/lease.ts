import { inBackground, sleep } from '../../common/pacing.js';
import type { Rope } from '../../core/contents/rope.js';
import { uniqueId } from '../../core/tree/ids.js';
import { SpanSet } from '../../contents/span-set.js';
import type { PackInfo, Peers } from '../store.js';

/** A note is brought up to date this long after it has become outdated, unless another tab asks sooner. */
const RENEWAL_MS = 500;
/** How long a sweep waits for the notes that it asked for. A tab that is frozen or busy never sends one. */
const ANSWER_DELAYS_MS = [2, 8, 30, 110, 350];

/** What a tab tells the others. Its tree is at some position from `seen` up to `horizon`. */
interface Note {
  readonly tab: number;
  /** A tab has two notes for a moment when it replaces one. The higher serial counts. */
  readonly serial: number;
  readonly seen: number;
  readonly horizon: number;
  /** The packs that were retained when the tree was at `seen`. */
  readonly packs: readonly number[];
  /** Those of the files that were open then. The tree has them too, unless the tab is behind. */
  readonly open: readonly number[];
}

/** What a tab reads that its tree may not hold for long. */
interface InUse {
  readonly retained: () => readonly Rope[];
  /** The contents of its open files. */
  readonly open: () => readonly Rope[];
}

/**
 * Keeps other tabs from compacting what this one may still read. A tab that stalls cannot say what it needs, so it
 * says so ahead: every pack that was stored up to its horizon, until it has caught up and posted a new note.
 */
export class Lease {
  readonly tab = uniqueId();
  inUse: InUse = { retained: () => [], open: () => [] };
  readonly #peers: Peers | undefined;
  readonly #reach: number;
  #note: Note = { tab: this.tab, serial: 0, seen: 0, horizon: Infinity, packs: [], open: [] };
  /** The horizon that the others are known to see. */
  #postedHorizon = 0;
  #position = 0;
  #isVisible = false;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(peers: Peers | undefined, reach: number) {
    this.#peers = peers;
    this.#reach = reach;
  }

  /** Whether other tabs can see it. */
  get isVisible(): boolean {
    return this.#isVisible;
  }

  /** Some contents are no longer retained, so the note may claim too much. */
  noteRelease(): void {
    if (this.#note.packs.length) this.renewSoon();
  }

  /** Whether the tree may move to a position without a new note. */
  reaches(position: number): boolean {
    return !this.#isVisible || position <= this.#postedHorizon;
  }

  /** For loading a state whose position is not known yet. Follow it with `narrow`. */
  reachEverything(): Promise<void> {
    return this.#post({ horizon: Infinity });
  }

  narrow(): void {
    void this.#post({ horizon: this.#position + this.#reach });
    this.renewSoon();
  }

  advanceTo(position: number): void {
    this.#position = position;
    if (position + this.#reach / 2 > this.#note.horizon) void this.#post({ horizon: position + this.#reach });
    this.renewSoon();
  }

  /** Gives up all but the present tree and what is retained. */
  renew(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const { retained, open } = this.inUse;
    return this.#post({ seen: this.#position, packs: new SpanSet(retained()).packs, open: new SpanSet(open()).packs });
  }

  end(): void {
    clearTimeout(this.#timer);
    this.#peers?.close();
  }

  /** Undefined if there is no way to know. */
  async livingTabs(): Promise<Set<number> | undefined> {
    const notes = await this.#notesOfOthers();
    return notes && new Set(notes.map(({ tab }) => tab));
  }

  /**
   * Which packs other tabs may need although nothing in the tree at `position` uses them.
   * Without patience, only what they have retained or open counts, and a tab that is behind may have to catch up to read.
   */
  async survey(position: number, hasPatience: boolean): Promise<(pack: PackInfo) => boolean> {
    const isBehind = ({ seen }: Note): boolean => seen < position;
    let notes = (await this.#notesOfOthers()) ?? [];
    if (notes.some(isBehind)) this.#peers?.askForNotes(position);
    for (const delay of ANSWER_DELAYS_MS) {
      if (!notes.some(isBehind)) break;
      await sleep(delay);
      notes = (await this.#notesOfOthers()) ?? notes;
    }
    const retained = new Set(notes.flatMap((note) => (isBehind(note) ? note.packs.concat(note.open) : note.packs)));
    const horizon = hasPatience ? Math.max(...notes.filter(isBehind).map((note) => note.horizon)) : -1;
    return ({ id, born }) => born <= horizon || retained.has(id);
  }

  renewSoon(): void {
    if (this.#peers) this.#timer ??= inBackground(setTimeout(() => void this.renew(), RENEWAL_MS));
  }

  async #post(changes: Partial<Note>): Promise<void> {
    if (!this.#peers) return;
    const note = (this.#note = { ...this.#note, ...changes, serial: this.#note.serial + 1 });
    const { tab, serial, seen, horizon, packs, open } = note;
    this.#postedHorizon = Math.min(this.#postedHorizon, horizon);
    this.#isVisible = await this.#peers.post([tab, serial, seen, horizon, packs.length, packs, open].flat().join());
    this.#postedHorizon = Math.min(horizon, this.#note.horizon);
  }

  async #notesOfOthers(): Promise<Note[] | undefined> {
    const texts = await this.#peers?.notes();
    const latest = new Map<number, Note>();
    for (const text of texts ?? []) {
      const [tab = 0, serial = 0, seen = 0, horizon = 0, retained = 0, ...packs] = text.split(',').map(Number);
      if (tab !== this.tab && serial > (latest.get(tab)?.serial ?? 0))
        latest.set(tab, { tab, serial, seen, horizon, packs: packs.splice(0, retained), open: packs });
    }
    return texts && [...latest.values()];
  }
}
