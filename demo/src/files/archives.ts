import { type FileSystem, mount, QDir, QDirIterator } from 'qvfs';
import { readRcc } from 'qvfs/rcc';
import { exportZip, importZip, type TransferOptions } from 'qvfs/zip';
import { BUNDLE_FOLDER, mapRootOf } from './bundles.js';
import { childOf, freePath, isResource, parentOf } from './paths.js';
import { pause } from './pause.js';
import { readBytes } from './reading.js';

export function isArchive(name: string): boolean {
  return /^[^/]+\.(zip|rcc)$/i.test(name);
}

/** Unpacks a zip into a new folder, or stores a bundle for `:/`. Gives the path where the contents show. */
export async function addArchive(
  fs: FileSystem,
  file: File,
  folder: string,
  options: TransferOptions & { onWarning: (message: string) => void },
): Promise<string> {
  const name = file.name.replace(/\.\w+$/, '');
  if (/\.zip$/i.test(file.name)) {
    const path = freePath(folder, name);
    await importZip(fs, file, path, { ...options, outsideLinks: 'skip' });
    return path;
  }
  const bytes = new Uint8Array(await file.arrayBuffer());
  readRcc(bytes); // It throws if this is no bundle, and says what it is instead.
  const path = freePath(BUNDLE_FOLDER, name, '.rcc');
  await fs.atomic(() => {
    fs.mkdir(BUNDLE_FOLDER, { recursive: true });
    fs.writeFileSync(path, bytes, { overwrite: false });
  });
  return `:${mapRootOf(path)}`;
}

export async function folderAsZip(fs: FileSystem, folder: string, options: TransferOptions): Promise<Blob> {
  if (!isResource(folder)) return new Response(exportZip(fs, folder, options)).blob();
  // exportZip takes a file system, so resources pass through one in memory.
  const scratch = await mount('scratch', { storage: 'memory' });
  try {
    for (const { path, data } of await filesBelow(folder, options)) {
      scratch.mkdir(parentOf(`/tmp/${path}`), { recursive: true });
      scratch.writeFileSync(`/tmp/${path}`, data);
    }
    return await folderAsZip(scratch, '/tmp', options);
  } finally {
    await scratch.close();
  }
}

export async function folderAsRcc(folder: string, options: TransferOptions): Promise<Blob> {
  const files = await filesBelow(folder, options);
  const worker = new Worker(new URL('./rcc-worker.ts', import.meta.url), { type: 'module' });
  return new Promise<Blob>((resolve, reject) => {
    worker.onmessage = ({ data }: MessageEvent<Blob>) => resolve(data);
    worker.onerror = ({ message }) => reject(new Error(message));
    options.signal?.addEventListener('abort', reject);
    worker.postMessage(files);
  }).finally(() => worker.terminate());
}

async function filesBelow(
  folder: string,
  { filter = () => true, onProgress, signal }: TransferOptions,
): Promise<{ path: string; data: Uint8Array }[]> {
  const top = childOf(folder, '');
  const all = new QDirIterator(folder, QDir.Files | QDir.Hidden, QDirIterator.Subdirectories);
  const paths = Array.from(all, (path) => path.slice(top.length)).filter((path) => filter(path));
  const files = [];
  for (const path of paths) {
    files.push({ path, data: await readBytes(top + path) });
    onProgress?.({ loaded: files.length, total: paths.length, path });
    await pause(files.length, signal);
  }
  return files;
}
