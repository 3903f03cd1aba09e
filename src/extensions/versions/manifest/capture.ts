import {
  BACKLINK,
  compareRopes,
  eachExtent,
  type Editor,
  type Entry,
  type Extent,
  HOLE,
  inPack,
  isBranch,
  isLockFile,
  pathOf,
  type Place,
  relocated,
  ROOT_NAME,
  type Rope,
  ropeOf,
  type RowObserver,
  sliceRope,
  TOP,
} from '../../../engine.js';
import { compile, type Exclusion } from '../exclusion.js';
import { endOf, KEPT, pushJoined, stretchesOf, resolve } from '../keepers.js';
import type { Keeper, Stretch } from '../rows.js';
import { eachInParts, type Work } from '../slices.js';
import { Additions } from './additions.js';
import type { Manifest } from './manifest.js';

/** Between saves, more changes than this are forgotten, and the next save walks the folder again. */
const MAX_IDLE_BACKLOG = 50_000;

/** A row that differs from the manifest's. */
interface StaleRow extends Place {
  /** The live entry, until its contents are turned into addresses. */
  entry: Entry | undefined;
}

/**
 * Turns the manifest of the latest version into that of the live folder, while the folder goes on changing.
 *
 * The first `catchUp` walks the folder, and later ones cost what has changed since. One that runs without a pause
 * leaves an exact picture. The last runs inside the step that stores the version, so every byte that the version
 * takes from a live file is in that file at the same commit, and no tab can have compacted it away.
 */
export class Capture {
  /**
   * The folders whose rows have been compared. From then on their changes are noted. With an exclusion, each has the
   * path that it had then: at another path, other rows are left out. Without one, every path is empty.
   */
  readonly #visited = new Map<number, string>();
  #exclusion: Exclusion = '';
  #changed = new Map<string, Place>();
  #additions = new Additions(0);
  #isIdle = true;
  readonly #observer: RowObserver;

  constructor(
    private readonly editor: Editor,
    readonly manifest: Manifest,
  ) {
    this.#observer = Capture.#observeWeakly(editor.observers, new WeakRef(this));
  }

  /** Nobody closes the object that keeps a capture between saves, so the tree must not keep it alive. */
  static #observeWeakly(observers: Set<RowObserver>, reference: WeakRef<Capture>): RowObserver {
    const observer: RowObserver = (dir, name) => {
      const capture = reference.deref();
      if (capture) capture.#noteChange(dir, name);
      else observers.delete(observer);
    };
    observers.add(observer);
    return observer;
  }

  /** Starts on a version whose own addresses begin at `start`. */
  begin(start: number, exclusion: Exclusion): Additions {
    if (exclusion !== this.manifest.exclusion) this.manifest.exclusion = exclusion;
    if (exclusion !== this.#exclusion) this.#visited.clear();
    this.#exclusion = exclusion;
    this.#isIdle = false;
    return (this.#additions = new Additions(start));
  }

  /** The version is stored, and the next may go on from it. */
  end(): void {
    this.#isIdle = true;
    this.#additions = new Additions(this.#additions.end);
  }

  /** How many rows have changed since they were compared. */
  get backlog(): number {
    return this.#changed.size;
  }

  /** The rows that differ from the manifest's, which it leaves as they are. Exact if it runs without a pause. */
  *findStale(top: Entry): Work<Place[]> {
    const stale = yield* this.#findUpdates(top);
    for (const { dir, name } of stale) yield void this.#noteChange(dir, name);
    return stale;
  }

  /** Returns the manifest's top sheet. */
  *catchUp(top: Entry, keepers: readonly Keeper[]): Work<Stretch> {
    const updates = yield* this.#findUpdates(top);
    yield* this.#giveAddresses(updates, keepers);
    // `findStale` may have visited a folder that has left again before it got a row.
    const unnamed = new Set<number>();
    for (const { dir, name, entry } of updates) {
      if (dir !== TOP) unnamed.add(dir);
      yield this.#set(dir, name, entry, unnamed);
    }
    for (const dir of unnamed) {
      unnamed.delete(dir);
      if (this.manifest.placeOf(dir)) continue;
      this.#visited.delete(dir);
      for (const { name, entry } of this.manifest.in(dir).values()) {
        if (entry.contents) this.#withdraw({ dir, name });
        yield this.#set(dir, name, undefined, unnamed);
      }
    }
    return yield* this.manifest.write(this.#additions);
  }

  release(): void {
    this.editor.observers.delete(this.#observer);
  }

  #noteChange(dir: number, name: string): void {
    if (name === BACKLINK || !this.#visited.has(dir)) return;
    this.#changed.set(`${dir}/${name}`, { dir, name });
    if (this.#isIdle && this.backlog > MAX_IDLE_BACKLOG) {
      this.#visited.clear();
      this.#changed.clear();
    }
  }

  /** At most one for a row. */
  *#findUpdates(top: Entry): Work<StaleRow[]> {
    const { manifest } = this;
    const rows = this.editor;
    const updates: StaleRow[] = [];
    const isExcluded = compile(this.#exclusion);
    const folders: (Place & { readonly id: number; readonly path: string })[] = [];
    const compared = new Set<number>();
    const compare = (dir: number, name: string, live: Entry | undefined): undefined => {
      const path = this.#pathOf(dir, name);
      const entry = live && !isLockFile(live) && !isExcluded(path, live) ? live : undefined;
      if (entry?.type === 'directory') folders.push({ dir, name, id: entry.id, path });
      if (!this.#isUpToDate(dir, name, entry)) updates.push({ dir, name, entry });
    };
    const changed = this.#changed;
    this.#changed = new Map();
    compare(TOP, ROOT_NAME, top);
    for (const place of changed.values()) {
      const { dir, name } = place;
      if (!this.#visited.has(dir)) continue;
      // A folder that has moved is walked at its new path, if it is still inside. Its rows wait, in case it comes back.
      if (this.#exclusion && pathOf(rows, place, top.id) !== this.#pathOf(dir, name)) this.#noteChange(dir, name);
      else {
        compared.add(dir);
        compare(dir, name, rows.get(dir, name));
      }
      yield;
    }
    for (const { id: dir, path, ...place } of folders) {
      if (this.#visited.get(dir) === path) continue;
      if (compared.has(dir)) {
        // It has moved during a pause, and is left to the next pass.
        this.#noteChange(place.dir, place.name);
        continue;
      }
      compared.add(dir);
      this.#visited.set(dir, path);
      const seen = new Set<string>();
      yield* eachInParts(rows, dir, (entry, name) => {
        if (!seen.has(name)) compare(dir, name, entry);
        seen.add(name);
      });
      for (const name of manifest.in(dir).keys()) if (!seen.has(name)) yield compare(dir, name, undefined);
    }
    return updates;
  }

  /** As it was when the row's folder was visited. */
  #pathOf(dir: number, name: string): string {
    return this.#exclusion && dir !== TOP ? `${this.#visited.get(dir)}/${name}` : '';
  }

  /** A row that took bytes from a live file never is, once it is compared again: they may have moved since. */
  #isUpToDate(dir: number, name: string, entry: Entry | undefined): boolean {
    const row = this.manifest.get(dir, name);
    if (!row || !entry) return !row && !entry;
    const { start, end } = this.#additions;
    return sameFields(row.entry, entry) && (start === end || !this.#hasAdded(this.manifest.contentsOf(row)));
  }

  #hasAdded(contents: Rope): boolean {
    return stretchesOf(contents).some((stretch) => endOf(stretch) > this.#additions.start);
  }

  /** In the order in which the bytes are stored, so that the files of a pack make one extent in the keeper. */
  *#giveAddresses(updates: readonly StaleRow[], keepers: readonly Keeper[]): Work {
    const byPack = new Map<number, { update: StaleRow; offset: number }[]>();
    for (const update of updates) {
      this.#withdraw(update);
      let first = update.entry?.contents;
      while (isBranch(first)) first = first.left;
      if (first) {
        const { source = 0, offset = 0 } = inPack(first) ?? {};
        const files = byPack.get(source);
        if (files) files.push({ update, offset });
        else byPack.set(source, [{ update, offset }]);
      }
      yield;
    }
    for (const files of byPack.values()) {
      // Copies begin at one place. The first copies of all files go together, then the second, and so on.
      const layers: StaleRow[][] = [];
      let [layer, lastOffset] = [0, -1];
      for (const { update, offset } of files.sort((a, b) => a.offset - b.offset)) {
        layer = offset === lastOffset ? layer + 1 : 0;
        lastOffset = offset;
        yield void (layers[layer] ??= []).push(update);
      }
      for (const layer of layers) {
        for (const update of layer) {
          const entry = update.entry as Entry;
          update.entry = relocated(entry, this.#addressesOf(update, entry, keepers));
          yield;
        }
      }
    }
  }

  /** The parts of a file that the latest version has in the same place keep their addresses. */
  #addressesOf({ dir, name }: Place, entry: Entry, keepers: readonly Keeper[]): Rope {
    const row = this.manifest.get(dir, name);
    const old = row && this.manifest.contentsOf(row);
    if (row?.entry.id === entry.id && row.entry.revision === entry.revision && !this.#hasAdded(old)) return old;
    const extents: Extent[] = [];
    const push = (extent: Extent): void => pushJoined(extents, extent);
    let done = 0;
    // Addresses that this capture gave out are in no keeper yet, and so match nothing.
    compareRopes(old && resolve(keepers, old), entry.contents, (position, _was, now) => {
      if (!now) return;
      eachExtent(sliceRope(old, done, position), push);
      push(now.source === HOLE ? now : { source: KEPT, offset: this.#additions.keep(now), length: now.length });
      done = position + now.length;
    });
    eachExtent(sliceRope(old, done, entry.size), push);
    return ropeOf(extents);
  }

  #withdraw({ dir, name }: Place): void {
    const row = this.manifest.get(dir, name);
    if (row) for (const stretch of stretchesOf(this.manifest.contentsOf(row))) this.#additions.withdraw(stretch);
  }

  #set(dir: number, name: string, entry: Entry | undefined, unnamed: Set<number>): undefined {
    const old = this.manifest.get(dir, name)?.entry;
    if (old?.type === 'directory' && old.id !== entry?.id) unnamed.add(old.id);
    this.manifest.set(dir, name, entry);
  }
}

/** A revision never stands for two different contents, and a link never changes its target. */
function sameFields(a: Entry, b: Entry): boolean {
  return (
    a.id === b.id &&
    a.revision === b.revision &&
    a.mode === b.mode &&
    a.modeDepth === b.modeDepth &&
    a.atime === b.atime &&
    a.mtime === b.mtime &&
    a.ctime === b.ctime &&
    a.birthtime === b.birthtime
  );
}
