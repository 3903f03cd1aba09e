import { allocate, type Bytes } from '../../../../common/bytes.js';
import { inBackground } from '../../../../common/pacing.js';
import { PACK_SIZE } from '../../../../core/contents/chunk.js';
import { lengthOf, onlyExtentOf, type Rope } from '../../../../core/contents/rope.js';
import type { Change } from '../../../../core/tree/change-set.js';
import type { Editor } from '../../../../core/tree/editor.js';
import type { Contents } from '../../../../core/workspace.js';
import type { Preview } from '../../../../storage/journal/journal.js';
import type { Difference, Update } from '../../protocol/messages.js';
import { Copies, type MissingRange } from './copies.js';
import { Fetcher, ownBytes } from './fetcher.js';
import type { Link } from '../link.js';
import { Preloads } from './preloads.js';
import { Runs } from './runs.js';
import { MAX_SMALL_FILE, SmallFiles } from './small-files.js';
import type { Version, Versions } from './versions.js';

/** Finding the copies that no preload wants costs all preloads, so releases in a row share one search. */
const DROP_DELAY_MS = 200;

/** Finds the bytes of the guest's ropes: in its own memory, or at the host. */
export class RemoteContents implements Contents {
  readonly isAlwaysAtHand = false;
  readonly copies: Copies;
  readonly #versions: Versions;
  readonly #fetcher: Fetcher;
  readonly #smallFiles: SmallFiles;
  readonly #runs: Runs;
  readonly #preloads: Preloads;
  readonly #flush: () => Promise<void>;
  readonly #beingRead = new Set<{ readonly rope: Rope }>();
  /** The versions that were copied for a preload, or are being copied. */
  readonly #loads = new Map<Version, Promise<void>>();
  /** What the latest update brings under a preload. It may not be in the tree yet. */
  #awaited = new Set<Version>();
  #dropping: ReturnType<typeof setTimeout> | undefined;

  constructor(link: Link, editor: Editor, versions: Versions, flush: () => Promise<void>) {
    this.#versions = versions;
    this.#fetcher = new Fetcher(link);
    this.#smallFiles = new SmallFiles(this.#fetcher);
    this.#runs = new Runs(this.#fetcher);
    this.#preloads = new Preloads(editor, versions);
    this.#flush = flush;
    this.copies = new Copies(link, this.#fetcher, versions);
    versions.pin(() => [...this.#beingRead].map(({ rope }) => rope));
    versions.onAdded = (version): void => this.#smallFiles.add(version);
    versions.onReleased = (version): void => {
      this.#loads.delete(version);
      this.#smallFiles.delete(version);
      this.#runs.forget(version);
    };
  }

  get hasPreloads(): boolean {
    return this.#preloads.isInUse;
  }

  readonly prepare = (): undefined => undefined;

  async read(rope: Rope): Promise<Bytes> {
    const reading = { rope };
    this.#beingRead.add(reading);
    try {
      const only = lengthOf(rope) <= PACK_SIZE ? onlyExtentOf(rope) : undefined;
      const version = only && this.#versions.get(only.source);
      if (!version || version.copy) return await this.#assemble(rope);
      const [start, end] = [only.offset, only.offset + only.length];
      const isSmall = version.size <= MAX_SMALL_FILE;
      const early = isSmall
        ? (await this.#smallFiles.read(version))?.slice(start, end)
        : await this.#runs.read(version, start, end);
      // If fetching ahead has failed, this names the cause.
      return early ?? ownBytes(await this.#fetcher.fetch(version.handle, start, only.length));
    } finally {
      this.#beingRead.delete(reading);
      this.#versions.collectSoon();
    }
  }

  readInto(rope: Rope, target: Uint8Array): boolean {
    let isWhole = true;
    this.copies.copyTo(rope, target, () => (isWhole = false));
    return isWhole;
  }

  pin(ropes: () => readonly Rope[]): () => void {
    return this.#versions.pin(ropes);
  }

  preload(names: readonly string[], fixed?: readonly Rope[]): { loaded: Promise<void>; release: () => void } {
    const preloads = this.#preloads;
    const hold = { names, fixed };
    const remove = preloads.holds.add(names, hold);
    const load = (): Promise<unknown> => this.#load(preloads.holds.all.has(hold) ? preloads.wantedBy(hold) : []);
    const release = (): void => {
      if (!preloads.holds.all.has(hold)) return;
      remove();
      if (!preloads.isInUse) this.#dropUnwanted();
      else this.#dropping ??= inBackground(setTimeout(() => this.#dropUnwanted(), DROP_DELAY_MS));
    };
    // An update that was under way did not see the hold.
    const loaded = Promise.all([load(), this.#flush()]).then(async () => void (await load()));
    return { loaded, release };
  }

  isPreloaded(realPath: string): boolean {
    return this.#preloads.holds.covers(realPath);
  }

  keepIfPreloaded(tree: Editor, changes: readonly Change[]): void {
    if (this.hasPreloads) void this.#load(this.#preloads.broughtBy({ tree, changes }));
  }

  /** Notes a copy that was made for the sake of the preloads. */
  keep(version: Version, copy: Rope): void {
    version.copy = copy;
    this.#loads.set(version, Promise.resolve());
  }

  /** Copies what an update brings under a preload, before it shows. `foreseen` has what the guest wrote itself. */
  provideFor(preview: Preview, patches: Update['patches'], foreseen: ReadonlyMap<Version, Rope>): Promise<unknown> {
    const wanted = (this.#awaited = this.#preloads.broughtBy(preview));
    const patchOf = new Map(patches.map((patch) => [patch[0], patch]));
    for (const version of wanted) {
      const own = this.copies.localized(foreseen.get(version));
      if (own) this.keep(version, own);
      else this.#patchIfPossible(version, patchOf);
    }
    return this.#load(wanted);
  }

  /** The file may have changed several times since the version that the guest has a copy of. */
  #patchIfPossible(version: Version, patchOf: ReadonlyMap<number, Update['patches'][number]>): void {
    const steps: Difference[][] = [];
    for (let patch = patchOf.get(version.handle); patch; patch = patchOf.get(patch[1])) {
      const [, base, differences] = patch;
      const copy = this.#versions.get(base)?.copy;
      steps.push(differences);
      if (copy) return void this.#track(version, this.copies.patch(version, copy, steps.reverse().flat()));
    }
  }

  /** One unreadable file does not hold up the rest: it fails when it is read. */
  #load(versions: Iterable<Version>): Promise<unknown> {
    const loads: Promise<void>[] = [];
    for (const version of versions)
      loads.push(this.#loads.get(version) ?? this.#track(version, this.copies.load(version)));
    return Promise.all(loads);
  }

  #track(version: Version, load: Promise<void>): Promise<void> {
    const settled = load.catch(() => void this.#loads.delete(version));
    this.#loads.set(version, settled);
    return settled;
  }

  #dropUnwanted(): void {
    clearTimeout(this.#dropping);
    this.#dropping = undefined;
    if (!this.hasPreloads) this.#awaited = new Set();
    const wanted = this.#preloads.wanted();
    for (const version of this.#loads.keys()) {
      if (wanted.has(version) || this.#awaited.has(version)) continue;
      version.copy = undefined;
      this.#loads.delete(version);
    }
  }

  async #assemble(rope: Rope): Promise<Bytes> {
    const result = allocate(lengthOf(rope));
    const fetches: Promise<void>[] = [];
    const fetch = ({ handle, offset, length, position }: MissingRange): void => {
      for (let done = 0; done < length; done += PACK_SIZE) {
        const fetched = this.#fetcher.fetch(handle, offset + done, Math.min(length - done, PACK_SIZE));
        fetches.push(fetched.then((bytes) => result.set(bytes, position + done)));
      }
    };
    this.copies.copyTo(rope, result, fetch);
    if (fetches.length) await Promise.all(fetches);
    return result;
  }
}
