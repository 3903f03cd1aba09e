import { joinPath } from '../../../common/paths.js';
import type { FileSystem } from '../../../index.js';

const MOST_LINKS = 40;

/**
 * Whether following the link at `path` below `root` ever leaves `root`.
 * Links on the way are followed, since `a -> .` turns the harmless-looking `b -> a/..` into a way out.
 */
export function leadsOutside(fs: FileSystem, root: string, path: string): boolean {
  const here = path.split('/');
  const ahead = here.splice(-1);
  let followed = 0;
  for (let name = ahead.pop(); name !== undefined; name = ahead.pop()) {
    if (name === '..') {
      if (here.pop() === undefined) return true;
    } else if (name !== '' && name !== '.') {
      const place = joinPath(root, [...here, name].join('/'));
      if (fs.tryLstat(place)?.type !== 'symlink') here.push(name);
      else {
        // The file system gives up here too, so the link leads nowhere.
        if (++followed > MOST_LINKS) return false;
        const target = fs.readlink(place);
        if (target.startsWith('/')) return true;
        ahead.push(...target.split('/').reverse());
      }
    }
  }
  return false;
}
