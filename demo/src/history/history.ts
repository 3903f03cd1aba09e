import { type FileSystem, FsError } from 'qvfs';
import { type Version, type VersionChange, type Versions, versionsOf } from 'qvfs/versions';
import { childOf, nameOf, parentOf, trailOf } from '../files/paths.js';
import { stampOf } from '../files/stamps.js';

/** Starts the label of a version that the user did not ask for. */
const AUTOMATIC = 'Automatic: ';

/** Some of the changes since a version, which can be taken back while all others stay. */
export interface Turn {
  readonly version: Version;
  readonly changes: readonly VersionChange[];
  /** How the turn left each of its paths. One that differs now has been changed again, which is a clash. */
  readonly stamps: ReadonlyMap<string, string>;
}

export function isAutomatic({ label }: Version): boolean {
  return label.startsWith(AUTOMATIC);
}

export function changesWithin(changes: readonly VersionChange[], paths: readonly string[]): VersionChange[] {
  const tops = new Set(paths);
  return changes.filter(({ path }) => trailOf(path).some((above) => tops.has(above)));
}

/** Saved versions of a whole file system, and undo that is built on them. It never removes one by itself. */
export class History extends EventTarget {
  readonly versions: Versions;
  readonly #fs: FileSystem;

  constructor(fs: FileSystem) {
    super();
    this.#fs = fs;
    this.versions = versionsOf(fs, '/');
  }

  async save(label: string): Promise<Version> {
    const version = await this.versions.save(label);
    this.#announce();
    return version;
  }

  async remove(versions: readonly Version[]): Promise<void> {
    // Another tab may have removed some already.
    const existing = new Set((await this.versions.list()).map(({ id }) => id));
    for (const { id } of versions) if (existing.has(id)) await this.versions.remove(id);
    this.#announce();
  }

  /** Call it before a change. A disk that is too full for a version gives undefined, so that deleting still works. */
  async checkpoint(label: string): Promise<Version | undefined> {
    try {
      return await this.save(AUTOMATIC + label);
    } catch (error) {
      if (error instanceof FsError && error.code === 'ENOSPC') return undefined;
      throw error;
    }
  }

  /** Call it as soon as the changes are known. */
  turnOf(version: Version, changes: readonly VersionChange[]): Turn {
    return { version, changes, stamps: new Map(changes.map(({ path }) => [path, stampOf(this.#fs, path)])) };
  }

  /** The paths where taking a turn back would lose a later change. */
  async clashesOf(turn: Turn): Promise<string[]> {
    const differing = await this.#pathsChangedSince(turn.version);
    return differing.filter((path) => turn.stamps.has(path) && !this.#isAsLeftBy(turn, path));
  }

  /**
   * Takes a turn back. Later changes stay, except at the clashes that are `givenUp`. Gives the paths that were left
   * alone for their sake, and what it did, as a turn of its own.
   */
  async takeBack(turn: Turn, label: string, givenUp: readonly string[]): Promise<{ done?: Turn; left: string[] }> {
    const differing = await this.#pathsChangedSince(turn.version);
    const agreed = new Set(givenUp);
    const later = new Set(differing.filter((path) => !agreed.has(path) && !this.#isAsLeftBy(turn, path)));
    // Restoring a folder restores all that is in it, and nothing can be restored below a file.
    const holdsLater = new Set([...later].flatMap(trailOf));
    const isLaterFile = (path: string): boolean =>
      later.has(path) && !['missing', 'directory'].includes(stampOf(this.#fs, path));
    const mustStay = (path: string): boolean => holdsLater.has(path) || trailOf(path).some(isLaterFile);

    const own = differing.filter((path) => turn.stamps.has(path));
    const [left, paths] = [own.filter(mustStay), own.filter((path) => !mustStay(path))];
    if (!paths.length) return { left };
    const { backup, changes } = await this.versions.restore(turn.version.id, { paths, backup: AUTOMATIC + label });
    this.#announce();
    return { done: backup && this.turnOf(backup, changes), left };
  }

  /** A version knows an entry by its real path, not by one that leads through a link to its folder. */
  realPathOf(path: string): string {
    const folder = parentOf(path);
    return path !== folder && this.#fs.exists(folder) ? childOf(this.#fs.realpath(folder), nameOf(path)) : path;
  }

  async #pathsChangedSince({ id }: Version): Promise<string[]> {
    return [...new Set((await this.versions.diff(id)).map(({ path }) => path))];
  }

  #isAsLeftBy({ stamps }: Turn, path: string): boolean {
    return stamps.has(path) && stamps.get(path) === stampOf(this.#fs, path);
  }

  #announce(): void {
    this.dispatchEvent(new Event('change'));
  }
}
