import { DISPOSE } from '../../common/dispose.js';
import { FsError } from '../../common/fs-error.js';
import { attempt } from '../binding/attempt.js';
import { contextOf, fileSystemOf, type QtContext } from '../binding/context.js';
import { nativePath } from '../paths/lookup.js';
import { WatchedPath } from './watched-path.js';

/** A Qt signal that carries a path. */
export class PathSignal {
  readonly #slots = new Set<(path: string) => void>();

  /** Calls `slot` each time from now on. Returns a function that stops that. */
  connect(slot: (path: string) => void): () => void {
    this.#slots.add(slot);
    return () => void this.disconnect(slot);
  }

  /** Stops calling `slot`, or without one, all of them. False if there was nothing to stop. */
  disconnect(slot?: (path: string) => void): boolean {
    if (slot) return this.#slots.delete(slot);
    const hadAny = this.#slots.size > 0;
    this.#slots.clear();
    return hadAny;
  }

  /**
   * Each slot gets a microtask of its own, so that one that throws is reported and the others still run.
   * @internal
   */
  emit(path: string): void {
    for (const slot of this.#slots) queueMicrotask(() => this.#slots.has(slot) && slot(path));
  }
}

/** Tells of changes to files and folders, from this tab and others, once they are stored. */
export class QFileSystemWatcher implements Disposable {
  /** A watched file was written, replaced, renamed or removed, or its permissions or times changed. */
  readonly fileChanged = new PathSignal();
  /** A watched folder, or an entry directly in it, changed. */
  readonly directoryChanged = new PathSignal();

  readonly #context: QtContext;
  readonly #watched = new Map<string, WatchedPath>();
  #lastError: FsError | undefined;

  /** Starts watching the paths, if any. */
  constructor(paths: readonly string[] = []) {
    this.#context = contextOf(new.target);
    this.addPaths(paths);
  }

  /** Watches a path until it is removed or renamed. False if it is missing, a resource, or watched already. */
  addPath(path: string): boolean {
    const added = attempt(this.#context, () => this.#watch(path), path);
    this.#lastError = this.#context.lastError;
    return added;
  }

  /** Watches several paths, and returns those that it could not. */
  addPaths(paths: readonly string[]): string[] {
    return paths.filter((path) => !this.addPath(path));
  }

  /** Stops watching a path, spelled as it was added. False if it was not watched. */
  removePath(path: string): boolean {
    this.#watched.get(path)?.close();
    return this.#watched.delete(path);
  }

  /** Stops watching several paths, and returns those that were not watched. */
  removePaths(paths: readonly string[]): string[] {
    return paths.filter((path) => !this.removePath(path));
  }

  /** The files being watched. */
  files(): string[] {
    return this.#paths(false);
  }

  /** The folders being watched. */
  directories(): string[] {
    return this.#paths(true);
  }

  /** Why the latest `addPath` returned false; null if it succeeded. */
  lastError(): FsError | null {
    return this.#lastError ?? null;
  }

  /** Stops all watching. */
  close(): void {
    this.removePaths([...this.#watched.keys()]);
  }

  /** Stops all watching at the end of a `using` block. */
  [DISPOSE](): void {
    this.close();
  }

  #watch(path: string): void {
    if (this.#watched.has(path)) throw new FsError('EEXIST', 'watch', path, { reason: 'it is watched already' });
    const absolute = nativePath(this.#context, path, 'watch');
    const watched: WatchedPath = new WatchedPath(fileSystemOf(this.#context), absolute, (isGone) => {
      if (isGone) this.removePath(path);
      (watched.isDir ? this.directoryChanged : this.fileChanged).emit(path);
    });
    this.#watched.set(path, watched);
  }

  #paths(isDir: boolean): string[] {
    return [...this.#watched].filter(([, watched]) => watched.isDir === isDir).map(([path]) => path);
  }
}
