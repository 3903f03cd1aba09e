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
  let stat = fs.tryLstat(current.path);
  if (current.id !== undefined && current.id !== stat?.id) {
    current.path = findFolder(fs, '/', current.id) ?? current.path;
    stat = fs.tryLstat(current.path);
  }
  current.id = stat?.type === 'directory' ? stat.id : undefined;
  return current.id === undefined ? '' : current.path;
}

/** Throws unless the absolute `path` is a folder that may be entered. */
export function setCurrentPath(context: QtContext, path: string): void {
  const fs = fileSystemOf(context);
  context.current = { fs, id: fs.stat(`${path}/.`).id, path: fs.realpath(path) };
}

function findFolder(fs: FileSystem, path: string, id: number): string | undefined {
  const stat = fs.tryLstat(path);
  if (stat?.id === id) return path;
  if (!stat || !(stat.mode & READ && stat.mode & EXECUTE)) return undefined;
  for (const { name, type } of fs.list(path)) {
    const found = type === 'directory' && findFolder(fs, joinPath(path, name), id);
    if (found) return found;
  }
  return undefined;
}
