import { namesIn } from '../../core/operations/lost-and-found.js';
import { markOf } from '../../core/steps/trace.js';
import type { Change } from '../../core/tree/change-set.js';
import { joinNames } from '../../core/tree/resolve.js';
import { uniqueId } from '../../core/tree/ids.js';
import { newOpenFile, type OpenFile } from '../../core/tree/open-file.js';
import type { Place } from '../../core/tree/tree.js';
import type { LogRecord } from '../format/log-record.js';
import type { Bequest } from './will-format.js';

/** The files that a step of a will works on. */
export interface BequestFiles {
  /** That of its handle, if it has one. */
  readonly file: OpenFile | undefined;
  /** Where its bytes go if it is refused. Steps that continue one text share it. */
  readonly salvage: OpenFile;
}

const newFile = (): OpenFile => newOpenFile(undefined, uniqueId());

const keyOf = ({ dir, name }: Place): string => `${dir}/${name}`;

/** What the steps of one page's wills know together. */
export class Estate {
  /** The ids of all that they make. */
  readonly ids = new Set<number>();
  /** The folders that others have changed, made or moved since the page last looked, if the log still tells. */
  readonly changedFolders: ReadonlySet<number> | undefined;
  /** The rows that others have set since then. */
  readonly #setByOthers: Set<string> | undefined;
  /** The rows that its own steps have emptied. */
  readonly #vacated = new Set<string>();
  readonly #handles = new Map<number, BequestFiles>();
  /** By real path, for the steps that append. */
  readonly #salvages = new Map<string, OpenFile>();
  /** The real paths that refused steps would have changed, each with the rank of the first such step. */
  readonly #refused = new Map<string, number>();
  #count = 0;

  /** `log` is all that was stored after the page's position. */
  constructor(author: number, log: readonly LogRecord[] | undefined) {
    const rows = log?.flatMap(({ progress, rows }) => (progress.some(([each]) => each === author) ? [] : rows));
    this.#setByOthers = rows && new Set(rows.map(keyOf));
    this.changedFolders = rows && new Set(rows.map(({ dir }) => dir));
  }

  /** Takes the steps in order. */
  add(bequest: Bequest): BequestFiles & { readonly rank: number } {
    const { command, handle, ids } = bequest;
    const path = joinNames(realNames(bequest, bequest.path));
    const earlier = command.kind === 'writeFile' && command.append ? this.#salvages.get(path) : undefined;
    let files: BequestFiles = { file: undefined, salvage: earlier ?? newFile() };
    if (handle !== undefined)
      this.#handles.set(handle, (files = this.#handles.get(handle) ?? { ...files, file: newFile() }));
    if (command.kind === 'writeFile' || command.kind === 'open') this.#salvages.set(path, files.salvage);
    for (const id of ids) this.ids.add(id);
    return { ...files, rank: this.#count++ };
  }

  /**
   * Hears of a row that a step sets. A footprint shows whether the entry there has changed, but not whether a free name
   * has come and gone. For that, and for a step without a footprint, the log decides.
   */
  isTooLateFor({ before, entry, ...place }: Change, hasFootprint: boolean): boolean {
    const key = keyOf(place);
    if (before && !entry) this.#vacated.add(key);
    const needsLog = before ? !hasFootprint && markOf(before, entry) !== 0 : !this.#vacated.has(key);
    return needsLog && (this.#setByOthers?.has(key) ?? true);
  }

  refuse(bequest: Bequest, rank: number): void {
    for (const names of pathsOf(bequest).slice(bequest.command.kind === 'copy' ? 1 : 0)) {
      const path = joinNames(names);
      this.#refused.set(path, Math.min(this.#refused.get(path) ?? rank, rank));
    }
  }

  /** Whether a step works at or below a path that an earlier one was refused to change. */
  buildsOnRefused(bequest: Bequest, rank: number): boolean {
    const isRefused = (names: string[]): boolean => (this.#refused.get(joinNames(names)) ?? rank) < rank;
    return (
      this.#refused.size > 0 &&
      pathsOf(bequest).some((names) => names.some((_, index) => isRefused(names.slice(0, index + 1))))
    );
  }
}

function realNames({ root = [] }: Bequest, path: string): string[] {
  return [...root, ...namesIn(path)];
}

/** None for a change through a handle, whose file may have left the path that it was opened by. */
function pathsOf(bequest: Bequest): string[][] {
  const { command, handle, path, destination } = bequest;
  if (handle !== undefined && command.kind !== 'open') return [];
  return [path, destination].flatMap((each) => (each === undefined ? [] : [realNames(bequest, each)]));
}
