import type { Call } from '../views/call.js';
import { ALL_RIGHTS, type Entry } from '../tree/entry.js';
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
  detach(call.editor, location, location.entry);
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
  detach(call.editor, location, location.entry);
}

function removeContents(call: Call, directory: Entry): void {
  const checkRights = (entry: Entry): void => {
    // A mode that was set from inside a sandbox does not bind those outside it.
    if (entry.type !== 'directory' || entry.modeDepth > call.root.depth) return;
    if (!isEmpty(call, entry)) call.need(entry, ALL_RIGHTS);
  };
  checkRights(directory);
  walk(call.editor, directory.id, (entry, dir, name) => {
    checkRights(entry);
    detach(call.editor, { dir, name }, entry);
  });
}

export function remove(call: Call, recursive = false, force = false): void {
  if (force && lookUp(call.editor, call.root, call.path, 'never') === 'ENOENT') return;
  if (call.find('never').entry.type === 'directory') removeDirectory(call, recursive);
  else unlink(call);
}
