// A project on disk and its stored twin. The disk is a real folder, which the browser is given by a drop.
import { get, set } from 'idb-keyval';
import { type FileSystem, mount } from 'qvfs';
import { diskFolder, type DiskFolder } from 'qvfs/disk';
import { expectEqual, type Figures, timed } from '../pages/tools.js';

let fs: FileSystem;
let handle: FileSystemDirectoryHandle;
let project: DiskFolder;
let onChange = (_path: string): void => {};

const dropped = new Promise<FileSystemDirectoryHandle>((resolve) => {
  addEventListener('dragover', (event) => event.preventDefault());
  addEventListener('drop', (event) => {
    event.preventDefault();
    resolve((event.dataTransfer!.items[0] as unknown as { getAsFileSystemHandle(): never }).getAsFileSystemHandle());
  });
});

export async function keepDropped(): Promise<void> {
  await set('folder', await dropped);
}

export async function start(): Promise<void> {
  fs = await mount('bench');
  handle = (await get('folder'))!;
  project = diskFolder(fs, '/project', handle, { exclude: ['node_modules', '*.log'] });
}

/** The least that tells whether anything has changed: every folder is listed and every file asked for its time, at once. */
async function countFiles(folder: FileSystemDirectoryHandle): Promise<number> {
  const counts: Promise<number>[] = [];
  for await (const child of folder.values()) {
    const isFile = child.kind === 'file';
    counts.push(isFile ? (child as FileSystemFileHandle).getFile().then(() => 1) : countFiles(child as typeof folder));
  }
  return (await Promise.all(counts)).reduce((sum, count) => sum + count, 0);
}

export async function walk(files: number): Promise<number> {
  const [time, count] = await timed(() => countFiles(handle));
  expectEqual(count, files, 'number of files');
  return time;
}

export async function sync(files: number): Promise<number> {
  const [time, { changes, conflicts, problems }] = await timed(() => project.sync());
  expectEqual(changes.filter(({ entryType }) => entryType === 'file').length, files, 'number of changes');
  expectEqual(conflicts.length + problems.length, 0, 'number of conflicts and problems');
  return time;
}

export async function rewriteAll(paths: string[]): Promise<void> {
  await Promise.all(paths.map((path) => fs.writeFile(`/project${path}`, path.padEnd(2000, '.'))));
}

/** Resolves once the watch has made its first passes, and rests. */
export async function watch(): Promise<void> {
  await new Promise((resolve, onError) =>
    project.watch({ onError, onSync: ({ changes }) => (resolve(0), changes.forEach(({ path }) => onChange(path))) }),
  );
  const isBusy = async (): Promise<boolean> =>
    (await navigator.locks.query()).held!.some(({ name }) => name!.startsWith('qvfs-disk'));
  for (let quiet = 0; quiet < 10; quiet = (await isBusy()) ? 0 : quiet + 1) {
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
}

/** From the start of an edit until the watch tells that it is across. `editOnDisk` comes from the driver. */
export async function edit(path: string, side: 'stored' | 'disk', text: string): Promise<Figures> {
  const { editOnDisk } = globalThis as unknown as { editOnDisk(path: string, text: string): Promise<void> };
  const across = new Promise<void>((resolve) => (onChange = (changed) => changed === path && resolve()));
  const [time] = await timed(() =>
    Promise.all([side === 'disk' ? editOnDisk(path, text) : fs.writeFile(`/project${path}`, text), across]),
  );
  expectEqual(await fs.readText(`/project${path}`), text, 'stored text');
  return { [`${side}Edit`]: time };
}
