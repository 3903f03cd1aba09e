import { GLOBSTAR, Minimatch, type MinimatchOptions } from 'minimatch';
import { FsError } from '../../../common/fs-error.js';
import type { DirectoryEntry, EntryType, FileSystem } from '../../../index.js';
import type { Context } from '../context.js';
import { wrongType } from '../errors/refusals.js';
import { toDirent, type Dirent } from '../objects/dirent.js';
import { toBoolean, toFields, toText } from '../values/checks.js';
import { basename, dirname, normalize, type Path } from '../values/paths.js';
import { query, type Job } from './job.js';
import { sortedEntries } from './listings.js';
import { peekThrough } from './look-up.js';

/** The options of `glob`. */
export interface GlobOptions {
  /** Where relative patterns start. */
  cwd?: string | URL;
  withFileTypes?: boolean;
  /** Let wildcards lead through links to folders. */
  followSymlinks?: boolean;
  /** Patterns to leave out, or a function that says so of a path, or of a `Dirent` with `withFileTypes`. */
  exclude?: readonly string[] | ((path: string) => boolean) | ((entry: Dirent) => boolean);
}

/** What `glob` finds with these options. */
export type GlobMatch<O> = O extends { withFileTypes: true } ? Dirent : string;

type Segments = Minimatch['set'][number];

/** The settings that Node gives the same matcher. */
export const DIALECT: MinimatchOptions = {
  nocomment: true,
  nonegate: true,
  optimizationLevel: 2,
  platform: 'linux',
  windowsPathsNoEscape: true,
};

/** The root, or a path that ends in `.` or `..`. */
const TOP_OF_PATH = /(^|\/)\.{0,2}$/;

function toTexts(values: unknown[], name: string): string[] {
  return values.map((value, index) => toText(value, `${name}[${index}]`));
}

/** One search. Its paths are spelled as they are reported: relative to `cwd`, unless the pattern is absolute. */
class Search {
  readonly #fs: FileSystem;
  readonly #cwd: Path;
  readonly #withFileTypes: boolean;
  readonly #followsLinks: boolean;
  readonly #isExcluded: (path: string, type: EntryType) => boolean;
  readonly #found = new Map<string, EntryType>();
  /** A pattern with several `**` reaches one place in many ways. */
  readonly #visited = new Set<string>();

  constructor(fs: FileSystem, cwd: Path, { exclude, followSymlinks, withFileTypes }: GlobOptions) {
    this.#fs = fs;
    this.#cwd = cwd;
    this.#withFileTypes = Boolean(withFileTypes);
    this.#followsLinks = Boolean(followSymlinks);
    if (typeof exclude === 'function') {
      this.#isExcluded = (path, type) => exclude(this.#toMatch(path, type) as never);
    } else {
      const matchers = (exclude ?? []).map((pattern) => new Minimatch(this.#locate(pattern), DIALECT));
      this.#isExcluded = (path) => matchers.some((matcher) => matcher.match(this.#locate(path)));
    }
  }

  run(patterns: string[]): (string | Dirent)[] {
    for (const segments of patterns.flatMap((pattern) => new Minimatch(pattern, DIALECT).set)) {
      const isAbsolute = segments[0] === '' && segments.length > 1;
      this.#visited.clear();
      this.#visit(isAbsolute ? '/' : '.', 'directory', segments, isAbsolute ? 1 : 0);
    }
    return [...this.#found].map(([path, type]) => this.#toMatch(path, type));
  }

  /** Matches the segments from `index` on against what lies below `path`. */
  #visit(path: string, type: EntryType, segments: Segments, index: number): void {
    const key = `${index} ${path}`;
    if (this.#visited.has(key)) return;
    this.#visited.add(key);
    const segment = segments[index];
    const isLast = index === segments.length - 1;
    const step = (name: string, childType: EntryType, next: number): void => {
      const child = normalize(`${path}/${name}`);
      if (!this.#isExcluded(child, childType)) this.#visit(child, childType, segments, next);
    };

    if (segment === undefined) this.#found.set(path, type);
    else if (segment === '' || segment === '.') {
      if (this.#isFolder(path)) this.#visit(path, type, segments, index + 1);
    } else if (typeof segment === 'string') {
      const found = this.#fs.peek(this.#locate(`${path}/${segment}`));
      if (found) step(segment, found.type, index + 1);
    } else if (segment === GLOBSTAR) {
      this.#visit(path, type, segments, index + 1);
      for (const entry of this.#list(path)) {
        if (entry.name.startsWith('.')) continue;
        if (this.#leadsOn(path, entry)) step(entry.name, entry.type, index);
        else if (isLast) step(entry.name, entry.type, index + 1);
      }
    } else {
      for (const entry of this.#list(path)) {
        if (segment.test(entry.name) && (isLast || this.#leadsOn(path, entry))) step(entry.name, entry.type, index + 1);
      }
    }
  }

  /** As in Node, a wildcard leads on only into real folders by default. A link is entered where the pattern names it. */
  #leadsOn(folder: string, { name, type }: DirectoryEntry): boolean {
    return type === 'directory' || (this.#followsLinks && this.#isFolder(`${folder}/${name}`));
  }

  /** Whether links have led back to a folder that the path has already passed through. */
  #isRevisited(path: string): boolean {
    const idOf = (each: string): number | undefined => peekThrough(this.#fs, this.#locate(each))?.id;
    const id = idOf(path);
    let above = path;
    while (!TOP_OF_PATH.test(above)) {
      above = dirname(above);
      if (idOf(above) === id) return true;
    }
    return false;
  }

  #locate(path: string): string {
    return this.#cwd.respell(path.startsWith('/') ? path : `${this.#cwd.resolved}/${path}`).resolved;
  }

  #isFolder(path: string): boolean {
    return peekThrough(this.#fs, this.#locate(path))?.type === 'directory';
  }

  /** What cannot be listed holds no match. */
  #list(path: string): DirectoryEntry[] {
    try {
      const isNew = !this.#followsLinks || !this.#isRevisited(path);
      return isNew && this.#isFolder(path) ? sortedEntries(this.#fs, this.#locate(path)) : [];
    } catch (error) {
      if (error instanceof FsError && error.code === 'EACCES') return [];
      throw error;
    }
  }

  #toMatch(path: string, type: EntryType): string | Dirent {
    if (!this.#withFileTypes) return path;
    const spelled = path.startsWith('/') ? path : this.#cwd.child(path).given;
    return toDirent(basename(spelled), type, dirname(spelled));
  }
}

export function glob(context: Context, pattern: unknown, given: unknown = {}): Job<(string | Dirent)[]> {
  const options = toFields(given);
  const { cwd, exclude, followSymlinks } = options;
  toBoolean(followSymlinks ?? false, 'options.followSymlinks');
  if (Array.isArray(exclude)) toTexts(exclude, 'options.exclude');
  else if (exclude != null && typeof exclude !== 'function') {
    throw wrongType('options.exclude', 'of type function or string[]', exclude);
  }
  const patterns = Array.isArray(pattern) ? toTexts(pattern, 'patterns') : [toText(pattern, 'patterns')];
  const start = context.path(cwd ?? '.', 'options.cwd');
  return query(['scandir', start], () => new Search(context.fs, start, options).run(patterns));
}
