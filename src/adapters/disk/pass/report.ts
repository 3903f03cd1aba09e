import type { ErrorCode, FsError } from '../../../index.js';
import type { SyncChange, SyncConflict, SyncProblem, SyncResult } from '../types.js';

/** What a file that changes under our hands can cause. */
const WORTH_ANOTHER_LOOK: ErrorCode[] = ['EAGAIN', 'EBUSY', 'EEXIST', 'ENOENT', 'ENOTEMPTY', 'ESTALE'];

/** Gathers the result of a pass over its attempts. */
export class Report {
  readonly #changes: SyncChange[] = [];
  readonly #settled: SyncConflict[] = [];
  readonly #conflicts = new Map<string, SyncConflict>();
  readonly #problems = new Map<string, SyncProblem>();
  readonly #unfinished = new Set<string>();

  get result(): SyncResult {
    return {
      changes: byPath(this.#changes),
      conflicts: byPath([...this.#settled, ...this.#conflicts.values()]),
      problems: byPath(this.#problems.values()),
    };
  }

  conflict(path: string, type: SyncConflict['type']): void {
    this.#conflicts.set(path, { type, path });
  }

  /** The first at a path stays, as later ones follow from it. */
  problem(path: string, { code, reason }: FsError): void {
    if (this.#problems.has(path)) return;
    this.#problems.set(path, { path, code, message: reason });
    if (WORTH_ANOTHER_LOOK.includes(code)) this.#unfinished.add(path);
  }

  /** A change is made. `savedAs` is a new stored file with what it replaced. */
  change({ type, path, entryType, side }: SyncChange, savedAs?: string): void {
    this.#changes.push({ type, path, entryType, side });
    const conflict = this.#conflicts.get(path);
    if (conflict) this.#settled.push(savedAs ? { ...conflict, savedAs } : conflict);
    this.#clear(path);
    if (!savedAs) return;
    this.#changes.push({ type: 'created', path: savedAs, entryType: 'file', side: 'stored' });
    this.#unfinished.add(savedAs);
  }

  /** The paths for another attempt, which will report anew what is still wrong there. */
  takeUnfinished(): string[] {
    const paths = [...this.#unfinished];
    for (const path of paths) this.#clear(path);
    return paths;
  }

  #clear(path: string): void {
    this.#conflicts.delete(path);
    this.#problems.delete(path);
    this.#unfinished.delete(path);
  }
}

function byPath<Item extends { path: string }>(items: Iterable<Item>): Item[] {
  return [...items].sort((a, b) => (a.path < b.path ? -1 : a.path > b.path ? 1 : 0));
}
