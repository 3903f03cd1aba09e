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
    const differing = new Set((await this.versions.diff(turn.version.id)).map(({ path }) => path));
    const isChangedAgain = (path: string): boolean => stampOf(this.#fs, path) !== turn.stamps.get(path);
    return [...turn.stamps.keys()].filter((path) => differing.has(path) && isChangedAgain(path));
  }

  /**
   * Takes a turn back, but for the clashes that are not `givenUp`. Gives those as `left`, and what it did as a turn of
   * its own. A folder that the turn made stays while it holds later work.
   */
  async takeBack(turn: Turn, label: string, givenUp: readonly string[]): Promise<{ done?: Turn; left: string[] }> {
    const agreed = new Set(givenUp);
    const left = (await this.clashesOf(turn)).filter((path) => !agreed.has(path));
    const kept = new Set(left);
    const isInTheWay = (path: string): boolean => kept.has(path) && stampOf(this.#fs, path) !== 'directory';
    const paths = [...turn.stamps.keys()].filter((path) => !kept.has(path) && !trailOf(path).some(isInTheWay));
    if (!paths.length) return { left };

    const options = { paths, recursive: false, backup: AUTOMATIC + label };
    const { backup, changes } = await this.versions.restore(turn.version.id, options);
    this.#announce();
    return { done: backup && changes.length ? this.turnOf(backup, changes) : undefined, left };
  }

  /** A version knows an entry by its real path, not by one that leads through a link to its folder. */
  realPathOf(path: string): string {
    const folder = parentOf(path);
    return path !== folder && this.#fs.exists(folder) ? childOf(this.#fs.realpath(folder), nameOf(path)) : path;
  }

  #announce(): void {
    this.dispatchEvent(new Event('change'));
  }
}
