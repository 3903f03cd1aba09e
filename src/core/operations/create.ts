import { checkMode } from '../arguments.js';
import type { Call } from '../views/call.js';
import { type Entry, newEntry, UMASK } from '../tree/entry.js';
import { longerThan, MAX_PATH_BYTES } from '../limits.js';
import { resolve, whyMissing } from '../tree/resolve.js';
import { create } from './names.js';

export function makeDirectory(call: Call, mode: number, path = call.path): Entry {
  const { tree } = call;
  const location = call.locate('never', path);
  if (location.entry) throw call.error('EEXIST');
  return create(call, location, newEntry('directory', tree.newId(), checkMode(call, mode) & ~UMASK, tree.now));
}

/** Makes the missing folders of a path, and returns the first one made. */
export function makeDirectories(call: Call, mode: number, path = call.path): string | undefined {
  const location = resolve(call.tree, call.root, path, 'never');
  let first: string | undefined;
  if (location === 'ENOENT') {
    const parent = path.slice(0, path.replace(/\/+$/, '').lastIndexOf('/') + 1).replace(/\/+$/, '');
    if (parent) first = makeDirectories(call, mode, parent);
  }
  if (!call.locate('never', path).entry) {
    makeDirectory(call, mode, path);
    return first ?? path;
  }
  if (call.find('always', path).entry.type !== 'directory') throw call.error('EEXIST');
  return first;
}

export function makeLink(call: Call, target: string, path = call.path): void {
  const { tree } = call;
  if (typeof target !== 'string' || target.includes('\0')) throw call.error('EINVAL', 'a target must be a path');
  if (!target) throw call.error('ENOENT');
  if (longerThan(target, MAX_PATH_BYTES)) throw call.error('ENAMETOOLONG');
  const location = call.locate('never', path);
  if (location.entry) throw call.error('EEXIST');
  if (location.ending) throw call.error(whyMissing(location.name));
  create(call, location, newEntry('symlink', tree.newId(), 0o777, tree.now, target));
}
