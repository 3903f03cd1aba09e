import { inPack } from '../../../../core/contents/extent.js';
import { contentsBelow } from '../../../../core/contents/preloading.js';
import { eachExtent, type Rope } from '../../../../core/contents/rope.js';
import { PathIndex } from '../../../../core/tree/path-index.js';
import { findByNames } from '../../../../core/tree/root.js';
import { BACKLINK, type Tree } from '../../../../core/tree/tree.js';
import type { Preview } from '../../../../storage/journal/journal.js';
import type { Version, Versions } from './versions.js';

/** One call of `preload`. */
export interface Hold {
  readonly names: readonly string[];
  /** The contents of a snapshot or transaction. Without them, it follows the live tree. */
  readonly fixed: readonly Rope[] | undefined;
}

/** Knows which versions the guest must have a copy of. */
export class Preloads {
  readonly holds = new PathIndex<Hold>();

  constructor(
    private readonly tree: Tree,
    private readonly versions: Versions,
  ) {}

  get isInUse(): boolean {
    return this.holds.all.size > 0;
  }

  wantedBy(hold: Hold): Set<Version> {
    return this.#versionsIn(contentsOf(hold, this.tree));
  }

  /** With what is pinned, as a file that is removed while it is open stays readable. */
  wanted(): Set<Version> {
    if (!this.isInUse) return new Set();
    const held = [...this.holds.all].flatMap((hold) => contentsOf(hold, this.tree));
    return this.#versionsIn([...held, ...this.versions.pinned()]);
  }

  /** The versions that changes bring under a hold. */
  broughtBy({ tree, changes }: Preview): Set<Version> {
    const spotOf = this.holds.locator(tree);
    const ropes: (readonly Rope[])[] = [];
    const newFolders = new Set<number>();
    for (const change of changes) {
      const { dir, name, before, entry } = change;
      const spot = entry && name !== BACKLINK ? spotOf(change) : undefined;
      if (!entry || !spot) continue;
      const isCovered = spot.above.length > 0 || spot.here.length > 0;
      if (isCovered) ropes.push([entry.contents]);
      if (entry.type !== 'directory' || entry.id === before?.id) continue;
      newFolders.add(entry.id);
      if (newFolders.has(dir)) continue;
      if (isCovered) ropes.push(contentsBelow(tree, entry));
      else for (const hold of spot.below()) ropes.push(contentsOf(hold, tree));
    }
    return this.#versionsIn(ropes.flat());
  }

  #versionsIn(ropes: readonly Rope[]): Set<Version> {
    const versions = new Set<Version>();
    for (const rope of ropes) {
      eachExtent(rope, (extent) => {
        const version = this.versions.get(inPack(extent)?.source ?? 0);
        if (version) versions.add(version);
      });
    }
    return versions;
  }
}

function contentsOf({ names, fixed }: Hold, tree: Tree): readonly Rope[] {
  return fixed ?? contentsBelow(tree, findByNames(tree, names)?.entry);
}
