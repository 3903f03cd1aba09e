import { inBackground } from '../../../../common/pacing.js';
import { inPack } from '../../../../core/contents/extent.js';
import { eachExtent, type Rope } from '../../../../core/contents/rope.js';
import { MAX_HELD } from '../../protocol/limits.js';
import type { Link } from '../link.js';

/** Contents that the host has under a handle, which stands in an extent where a pack's id would. */
export interface Version {
  readonly handle: number;
  /** 0 for an upload. */
  readonly fileId: number;
  readonly size: number;
  /** The revision that the guest shows for it. */
  readonly revision: number;
  /** The same bytes in the guest's memory, as chunks and holes. */
  copy?: Rope;
}

/** A search of all pins waits this long, unless it has enough to gain. */
const COLLECTION_DELAY_MS = 200;
const PINS_PER_CANDIDATE = 16;

/** The versions that the guest knows. It tells the host when it has no more use for an old one. */
export class Versions {
  onAdded: ((version: Version) => void) | undefined;
  onReleased: ((version: Version) => void) | undefined;
  readonly #link: Link;
  readonly #byHandle = new Map<number, Version>();
  readonly #pins = new Set<() => readonly Rope[]>();
  /** The handles that the host keeps only for the guest's sake. */
  readonly #held = new Set<number>();
  #newlyHeld = 0;
  #lastSearchCost = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(link: Link) {
    this.#link = link;
  }

  get(handle: number): Version | undefined {
    return this.#byHandle.get(handle);
  }

  add(version: Version): Version {
    this.#byHandle.set(version.handle, version);
    this.onAdded?.(version);
    return version;
  }

  pin(ropes: () => readonly Rope[]): () => void {
    this.#pins.add(ropes);
    return () => {
      if (this.#pins.delete(ropes)) this.collectSoon();
    };
  }

  pinned(): Rope[] {
    return [...this.#pins].flatMap((ropes) => ropes());
  }

  /** No row has these, so they go once nothing pins them. */
  retire(handles: readonly number[]): void {
    for (const handle of handles) this.#held.add(handle);
    this.#newlyHeld += handles.length;
    if (this.#newlyHeld * PINS_PER_CANDIDATE > this.#lastSearchCost) this.collect();
    else this.collectSoon();
  }

  collectSoon(): void {
    if (this.#held.size) this.#timer ??= inBackground(setTimeout(() => this.collect(), COLLECTION_DELAY_MS));
  }

  collect(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (!this.#held.size) return;
    const unused = new Set(this.#held);
    this.#newlyHeld = 0;
    this.#lastSearchCost = unused.size + this.#pins.size;
    for (const rope of this.pinned()) {
      eachExtent(rope, (extent) => {
        this.#lastSearchCost++;
        unused.delete(inPack(extent)?.source ?? 0);
      });
    }
    this.#lastSearchCost -= unused.size;
    for (const handle of unused) {
      this.onReleased?.(this.#byHandle.get(handle) as Version);
      this.#held.delete(handle);
      this.#byHandle.delete(handle);
    }
    for (const handles = [...unused]; handles.length;) {
      this.#link.request({ type: 'release', handles: handles.splice(0, MAX_HELD) }).catch(() => undefined);
    }
  }
}

export function contentsOf({ handle, size }: Version): Rope {
  return size ? { source: handle, offset: 0, length: size } : undefined;
}
