import type { Call } from '../views/call.js';
import type { Editor } from '../tree/editor.js';
import { type Entry, modifiedAt, nextTime, WRITE } from '../tree/entry.js';
import { type Location, whyMissing } from '../tree/resolve.js';
import { BACKLINK, backlink, type Place } from '../tree/tree.js';

/** Sets a row, and a directory's way back to it. */
export function attach(editor: Editor, place: Place, entry: Entry): void {
  editor.put(place.dir, place.name, entry);
  if (entry.type === 'directory') editor.put(entry.id, BACKLINK, backlink(place));
}

/** Clears a row, and a directory's way back to it. */
export function detach(editor: Editor, place: Place, entry: Entry): void {
  editor.put(place.dir, place.name, undefined);
  if (entry.type === 'directory') editor.put(entry.id, BACKLINK, undefined);
}

/** Moves a directory's times because a name in it came or went. */
export function touch(editor: Editor, folder: Place): void {
  const entry = editor.get(folder.dir, folder.name);
  if (!entry) return;
  const time = nextTime(entry, editor.now);
  if (time === entry.mtime && time === entry.ctime) return;
  editor.put(folder.dir, folder.name, modifiedAt(entry, time));
}

/** Demands the right to add or remove the name at `location`, and records the change in its folder. */
export function changeFolderOf(call: Call, { parent }: Location): void {
  if (!parent) throw call.error('EBUSY');
  call.need(parent.entry, WRITE);
  touch(call.editor, parent);
}

/** Refuses a new name that is too long. */
export function checkName(call: Call, { name }: Location): void {
  const code = whyMissing(name);
  if (code !== 'ENOENT') throw call.error(code);
}

export function create(call: Call, location: Location, entry: Entry): Entry {
  checkName(call, location);
  changeFolderOf(call, location);
  attach(call.editor, location, entry);
  return entry;
}

/** Whether the path names a folder by `.`, `..` or `/` rather than by its name. */
export function isNameless({ ending, parent }: Location): boolean {
  return !parent || ending === '.' || ending === '..';
}

export function isEmpty(call: Call, directory: Entry): boolean {
  let hasName = false;
  call.editor.each(
    directory.id,
    () => (hasName = true),
    () => hasName,
  );
  return !hasName;
}
