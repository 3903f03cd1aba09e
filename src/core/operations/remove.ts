import type { Call } from '../views/call.js';
import { type Entry, READ, SEARCH, WRITE } from '../tree/entry.js';
import { exists, lookUp, whyMissing } from '../tree/resolve.js';
import { walk } from '../tree/tree.js';
import { changeFolderOf, detach, isEmpty, isNameless } from './names.js';

export function unlink(call: Call, path = call.path): void {
  const location = call.locate('never', path);
  if (!exists(location)) throw call.error(whyMissing(location.name));
  const isFolder = location.entry.type === 'directory';
  if (location.ending || !location.parent) throw call.error(isFolder ? 'EISDIR' : 'ENOTDIR');
  changeFolderOf(call, location);
  if (isFolder) throw call.error('EISDIR');
  detach(call.tree, location, location.entry);
}

export function removeDirectory(call: Call, recursive = false): void {
  const location = call.locate('never');
  if (isNameless(location)) {
    throw call.error(location.ending === '.' ? 'EINVAL' : location.ending === '..' ? 'ENOTEMPTY' : 'EBUSY');
  }
  if (!exists(location)) throw call.error(whyMissing(location.name));
  changeFolderOf(call, location);
  if (location.entry.type !== 'directory') throw call.error('ENOTDIR');
  if (recursive) removeContents(call, location.entry);
  else if (!isEmpty(call, location.entry)) throw call.error('ENOTEMPTY');
  detach(call.tree, location, location.entry);
}

function removeContents(call: Call, directory: Entry): void {
  const checkRights = (entry: Entry): void => {
    if (entry.type === 'directory' && !isEmpty(call, entry)) call.need(entry, READ | WRITE | SEARCH);
  };
  checkRights(directory);
  walk(call.tree, directory.id, (entry, dir, name) => {
    checkRights(entry);
    detach(call.tree, { dir, name }, entry);
  });
}

export function remove(call: Call, recursive = false, force = false): void {
  if (force && lookUp(call.tree, call.root, call.path, 'never') === 'ENOENT') return;
  if (call.find('never').entry.type === 'directory') removeDirectory(call, recursive);
  else unlink(call);
}
