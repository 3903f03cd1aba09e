import type { Call } from '../views/call.js';
import { READ, withContents } from '../tree/entry.js';
import { exists } from '../tree/resolve.js';
import { makeDirectory, makeLink } from './create.js';
import { openFile, setAttributes } from './files.js';
import { unlink } from './remove.js';
import { isBelow } from './rename.js';

/** The copy shares the original's contents, so no bytes are read or stored. */
export function copyFile(call: Call, from: string, to: string, overwrite: boolean): void {
  const { entry } = openFile(call, { read: true }, from);
  const copy = openFile(call, { write: true, create: true, exclusive: !overwrite }, to);
  if (copy.entry.id === entry.id) return;
  call.editor.buildOn(entry);
  call.editor.put(copy.dir, copy.name, {
    ...withContents(copy.entry, entry.contents, call.editor),
    mode: entry.mode,
  });
}

/** Copies links as links, and merges a folder into one that exists. */
export function copyTree(call: Call, from: string, to: string, overwrite: boolean): void {
  const source = call.find('with-slash', from);
  const { type, id, mode, target } = source.entry;
  const place = call.locate('with-slash', to);
  if (place.entry?.id === id || isBelow(place, source)) throw call.error('EINVAL', 'cannot copy something into itself');
  if (exists(place)) {
    if (!overwrite) throw call.error('EEXIST');
    if (type === 'directory' && place.entry.type !== type) throw call.error('ENOTDIR');
    if (type === 'symlink' || place.entry.type === 'symlink') unlink(call, to);
  }
  if (type === 'file') copyFile(call, from, to, overwrite);
  else if (type === 'symlink') {
    call.editor.buildOn(source.entry);
    makeLink(call, target, to);
  } else {
    call.need(source.entry, READ);
    const names: string[] = [];
    call.editor.each(id, (_, name) => names.push(name));
    // Trees list in different orders, and every run must draw its ids and revisions in the same one.
    names.sort();
    if (!place.entry) makeDirectory(call, 0o777, to);
    for (const name of names) copyTree(call, `${from}/${name}`, `${to}/${name}`, overwrite);
    if (!place.entry) setAttributes(call, { mode }, 'never', to);
  }
}
