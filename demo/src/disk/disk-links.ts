import { get, update } from 'idb-keyval';
import type { FileSystem, FsError } from 'qvfs';
import { type DiskWatcher, diskFolder, type SyncResult } from 'qvfs/disk';

/** TypeScript does not know these calls yet. */
type AskPermission = (options: { mode: 'readwrite' }) => Promise<PermissionState>;
type Handle = FileSystemDirectoryHandle & { queryPermission: AskPermission; requestPermission: AskPermission };
declare const showDirectoryPicker: (options: { mode: 'readwrite' }) => Promise<Handle>;

/** Handles by the path of their stored folder. */
type Kept = Record<string, Handle>;

export interface DiskLink {
  readonly path: string;
  readonly handle: Handle;
  /** There is none until the user allows access, which the browser may ask for on each visit. */
  watcher?: DiskWatcher;
  /** How the latest pass ended. */
  outcome?: SyncResult | FsError;
}

const KEY = 'disk-links';
const READ_WRITE = { mode: 'readwrite' } as const;
export const EXCLUDED = ['.git', 'node_modules'];

/** Keeps stored folders in step with folders on disk, across reloads and tabs. It needs nothing else of the demo. */
export class DiskLinks {
  static readonly isSupported = 'showDirectoryPicker' in globalThis;
  readonly links = new Map<string, DiskLink>();
  readonly #fs: FileSystem;
  readonly #onChange: (link: DiskLink) => void;
  readonly #otherTabs = new BroadcastChannel(KEY);

  constructor(fs: FileSystem, onChange: (link: DiskLink) => void) {
    this.#fs = fs;
    this.#onChange = onChange;
    this.#otherTabs.onmessage = () => this.load();
  }

  /** Call it after a click. Gives the stored folder's path, which `pathFor` chooses, or undefined after Cancel. */
  async pick(pathFor: (name: string) => string): Promise<string | undefined> {
    const handle = await showDirectoryPicker(READ_WRITE).catch((error: Error) => {
      if (error.name !== 'AbortError') throw error;
    });
    if (!handle) return undefined;
    for (const link of this.links.values()) {
      if (!(await link.handle.isSameEntry(handle))) continue;
      if (this.#fs.exists(link.path)) return this.allow(link).then(() => link.path);
      await this.disconnect(link);
    }
    const path = pathFor(handle.name);
    // An earlier folder of this path may have left its agreement, by which all files would look removed.
    await diskFolder(this.#fs, path, handle).forget();
    await this.#fs.atomic(() => this.#fs.mkdir(path));
    await this.#keep((kept) => ({ ...kept, [path]: handle }));
    return path;
  }

  /** Call it after a click. */
  async allow({ handle }: DiskLink): Promise<void> {
    await handle.requestPermission(READ_WRITE);
    await this.load();
  }

  /** Both sides keep their files. */
  disconnect({ path }: DiskLink): Promise<void> {
    return this.#keep(({ [path]: _, ...others }) => others);
  }

  /** Watches the folders that are kept and allowed, and no others. */
  async load(): Promise<void> {
    const kept = (await get<Kept>(KEY)) ?? {};
    for (const link of this.links.values()) {
      if (link.path in kept) continue;
      this.links.delete(link.path);
      await link.watcher?.close();
      this.#onChange(link);
    }
    for (const [path, handle] of Object.entries(kept)) {
      const link = this.links.get(path) ?? { path, handle };
      this.links.set(path, link);
      const isAllowed = (await handle.queryPermission(READ_WRITE)) === 'granted';
      if (isAllowed && this.links.has(path)) link.watcher ??= this.#watch(link);
      if (!link.outcome) this.#onChange(link);
    }
  }

  #watch(link: DiskLink): DiskWatcher {
    const tell = (outcome: SyncResult | FsError): void => this.#onChange(Object.assign(link, { outcome }));
    return diskFolder(this.#fs, link.path, link.handle, { exclude: EXCLUDED }).watch({ onSync: tell, onError: tell });
  }

  async #keep(change: (kept: Kept) => Kept): Promise<void> {
    await update<Kept>(KEY, (kept = {}) => change(kept));
    this.#otherTabs.postMessage('changed');
    await this.load();
  }
}
