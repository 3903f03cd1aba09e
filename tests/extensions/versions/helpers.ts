import type { FileSystem } from '../../../src/index.js';
import { type Versions, versionsOf, type VersionsOptions } from '../../../src/extensions/versions/index.js';
import { MemoryStore } from '../../../src/storage/memory-store.js';
import { dump } from '../../storage/helpers.js';
import { open } from '../../storage/stores.js';

export async function writeAll(fs: FileSystem, files: Record<string, string | Uint8Array>) {
  await fs.atomic(() => {
    for (const [path, data] of Object.entries(files)) fs.writeFileSync(path, data, { recursive: true });
  });
}

async function dumpAndClose(view: FileSystem) {
  try {
    return await dump(view);
  } finally {
    await view.close();
  }
}

export const dumpFolder = (fs: FileSystem, path: string) => dumpAndClose(fs.snapshot(path, { force: true }));

export const dumpVersion = async (versions: Versions, id: string) =>
  dumpAndClose(await versions.open(id, { force: true }));

/** What `diff` should say of two dumps. */
export function changesBetween(from: Record<string, string>, to: Record<string, string>) {
  const kind = (line?: string) => line?.split(' ')[0];
  return [...new Set([...Object.keys(from), ...Object.keys(to)])].sort().flatMap((path) => {
    if (from[path] === to[path]) return [];
    const change = (type: string, line?: string) => (line ? [{ type, path, entryType: kind(line) }] : []);
    if (kind(from[path]) === kind(to[path])) return change('changed', to[path]);
    return [...change('removed', from[path]), ...change('created', to[path])];
  });
}

/** A mount with these files, and the versions of `/p`. */
export async function projectWith(files: Record<string, string | Uint8Array>, options?: VersionsOptions) {
  const store = new MemoryStore();
  const fs = await open(store);
  await writeAll(fs, files);
  return { store, fs, versions: versionsOf(fs, '/p', options) };
}

export const pathsIn = async (fs: FileSystem, path: string) => Object.keys(await dumpFolder(fs, path));
