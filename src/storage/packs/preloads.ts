import type { Change } from '../../core/tree/change-set.js';
import { Editor } from '../../core/tree/editor.js';
import type { Entry } from '../../core/tree/entry.js';
import { type Extent, HOLE } from '../../core/contents/extents.js';
import { Overlay } from '../../core/tree/overlay.js';
import { findRoot } from '../../core/tree/resolve.js';
import { BACKLINK, isWithin, pathOf, type Tree, walk } from '../../core/tree/tree.js';
import type { LogRecord } from '../format/log-record.js';
import type { PackReader } from './pack-reader.js';

/** The paths whose contents stay in memory. The bytes hang on the extents, so they go when their file does. */
export class Preloads {
  readonly #roots = new Map<string, string[]>();

  constructor(readonly reader: PackReader) {}

  get any(): boolean {
    return this.#roots.size > 0;
  }

  add(realPath: string): void {
    this.#roots.set(realPath, realPath.split('/').filter(Boolean));
  }

  covers(path: string): boolean {
    for (const root of this.#roots.keys()) if (isWithin(path, root)) return true;
    return false;
  }

  /** The extents that must be in memory: all of them, or those that `changes`, already in `tree`, have brought. */
  wanted(tree: Tree, changes?: readonly Change[]): Set<Extent> {
    const extents = new Set<Extent>();
    const addFile = (entry: Entry): void => entry.extents.forEach((extent) => extents.add(extent));
    const addAll = (entry: Entry | undefined): void => {
      if (entry?.type === 'directory') walk(tree, entry.id, addFile);
      else if (entry) addFile(entry);
    };
    const addRootsBelow = (path: string): void => {
      for (const [root, names] of this.#roots) if (isWithin(root, path)) addAll(findRoot(tree, names)?.entry);
    };
    if (!changes) addRootsBelow('/');
    for (const { dir, name, before, entry } of this.any ? (changes ?? []) : []) {
      if (!entry || name === BACKLINK || (entry.type === 'directory' && entry.id === before?.id)) continue;
      const path = pathOf(tree, dir, name);
      if (path && this.covers(path)) addAll(entry);
      else if (path) addRootsBelow(path);
    }
    return extents;
  }

  /** The extents that must be in memory before log records are applied to `tree`. */
  wantedBy(tree: Tree, records: readonly LogRecord[]): Set<Extent> {
    const future = new Editor(new Overlay(tree));
    return this.wanted(future, future.putAll(this.any ? records.flatMap(({ rows }) => rows) : []));
  }

  /** One unreadable file must not hold up the rest: it fails when it is read. */
  async load(extents: Iterable<Extent>): Promise<void> {
    const absent = [...extents].filter(({ pack, bytes }) => !bytes && pack !== HOLE);
    await Promise.allSettled(absent.map(async (extent) => (extent.bytes = await this.reader.read([extent]))));
  }
}
