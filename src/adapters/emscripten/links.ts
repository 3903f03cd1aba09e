import { isWithin, joinPath } from '../../common/paths.js';
import type { FileSystem } from '../../index.js';

/** The target to store for a link that a program makes, so that it leads to the same file on both sides. */
export function storedTarget(mountPoint: string, target: string): string {
  return isWithin(target, mountPoint) ? target.slice(mountPoint.length) || '/' : target;
}

/**
 * A link's target as the program must see it. Emscripten follows links itself, in the program's whole tree. To keep
 * it inside `fs`, an absolute target starts at the mount point, and so does one whose `..` Emscripten would get wrong.
 */
export function programTarget(fs: FileSystem, mountPoint: string, link: string): string {
  const stored = fs.readlink(link);
  const target = withoutClimbs(fs, stored.startsWith('/') ? '/' : folderOf(link), stored) ?? stored;
  if (target === '/') return mountPoint;
  return target.startsWith('/') ? mountPoint + target : target;
}

/**
 * The target as an absolute path with no `..`, or undefined if it is safe as it is. It is not safe if it climbs above
 * the root, or climbs after passing a link, which Emscripten 3 does by cutting off the link's name.
 */
function withoutClimbs(fs: FileSystem, start: string, target: string): string | undefined {
  const names = target.split('/');
  const climbing = names.splice(0, names.lastIndexOf('..') + 1);
  let reached = start;
  let isSafe = true;
  for (const name of climbing) {
    if (name === '..') {
      isSafe &&= reached !== '/';
      reached = folderOf(reached);
    } else if (name && name !== '.') {
      const path = joinPath(reached, name);
      isSafe &&= fs.peek(path)?.type !== 'symlink';
      reached = fs.exists(path) ? fs.realpath(path) : path;
    }
  }
  return isSafe ? undefined : joinPath(reached, names.join('/'));
}

function folderOf(path: string): string {
  return path.slice(0, path.lastIndexOf('/')) || '/';
}
