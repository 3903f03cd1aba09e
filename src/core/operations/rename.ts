import type { Call } from '../views/call.js';
import { withAttributes, WRITE } from '../tree/entry.js';
import { exists, type Found, type Location, whyMissing } from '../tree/resolve.js';
import { attach, changeFolderOf, checkName, detach, isEmpty, isNameless } from './names.js';

export function isBelow(location: Location, folder: Found): boolean {
  for (let at = location.parent; at; at = at.parent) if (at.entry.id === folder.entry.id) return true;
  return false;
}

/** The checks come in Linux's order, so that a call that is wrong in two ways gets the same code. */
export function rename(call: Call, destination: string, overwrite: boolean): void {
  const { editor } = call;
  const from = call.locate('never');
  const to = call.locate('never', destination);
  if (isNameless(from) || isNameless(to)) throw call.error('EBUSY');
  if (!exists(from)) throw call.error(whyMissing(from.name));
  checkName(call, to);
  if (to.entry && !overwrite) throw call.error('EEXIST');
  const isFolder = from.entry.type === 'directory';
  if (!isFolder && (from.ending || to.ending)) throw call.error('ENOTDIR');
  if (isBelow(to, from)) throw call.error('EINVAL', 'a folder cannot move into itself');
  if (exists(to) && isBelow(from, to)) throw call.error('ENOTEMPTY');
  if (to.entry?.id === from.entry.id) return;
  changeFolderOf(call, from);
  changeFolderOf(call, to);
  if (to.entry && isFolder !== (to.entry.type === 'directory')) throw call.error(isFolder ? 'ENOTDIR' : 'EISDIR');
  if (isFolder && from.dir !== to.dir) call.need(from.entry, WRITE);
  if (to.entry) {
    if (isFolder && !isEmpty(call, to.entry)) throw call.error('ENOTEMPTY');
    detach(editor, to, to.entry);
  }
  editor.put(from.dir, from.name, undefined);
  attach(editor, to, withAttributes(from.entry, {}, editor.now));
}
