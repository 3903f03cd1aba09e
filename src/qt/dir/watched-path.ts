import { joinPath } from '../../common/paths.js';
import type { FileSystem } from '../../core/file-system.js';
import type { Stat, Watcher } from '../../core/types.js';
import { findFolders } from '../paths/current-directory.js';
import { nameOf, parentOf } from '../paths/paths.js';

const FIELDS_TO_COMPARE = ['id', 'revision', 'mode', 'mtimeMs'] as const;

/** Those whose folder has left its place, until one search of the tree has looked for all of them. */
const strays = /* @__PURE__ */ new WeakMap<FileSystem, Set<WatchedPath>>();

/** A name in a folder. As in Qt, it follows that folder when it or one above it is moved. */
export class WatchedPath {
  readonly isDir: boolean;
  readonly #fs: FileSystem;

  readonly #onChange: (isGone: boolean) => void;
  #path: string;
  #folderId = 0;
  #lastSeen: Stat;
  /** Undefined once it is closed. */
  #watcher: Watcher | undefined;

  /** Throws if nothing is at the absolute `path`. */
  constructor(fs: FileSystem, path: string, onChange: (isGone: boolean) => void) {
    this.#fs = fs;
    this.#path = fs.realpath(path);
    this.#lastSeen = fs.stat(this.#path);
    this.isDir = this.#lastSeen.type === 'directory';
    this.#onChange = onChange;
    this.#watch();
  }

  close(): void {
    this.#watcher?.close();
    this.#watcher = undefined;
  }

  #idOfFolder(): number {
    return this.#fs.peek(parentOf(this.#path))?.id ?? 0;
  }

  #watch(): void {
    this.close();
    this.#folderId = this.#idOfFolder();
    this.#watcher = this.#fs.watch(this.#path, (events) => {
      if (this.#idOfFolder() !== this.#folderId) this.#lookForFolder();
      else this.#report(events.some(({ path, oldPath }) => path === this.#path || oldPath === this.#path));
    });
  }

  /** Until a change that concerns the path itself is stored, it stays watched. */
  #report(mayBeGone: boolean): void {
    const now = this.#fs.peek(this.#path);
    const isThere = now?.type === this.#lastSeen.type;
    if (isThere) this.#lastSeen = now;
    this.#onChange(mayBeGone && !isThere);
  }

  #lookForFolder(): void {
    const fs = this.#fs;
    if (!strays.has(fs)) {
      const all = new Set<WatchedPath>();
      strays.set(fs, all);
      queueMicrotask(() => {
        strays.delete(fs);
        if (fs.closed) return;
        const folders = findFolders(fs, new Set(Array.from(all, (stray) => stray.#folderId)));
        for (const stray of all) if (stray.#watcher) stray.#follow(folders.get(stray.#folderId));
      });
    }
    strays.get(fs)!.add(this);
  }

  #follow(folder: string | undefined): void {
    if (folder) this.#path = joinPath(folder, nameOf(this.#path));
    const [before, now] = [this.#lastSeen, this.#fs.peek(this.#path)];
    if (now?.type === before.type) this.#watch();
    // The move is no news, but what was stored with it is.
    if (FIELDS_TO_COMPARE.some((field) => now?.[field] !== before[field])) this.#report(true);
  }
}
