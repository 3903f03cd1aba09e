import { get, set } from 'idb-keyval';
import { type FileSystem, mount } from 'qvfs';
import { diskFolder, type DiskFolder, type DiskFolderOptions, type DiskWatcher, type SyncOptions } from 'qvfs/disk';
import { hash, noise, seededRandom } from '../../storage/helpers.js';
import { EXCLUDE, type Folder, type Listing, Model, storedFolder } from './model.js';

let fs: FileSystem;
let handle: FileSystemDirectoryHandle;
let project: DiskFolder;
let watcher: DiskWatcher;
let dropped: Promise<FileSystemDirectoryHandle>;
let onNews = () => {};

/** A folder as another part of the page would use it. */
function behind(top: FileSystemDirectoryHandle) {
  const folderAt = async (path: string) => {
    let folder = top;
    for (const name of path.split('/').slice(1)) folder = await folder.getDirectoryHandle(name, { create: true });
    return folder;
  };
  const placeOf = async (path: string) =>
    [await folderAt(path.replace(/\/[^/]*$/, '')), path.replace(/.*\//, '')] as const;
  const list = async (folder = top, path = '', listing: Listing = {}) => {
    for await (const [name, child] of folder.entries()) {
      const own = `${path}/${name}`;
      listing[own] = child.kind === 'file' ? await (await (child as FileSystemFileHandle).getFile()).text() : null;
      if (child.kind === 'directory') await list(child as FileSystemDirectoryHandle, own, listing);
    }
    return listing;
  };
  const side = {
    list: () => list(),
    mkdir: folderAt,
    async write(path: string, data: string | Uint8Array<ArrayBuffer>) {
      const [folder, name] = await placeOf(path);
      const writable = await (await folder.getFileHandle(name, { create: true })).createWritable();
      await writable.write(data);
      await writable.close();
    },
    async remove(path: string) {
      const [folder, name] = await placeOf(path);
      await folder.removeEntry(name, { recursive: true });
    },
    async rename(from: string, to: string) {
      for (const [path, text] of Object.entries(await list())) {
        const moved = to + path.slice(from.length);
        if (`${path}/`.startsWith(`${from}/`)) await (text === null ? folderAt(moved) : side.write(moved, text));
      }
      await side.remove(from);
    },
  };
  return side satisfies Folder;
}

const privateFolder = async (path: string) => behind(await navigator.storage.getDirectory()).mkdir(path);

addEventListener('dragover', (event) => event.preventDefault());
addEventListener('drop', (event) => {
  event.preventDefault();
  dropped = (
    event.dataTransfer!.items[0] as unknown as { getAsFileSystemHandle(): typeof dropped }
  ).getAsFileSystemHandle();
});

/** Pairs `/project` of a file system with a private folder, the one that was dropped, or the one used last. */
export async function start(name: string, source: `/${string}` | 'dropped' | 'kept', options?: DiskFolderOptions) {
  await fs?.close();
  fs = await mount(name);
  handle = await (source === 'dropped' ? dropped : source === 'kept' ? get(name) : privateFolder(source));
  await set(name, handle);
  project = diskFolder(fs, '/project', handle, options);
}

export const hasDrop = () => !!dropped;
export const sync = (options?: SyncOptions) => project.sync(options);
export const forget = () => project.forget();
export const stat = (path: string) => fs.stat(`/project${path}`);

export async function use(side: 'stored' | 'disk', call: keyof Folder, ...args: string[]) {
  const folder = side === 'stored' ? storedFolder(fs) : behind(handle);
  const result = await (folder[call] as (...args: string[]) => unknown)(...args);
  await fs.flush();
  return call === 'list' ? (result as Listing) : {};
}

export async function runModel(seed: number, rounds: number) {
  await start(`model ${seed}`, `/model ${seed}`, { exclude: EXCLUDE });
  const reached = new Set<string>();
  await new Model([storedFolder(fs), behind(handle)], seededRandom(seed)).run(project, rounds, (it) => reached.add(it));
  return [...reached];
}

/** Gives the hashes of what was sent each way, and of what arrived. */
export async function sendLargeFiles(size: number) {
  const [up, down] = [noise(size, 1), noise(size, 2)];
  await fs.writeFile('/project/up', up, { recursive: true });
  await behind(handle).write('/down', down);
  await project.sync();
  const arrived = new Uint8Array(await (await (await handle.getFileHandle('up')).getFile()).arrayBuffer());
  return { sent: [up, down].map((it) => hash(it)), arrived: [hash(arrived), hash(await fs.readFile('/project/down'))] };
}

/** Starts a pass, and resolves once that has copied so many bytes. It never gets further with that file. */
export function syncAndHang(bytes: number) {
  return new Promise<void>((resolve, reject) => {
    let loaded = 0;
    const { close } = FileSystemWritableFileStream.prototype;
    FileSystemWritableFileStream.prototype.close = function () {
      return loaded < bytes ? close.call(this) : new Promise(() => resolve());
    };
    project.sync({ onProgress: (progress) => (loaded = progress.loaded) }).catch(reject);
  });
}

export async function waitingLocks() {
  return (await navigator.locks.query()).pending!.filter(({ name }) => name!.startsWith('qvfs-disk')).length;
}

export function syncBriefly() {
  const stop = new AbortController();
  const pass = project.sync({ signal: stop.signal });
  stop.abort();
  return pass.catch(({ code }) => code);
}

/** Resolves after the first pass. */
export function watch(interval: number) {
  return new Promise<void>((resolve, reject) => {
    onNews = resolve;
    watcher = project.watch({ interval, onSync: () => onNews(), onError: reject });
  });
}

export const stopWatching = () => watcher.close();
