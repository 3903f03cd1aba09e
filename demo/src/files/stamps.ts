import type { FileSystem } from 'qvfs';
import { isResource, nameOf } from './paths.js';

/** Text that differs once a file was written, replaced or removed. For a folder it tells only that there is one. */
export function stampOf(fs: FileSystem, path: string): string {
  try {
    const stat = fs.peek(path);
    if (!stat) return 'missing';
    return stat.type === 'directory' ? stat.type : `${stat.id} ${stat.revision} ${stat.mode}`;
  } catch {
    return 'out of reach';
  }
}

/** Notes which entries the user chose. The function that it gives throws if their paths no longer lead to them. */
export function pin(fs: FileSystem, paths: readonly string[]): (now?: FileSystem) => void {
  const ids = new Map(paths.filter((path) => !isResource(path)).map((path) => [path, fs.peek(path)?.id]));
  return (now = fs) => {
    for (const [path, id] of ids) {
      if (id === undefined || now.peek(path)?.id !== id) {
        throw new Error(`“${nameOf(path)}” has been renamed, moved or deleted, so nothing was done.`);
      }
    }
  };
}
