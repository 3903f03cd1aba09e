import { joinPath } from '../../common/paths.js';
import type { FileSystem } from '../../core/file-system.js';
import { fileSystemOf, tryFileSystem, type QtContext } from '../binding/context.js';
import { HOME_PATH } from './paths.js';
import { EXECUTE, READ } from './status.js';

/** Empty while the folder is gone, as on Linux. */
export function currentPath(context: QtContext): string {
  const fs = tryFileSystem(context);
  if (!fs) return HOME_PATH;
  // A sandbox or a snapshot need not have a home folder.
  if (context.current?.fs !== fs) context.current = { fs, path: fs.exists(HOME_PATH) ? HOME_PATH : '/', id: undefined };
  const { current } = context;
  let stat = fs.peek(current.path);
  if (current.id !== undefined && current.id !== stat?.id) {
    current.path = findFolders(fs, new Set([current.id])).get(current.id) ?? current.path;
    stat = fs.peek(current.path);
  }
  current.id = stat?.type === 'directory' ? stat.id : undefined;
  return current.id === undefined ? '' : current.path;
}

/** Throws unless the absolute `path` is a folder that may be entered. */
export function setCurrentPath(context: QtContext, path: string): void {
  const fs = fileSystemOf(context);
  context.current = { fs, id: fs.stat(`${path}/.`).id, path: fs.realpath(path) };
}

/** Where the folders with these ids are now. It has to search the tree, so ask for many at once. */
export function findFolders(fs: FileSystem, ids: ReadonlySet<number>): Map<number, string> {
  const found = new Map<number, string>();
  const pending = ['/'];
  for (let path; found.size < ids.size && (path = pending.pop());) {
    const stat = fs.peek(path);
    if (stat && ids.has(stat.id)) found.set(stat.id, path);
    if (!stat || !(stat.mode & READ && stat.mode & EXECUTE)) continue;
    for (const { name, type } of fs.list(path)) if (type === 'directory') pending.push(joinPath(path, name));
  }
  return found;
}
