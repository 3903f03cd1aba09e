// Looks at both sides, and reads only the files whose stamps and sizes leave a question open.
import { type FileNode, type TreeNode, UNTOUCHABLE } from '../../../common/folders/reconcile.js';
import type { EntryType, FileSystem, FsError } from '../../../index.js';
import type { AgreedFile, Doubt, Item } from '../agreement.js';
import { EMPTY, storedSource, type Version } from '../contents.js';
import { changedMeanwhile, failure, type Handle, listFolder, onDisk, splitPath } from '../handles.js';
import type { Job } from './job.js';
import type { SyncSide } from '../types.js';

export const SIDES = ['stored', 'disk'] as const;

/** Chromium writes a file under this ending, beside it, and then renames it. */
export const SWAP_ENDING = '.crswap';

export interface SeenFile extends FileNode, Version {
  readonly handle?: FileSystemFileHandle;
}

type Nodes = { base?: TreeNode<FileNode> } & { [Side in SyncSide]?: TreeNode<SeenFile> };
export type Trees = { base: Map<string, TreeNode<FileNode>> } & Record<SyncSide, Map<string, TreeNode<SeenFile>>>;
type Files = { [Side in SyncSide]?: SeenFile };

/** What the three listings say of one name. */
interface Listed {
  readonly path: string;
  readonly item: Item | undefined;
  readonly type: EntryType | undefined;
  readonly handle: Handle | undefined;
}

/** How the agreed files have fared on one side. */
export interface Census {
  /** Those that are missing here and not on the other side. */
  gone: number;
  present: number;
  /** One that a partial scan has passed over counts too. */
  unchanged: number;
}

const LEFT_ALONE: Nodes = { stored: UNTOUCHABLE, disk: UNTOUCHABLE };

/** Past this many paths, listing their folders is the shorter way. */
const MAX_LOOK_UPS = 32;

/** One look at both sides: at all of them, or at the given paths. */
export class Scan {
  /** The folders on disk, by path. */
  readonly folders = new Map<string, FileSystemDirectoryHandle>();
  readonly census: Record<SyncSide, Census> = {
    stored: { gone: 0, present: 0, unchanged: 0 },
    disk: { gone: 0, present: 0, unchanged: 0 },
  };
  readonly #job: Job;
  readonly #paths: readonly string[];
  readonly #wanted: Set<string>;
  readonly #aboveWanted = new Set<string>();

  /** `stored` is a snapshot of the stored folder. The empty path stands for all of it. */
  constructor(
    job: Job,
    readonly stored: FileSystem,
    paths: readonly string[],
  ) {
    this.#job = job;
    this.#paths = paths;
    this.#wanted = new Set(paths.map((path) => path.normalize()));
    for (let path of this.#wanted) while (path) this.#aboveWanted.add((path = splitPath(path)[0]));
    this.folders.set('', job.pair.handle);
  }

  get isWhole(): boolean {
    return this.#wanted.has('');
  }

  /** Lists the folders above the paths too. `isStored` is false for a stored folder that is yet to be made. */
  walk(handles: Map<string, Handle>, isStored: boolean): Promise<Trees> {
    const types = isStored ? this.#listStored('/') : undefined;
    return this.#visitAll(sideBySide('', this.#job.agreement.in(''), types, handles), this.isWhole);
  }

  /**
   * If no name has come or gone, nothing needs to be listed, however large the folders are. The trees are then flat,
   * with paths for names. Undefined if it takes a walk.
   */
  async lookUp(): Promise<Trees | undefined> {
    if (this.isWhole || this.#paths.length > MAX_LOOK_UPS) return undefined;
    const found = await Promise.all(this.#paths.map((path) => this.#find(path).catch(() => undefined)));
    if (!found.every((listed): listed is Listed => !!listed && isAsAgreed(listed))) return undefined;
    return this.#visitAll(new Map(found.map((listed) => [listed.path.slice(1), listed])), true);
  }

  /** Fails for a folder on disk. */
  async #find(path: string): Promise<Listed> {
    const [above, name] = splitPath(path);
    const parent = await this.#findFolder(above);
    const handle = await onDisk(parent.getFileHandle(name)).catch((error: FsError) => {
      if (error.code !== 'ENOENT') throw error;
      return undefined;
    });
    return { path, item: this.#job.agreement.at(path), type: this.stored.tryLstat(path)?.type, handle };
  }

  async #findFolder(path: string): Promise<FileSystemDirectoryHandle> {
    const known = this.folders.get(path);
    if (known) return known;
    const isAgreed = this.#job.agreement.at(path)?.kind === 'folder';
    if (!isAgreed || this.stored.lstat(path).type !== 'directory') throw changedMeanwhile();
    const [above, name] = splitPath(path);
    const folder = await (await this.#findFolder(above)).getDirectoryHandle(name);
    this.folders.set(path, folder);
    return folder;
  }

  #listStored(path: string): Map<string, EntryType> {
    return new Map(this.stored.list(path).map(({ name, type }) => [name, type]));
  }

  async #visitAll(entries: Map<string, Listed>, isWhole: boolean): Promise<Trees> {
    const visited = await this.#job.all([...entries.values()].map((listed) => this.#visit(listed, isWhole)));
    const trees: Trees = { base: new Map(), stored: new Map(), disk: new Map() };
    for (const [index, name] of [...entries.keys()].entries()) {
      const { base, stored, disk } = visited[index]!;
      if (base) trees.base.set(name, base);
      if (stored) trees.stored.set(name, stored);
      if (disk) trees.disk.set(name, disk);
    }
    return trees;
  }

  async #visit(listed: Listed, isWhole: boolean): Promise<Nodes> {
    const { path, item, type, handle } = listed;
    if (!this.#isCarried(listed)) return LEFT_ALONE;
    isWhole ||= !isAsAgreed(listed) || this.#wanted.has(path.normalize());
    if (!isWhole && !this.#aboveWanted.has(path.normalize())) {
      if (type === 'file') for (const side of SIDES) this.census[side].unchanged++;
      return LEFT_ALONE;
    }

    const job = this.#job;
    if (item?.kind === 'doubt') {
      await job.inLane('contents', path, () => this.#settle(path, item, handle));
      if (job.agreement.at(path) === item) return LEFT_ALONE;
    }
    const seen = await job.inLane('looks', path, async () => ({
      files: await this.#lookAtFiles(listed),
      types: type === 'directory' ? this.#listStored(path) : undefined,
      handles: handle?.kind === 'directory' ? await listFolder(handle) : undefined,
    }));
    if (!seen) return LEFT_ALONE;
    const { files, types, handles } = seen;
    for (const side of SIDES) {
      if (!this.#needsReading(path, files, side)) continue;
      files[side] = await job.inLane('contents', path, () => this.#read(path, files[side]!));
      if (!files[side]) return LEFT_ALONE;
    }
    const items = item?.kind === 'folder' ? job.agreement.in(path) : undefined;
    const agreed = job.agreement.fileAt(path);
    if (agreed) this.#count(agreed, files);
    if (handle?.kind === 'directory') this.folders.set(path, handle);
    if (!items && !types && !handles) return { base: agreed, ...files };

    const below = await this.#visitAll(sideBySide(path, items, types, handles), isWhole);
    return {
      base: items ? { kind: 'folder', children: below.base } : agreed,
      stored: types ? { kind: 'folder', children: below.stored } : files.stored,
      disk: handles ? { kind: 'folder', children: below.disk } : files.disk,
    };
  }

  /** What is not carried across is forgotten, so that a removal made meanwhile cannot spread later. */
  #isCarried({ path, item, type, handle }: Listed): boolean {
    const { pair, agreement, report } = this.#job;
    const isExcluded = (kind: string | undefined): boolean => !!kind && pair.excludes(path, kind === 'directory');
    const isSwapFile = path.endsWith(SWAP_ENDING) && (type === 'file' || handle?.kind === 'file');
    if (isExcluded(type) || isExcluded(handle?.kind) || (isSwapFile && !type)) {
      // Meant to be left out, so there is nothing to report.
    } else if (isSwapFile) {
      report.problem(path, failure('EINVAL', `on disk, names that end in ${SWAP_ENDING} belong to the browser`));
    } else if (type === 'symlink') {
      report.problem(
        path,
        failure('ENOTSUP', 'it is a link in the stored folder, and a browser cannot make one on disk'),
      );
    } else if (/\/\.{0,2}$|\p{Surrogate}/u.test(path)) {
      // Chromium lists a name that is not UTF-8 as an empty one.
      report.problem(path, failure('EINVAL', 'its name is not valid Unicode'));
    } else return true;
    if (item) agreement.set(path, undefined);
    return false;
  }

  async #lookAtFiles({ path, type, handle }: Listed): Promise<Files> {
    const { agreement, disk } = this.#job;
    const files: Files = {};
    const seen = (side: SyncSide, { size, stamp }: Version, handle?: FileSystemFileHandle): SeenFile => {
      const content = size ? agreement.contentOf(side, path, stamp) : EMPTY;
      return { kind: 'file', size, stamp, content, handle };
    };
    if (type === 'file') files.stored = seen('stored', storedSource(this.stored, path));
    if (handle?.kind === 'file') files.disk = seen('disk', await disk.look(handle), handle);
    return files;
  }

  /** A file whose size is like no other's has other contents too. */
  #needsReading(path: string, files: Files, side: SyncSide): boolean {
    const file = files[side];
    if (!file || file.content) return false;
    return [this.#job.agreement.fileAt(path), files[side === 'disk' ? 'stored' : 'disk']].some(
      (rival) => rival?.size === file.size,
    );
  }

  async #read(path: string, { handle }: SeenFile): Promise<SeenFile> {
    const job = this.#job;
    const source = handle ? await job.disk.open(handle) : storedSource(this.stored, path);
    const { size, stamp, isRecent } = source;
    const content = await job.hash(source);
    job.agreement.learn(handle ? 'disk' : 'stored', path, source, content);
    return { kind: 'file', size, stamp, isRecent, content, handle };
  }

  /** Finds out whether a write or removal took place. Where the disk does not tell, the path starts anew. */
  async #settle(path: string, { before, after }: Doubt, handle: Handle | undefined): Promise<void> {
    const { agreement, disk } = this.#job;
    const source = handle?.kind === 'file' ? await disk.open(handle) : undefined;
    if (source && source.size === after?.size && (await this.#job.hash(source)) === after.content) {
      agreement.set(path, { ...after, disk: source.stamp, isRecent: source.isRecent });
    } else {
      agreement.set(path, before && source?.stamp === before.disk ? { ...before, isRecent: true } : undefined);
    }
  }

  #count(agreed: AgreedFile, files: Files): void {
    for (const side of SIDES) {
      const census = this.census[side];
      if (files[side]) census.present++;
      else if (files.stored ?? files.disk) census.gone++;
      if (files[side]?.content === agreed.content) census.unchanged++;
    }
  }
}

/** Whether both sides have the kind of thing that is agreed, which may be nothing. */
function isAsAgreed({ item, type, handle }: Listed): boolean {
  return type === handle?.kind && item?.kind === (type === 'directory' ? 'folder' : type);
}

function sideBySide(
  folder: string,
  items: ReadonlyMap<string, Item> | undefined,
  types: Map<string, EntryType> | undefined,
  handles: Map<string, Handle> | undefined,
): Map<string, Listed> {
  const known = new Set([...(types?.keys() ?? []), ...(items?.keys() ?? [])]);
  if (handles) respell(handles, known);
  const entries = new Map<string, Listed>();
  for (const name of new Set([...known, ...(handles?.keys() ?? [])])) {
    entries.set(name, {
      path: `${folder}/${name}`,
      item: items?.get(name),
      type: types?.get(name),
      handle: handles?.get(name),
    });
  }
  return entries;
}

/** Some disks give a name back in another Unicode form. It goes by the known name, unless the disk has that too. */
function respell(handles: Map<string, Handle>, known: Set<string>): void {
  const missing = new Map([...known].filter((name) => !handles.has(name)).map((name) => [name.normalize(), name]));
  for (const [name, handle] of missing.size ? [...handles] : []) {
    const ours = known.has(name) ? undefined : missing.get(name.normalize());
    if (ours === undefined || handles.has(ours)) continue;
    handles.delete(name);
    handles.set(ours, handle);
  }
}
