import type { FileSystem } from '../../../src/index.js';
import type { Versions } from '../../../src/extensions/versions/index.js';
import { dump } from '../../storage/helpers.js';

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
    if (kind(from[path]) === kind(to[path])) return [{ type: 'changed', path }];
    return [...(from[path] ? [{ type: 'removed', path }] : []), ...(to[path] ? [{ type: 'created', path }] : [])];
  });
}
