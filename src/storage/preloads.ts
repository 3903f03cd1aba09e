import type { Entry } from '../core/entry.js';
import { type Extent, HOLE } from '../core/extents.js';
import { findRoot, joinNames } from '../core/resolve.js';
import { BACKLINK, isWithin, pathOf, type Row, type Tree, walk } from '../core/tree.js';
import type { PackReader } from './pack-reader.js';

/** The paths whose contents stay in memory. The bytes hang on the extents, so they go when their file does. */
export class Preloads {
  readonly #roots = new Map<string, string[]>();

  constructor(readonly reader: PackReader) {}

  get any(): boolean {
    return this.#roots.size > 0;
  }

  add(path: string): void {
    const names = path.split('/').filter(Boolean);
    this.#roots.set(joinNames(names), names);
  }

  covers(path: string): boolean {
    for (const root of this.#roots.keys()) if (isWithin(path, root)) return true;
    return false;
  }

  /** The extents that must be in memory: all of them, or those that `changed` brings. `isNew` tells an arrived folder. */
  wanted(tree: Tree, changed?: readonly Row[], isNew: (row: Row) => boolean = () => true): Set<Extent> {
    const extents = new Set<Extent>();
    const addFile = (entry: Entry): void => entry.extents.forEach((extent) => extents.add(extent));
    const addAll = (entry: Entry | undefined): void => {
      if (entry?.type === 'directory') walk(tree, entry.id, addFile);
      else if (entry) addFile(entry);
    };
    const addRootsBelow = (path: string): void => {
      for (const [root, names] of this.#roots) if (isWithin(root, path)) addAll(findRoot(tree, names)?.entry);
    };
    if (!changed) addRootsBelow('/');
    for (const row of this.any ? (changed ?? []) : []) {
      if (!row.entry || row.name === BACKLINK || (row.entry.type === 'directory' && !isNew(row))) continue;
      const path = pathOf(tree, row.dir, row.name);
      if (path && this.covers(path)) addAll(row.entry);
      else if (path) addRootsBelow(path);
    }
    return extents;
  }

  /** One unreadable file must not hold up the rest: it fails when it is read. */
  async load(extents: Iterable<Extent>): Promise<void> {
    const absent = [...extents].filter(({ pack, bytes }) => !bytes && pack !== HOLE);
    await Promise.allSettled(absent.map(async (extent) => (extent.bytes = await this.reader.read([extent]))));
  }
}
