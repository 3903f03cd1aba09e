import { type FileSystem, FsError } from 'qvfs';
import { type Version, type VersionChange, type Versions, versionsOf } from 'qvfs/versions';

/** Starts the label of a version that the user did not ask for. */
const AUTOMATIC = 'Automatic: ';
const AUTOMATIC_KEPT = 10;

/** Takes a change back. */
export type Undo = () => Promise<void>;

/** Saved versions of a whole file system, and undo that is built on them. It needs nothing else of the demo. */
export class History extends EventTarget {
  readonly versions: Versions;
  readonly #fs: FileSystem;

  constructor(fs: FileSystem) {
    super();
    this.#fs = fs;
    this.versions = versionsOf(fs, '/');
  }

  async save(label: string): Promise<void> {
    await this.versions.save(label);
    this.#announce();
  }

  async remove({ id }: Version): Promise<void> {
    await this.versions.remove(id);
    this.#announce();
  }

  /** What has happened at and below a path since a version was saved. */
  async changesSince({ id }: Version, wanted: string): Promise<VersionChange[]> {
    const top = this.#real(wanted);
    const inside = top.endsWith('/') ? top : `${top}/`;
    return (await this.versions.diff(id)).filter(({ path }) => path === top || path.startsWith(inside));
  }

  /** Call it before changing the paths. A disk that is too full for a version gives undefined, so that deleting works. */
  async checkpoint(label: string, paths: readonly string[]): Promise<Undo | undefined> {
    try {
      const real = paths.map((path) => this.#real(path));
      const version = await this.versions.save(AUTOMATIC + label);
      await this.#tidy();
      return async () => void (await this.restore(version, real));
    } catch (error) {
      if (error instanceof FsError && error.code === 'ENOSPC') return undefined;
      throw error;
    }
  }

  /** Makes the paths what they were. One that the version lacks is removed. */
  async restore({ id }: Version, paths: readonly string[]): Promise<Undo | undefined> {
    const real = paths.map((path) => this.#real(path));
    const { backup } = await this.versions.restore(id, { paths: real, backup: `${AUTOMATIC}before a restore` });
    await this.#tidy();
    return backup && (async () => void (await this.restore(backup, real)));
  }

  /** A version knows a file by its real path, not by one that leads through a link to its folder. */
  #real(path: string): string {
    const slash = path.lastIndexOf('/');
    const folder = path.slice(0, slash + 1);
    return this.#fs.exists(folder) ? this.#fs.realpath(folder).replace(/\/$/, '') + path.slice(slash) : path;
  }

  /** A version keeps deleted files on the disk, so only the user's own stay for good. */
  async #tidy(): Promise<void> {
    const automatic = (await this.versions.list()).filter(({ label }) => label.startsWith(AUTOMATIC));
    // Another tab may be removing the same ones. What fails here is tried again next time.
    await Promise.allSettled(automatic.slice(0, -AUTOMATIC_KEPT).map(({ id }) => this.versions.remove(id)));
    this.#announce();
  }

  #announce(): void {
    this.dispatchEvent(new Event('change'));
  }
}
