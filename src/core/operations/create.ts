import { checkMode } from '../arguments.js';
import type { Call } from '../views/call.js';
import { type Entry, newEntry, UMASK, withModeSetAt } from '../tree/entry.js';
import { longerThan, MAX_PATH_BYTES } from '../limits.js';
import { resolve, whyMissing } from '../tree/resolve.js';
import { create } from './names.js';

export function makeDirectory(call: Call, mode: number, path = call.path): Entry {
  const { editor } = call;
  const location = call.locate('never', path);
  if (location.entry) throw call.error('EEXIST');
  const entry = newEntry('directory', call.newId('directory', path), checkMode(call, mode) & ~UMASK, editor.now);
  return create(call, location, withModeSetAt(entry, call.root.depth));
}

/** Makes the missing folders above a path, and returns the first one made. */
export function makeParents(call: Call, mode = 0o777, path = call.path): string | undefined {
  if (resolve(call.editor, call.root, path, 'never') !== 'ENOENT') return undefined;
  const parent = path.slice(0, path.replace(/\/+$/, '').lastIndexOf('/') + 1).replace(/\/+$/, '');
  return parent ? makeDirectories(call, mode, parent) : undefined;
}

/** Makes the missing folders of a path, and returns the first one made. */
export function makeDirectories(call: Call, mode: number, path = call.path): string | undefined {
  const first = makeParents(call, mode, path);
  if (!call.locate('never', path).entry) {
    makeDirectory(call, mode, path);
    return first ?? path;
  }
  if (call.find('always', path).entry.type !== 'directory') throw call.error('EEXIST');
  return first;
}

export function makeLink(call: Call, target: string, path = call.path): void {
  const { editor } = call;
  if (typeof target !== 'string' || target.includes('\0')) throw call.error('EINVAL', 'a target must be a path');
  if (!target) throw call.error('ENOENT');
  if (longerThan(target, MAX_PATH_BYTES)) throw call.error('ENAMETOOLONG');
  const location = call.locate('never', path);
  if (location.entry) throw call.error('EEXIST');
  if (location.ending) throw call.error(whyMissing(location.name));
  create(call, location, newEntry('symlink', call.newId('symlink', path), 0o777, editor.now, target));
}
