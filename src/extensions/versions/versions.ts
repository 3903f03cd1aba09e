import { FsError } from '../../common/fs-error.js';
import { type OptionRules, readOptions } from '../../common/options.js';
import { isWithin } from '../../common/paths.js';
import { FileSystem, joinNames, Root, type View, viewOf } from '../../engine.js';
import { compile, type Exclusion, exclusionOf, unite } from './exclusion.js';
import { describe, Job } from './job.js';
import { toChanges } from './operations/changes.js';
import { findDifferences, freezeFolder } from './operations/compare.js';
import { moveHistories } from './operations/move.js';
import { openVersion } from './operations/open.js';
import { chooserFor } from './operations/prune.js';
import { removeVersions } from './operations/remove.js';
import { restore } from './operations/restore.js';
import { checkLabel } from './operations/save.js';
import { versionsThatChanged } from './operations/timeline.js';
import { measureUsage } from './operations/usage.js';
import { ALL_VERSIONS_OF, LIST, MOVE, NONE, OPEN, PRUNE, REMOVE, RESTORE, SAVE, VERSIONS_OF } from './options.js';
import { namesIn } from './paths.js';
import { historiesIn, type HistoryKey, nameOfHistory } from './rows.js';
import { SharedState } from './shared-state.js';
import type {
  PruneOptions,
  RestoreOptions,
  RestoreResult,
  SaveOptions,
  Version,
  VersionChange,
  VersionOfPath,
  VersionsOptions,
  VersionsUsage,
} from './types.js';

const BACKUP_LABEL = 'Before restore';

/** The saved versions of the folder at `path`. The folder need not exist. */
export function versionsOf(fs: FileSystem, path = '/', options?: VersionsOptions): Versions {
  const view = liveViewOf(fs, 'versionsOf');
  const call = view.call('versionsOf', path);
  const { exclude } = readOptions(call, options, VERSIONS_OF);
  return new Versions(view, joinNames(namesIn(call, path)), '/', exclusionOf(call, exclude));
}

/** The versions of every folder that has some, those that sandboxes inside `fs` have made included. */
export function allVersionsOf(fs: FileSystem): Promise<Versions[]>;
export async function allVersionsOf(fs: FileSystem, options?: unknown): Promise<Versions[]> {
  const view = liveViewOf(fs, 'allVersionsOf');
  readOptions(view.call('allVersionsOf'), options, ALL_VERSIONS_OF);
  await fs.refresh();
  const histories = historiesIn(view.call('allVersionsOf').editor);
  return histories
    .filter(({ owner }) => isWithin(owner, joinNames(view.root.names)))
    .sort((a, b) => (nameOfHistory(a) < nameOfHistory(b) ? -1 : 1))
    .map(({ owner, path }) => {
      const names = owner.split('/').filter(Boolean).slice(view.root.depth);
      return new Versions(view.derive({ root: new Root(names, view.root) }), path, joinNames(names));
    });
}

/**
 * Makes versions follow a folder that was renamed, as one change: its own, those of the folders in it, and those that
 * sandboxes there have made. It does not rename the folder.
 */
export function moveVersions(fs: FileSystem, from: string, to: string): Promise<void>;
export async function moveVersions(fs: FileSystem, from: string, to: string, options?: unknown): Promise<void> {
  const view = liveViewOf(fs, 'moveVersions');
  const call = view.call('moveVersions', from, to);
  readOptions(call, options, MOVE);
  const [source, destination] = [namesIn(call, from), namesIn(call, to)];
  view.checkWritable(call);
  const job = new Job(view, { owner: joinNames(view.root.names), path: joinNames(source) }, call);
  await SharedState.move(view.backend, () => job.run(() => job.commit(() => moveHistories(call, source, destination))));
}

/** The saved versions of one folder. Every tab sees the same ones. A promise for a change resolves when it is stored. */
export class Versions {
  /** The folder, as its sandbox spells it. */
  readonly path: string;
  /** The root of the sandbox that they belong to, or `/` for the file system that was asked. */
  readonly sandbox: string;
  readonly #view: View;
  readonly #key: HistoryKey;
  readonly #exclusion: Exclusion;
  readonly #shared: SharedState;

  /** @internal */
  constructor(view: View, path: string, sandbox: string, exclusion: Exclusion = '') {
    this.path = path;
    this.sandbox = sandbox;
    this.#view = view;
    this.#exclusion = exclusion;
    this.#key = { owner: joinNames(view.root.names), path };
    this.#shared = SharedState.of(view.backend, this.#key);
  }

  /** Saves the folder as it is at one moment before the promise resolves. It copies no contents. */
  async save(label = '', options?: SaveOptions): Promise<Version> {
    const [job, { ifChanged }] = this.#begin('save', options, SAVE);
    checkLabel(job.call, label);
    return describe(await this.#change(job, () => this.#shared.saver.save(job, label, !!ifChanged)));
  }

  /** The versions that differ from the one before at or below `path`, which starts at the folder. Oldest first. */
  list(options: { path: string }): Promise<VersionOfPath[]>;
  /** Oldest first. */
  list(options?: { path?: string }): Promise<Version[]>;
  async list(options?: unknown): Promise<Version[]> {
    const [job, { path }] = this.#begin('list', options, LIST);
    const names = path === undefined ? undefined : namesIn(job.call, path);
    return this.#read(job, () => (names ? versionsThatChanged(job, names) : job.readHistory().versions.map(describe)));
  }

  /** What has changed from a version to the present, or to the version `toId`, in the order of the paths. */
  diff(id: string, toId?: string): Promise<VersionChange[]>;
  async diff(id: string, toId?: string, options?: unknown): Promise<VersionChange[]> {
    const [job] = this.#begin('diff', options, NONE);
    return this.#read(job, async () => {
      const history = job.readHistory();
      const [from, to] = await Promise.all([
        job.readTree(history, id),
        toId === undefined ? (async () => freezeFolder(job))() : job.readTree(history, toId),
      ]);
      const isExcluded = compile(unite(job.exclusion, from.exclusion, to.exclusion));
      return toChanges(await findDifferences(job, from, to, { isExcluded }));
    });
  }

  /**
   * A read-only file system whose root is the folder as it was. Close it when you are done.
   * With `force`, everything in it can be read, whatever its mode.
   */
  async open(id: string, options: { force?: boolean } = {}): Promise<FileSystem> {
    const [job, { force }] = this.#begin('open', options, OPEN);
    return this.#read(job, () => openVersion(job, id, !!force));
  }

  /** Makes the folder, or chosen paths in it, what they were, as one change that touches only what differs. */
  async restore(id: string, options: RestoreOptions = {}): Promise<RestoreResult> {
    // Paths that were passed in place of the options must not restore everything.
    if (typeof options !== 'object' || !options || Symbol.iterator in options) {
      const reason = 'the options must be an object, such as { paths: [...] }';
      throw new FsError('EINVAL', 'versions.restore', this.path, { reason });
    }
    const [job, { paths, recursive, backup }] = this.#begin('restore', options, RESTORE);
    const { call } = job;
    if (!Array.isArray(paths)) throw call.error('EINVAL', 'paths must be an array');
    if (!recursive && paths === RESTORE.defaults.paths) throw call.error('EINVAL', 'recursive: false needs paths');
    const chosen = paths.map((path: string) => namesIn(call, path));
    const backupLabel = backup === true ? BACKUP_LABEL : backup === false ? undefined : backup;
    if (backupLabel !== undefined) checkLabel(call, backupLabel);
    return this.#change(job, () =>
      restore(job, this.#shared.saver, { id, chosen, recursive: !!recursive, backupLabel }),
    );
  }

  /** Removes a version, and gives back the space that only it held. It works on a full disk. */
  remove(id: string): Promise<void>;
  async remove(id: string, options?: unknown): Promise<void> {
    const [job, { force }] = this.#begin('remove', options, REMOVE);
    await this.#change(job, () =>
      removeVersions(job, (history) =>
        force ? history.versions.filter((each) => each.id === id) : [job.findVersion(history, id)],
      ),
    );
  }

  /** Removes the versions that are too many or too old, as one change, and returns them. */
  async prune(options: PruneOptions): Promise<Version[]> {
    const [job, limits] = this.#begin('prune', options, PRUNE);
    const choose = chooserFor(job.call, limits);
    const removed = await this.#change(job, () => removeVersions(job, choose));
    return removed.map(describe);
  }

  /** How much space the versions of this folder hold. */
  usage(): Promise<VersionsUsage>;
  async usage(options?: unknown): Promise<VersionsUsage> {
    const [job] = this.#begin('usage', options, NONE);
    return this.#read(job, () => measureUsage(job));
  }

  #begin<Options extends object>(operation: string, options: unknown, rules: OptionRules<Options>): [Job, Options] {
    const job = new Job(this.#view, this.#key, this.#view.call(`versions.${operation}`, this.path), this.#exclusion);
    return [job, readOptions(job.call, options, rules)];
  }

  /** A read sees the changes that this tab asked for before it. */
  async #read<T>(job: Job, work: () => T | Promise<T>): Promise<T> {
    await this.#shared.lastChange;
    return job.run(work);
  }

  /** One tab's changes of a history run in the order of the calls. */
  #change<T>(job: Job, work: () => Promise<T>): Promise<T> {
    job.view.checkWritable(job.call);
    const result = this.#read(job, work);
    this.#shared.lastChange = result.catch(() => undefined);
    return result;
  }
}

function liveViewOf(fs: FileSystem, operation: string): View {
  if (typeof fs?.stat !== 'function')
    throw new FsError('EINVAL', operation, '', { reason: 'a FileSystem is required' });
  const view = fs instanceof FileSystem ? viewOf(fs, operation) : undefined;
  if (view?.isLive && !view.backend.isRemote) return view;
  const reason =
    'versions need a mounted file system or a sandbox of one, not a transaction, snapshot, version or guest';
  throw new FsError('ENOTSUP', operation, '', { reason });
}
