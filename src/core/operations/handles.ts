import { checkSize } from '../arguments.js';
import { lengthOf, overwriteRope, resizeRope, type Rope } from '../contents/rope.js';
import { type Attributes, type Clock, type Entry, withAttributes, withContents } from '../tree/entry.js';
import { isLinked, type OpenFile } from '../tree/open-file.js';
import type { Place } from '../tree/tree.js';
import type { Call } from '../views/call.js';
import { keepLostBytes } from './lost-and-found.js';

/** A change through a handle. A write without a position goes to the end. */
export type FileEdit =
  | { readonly kind: 'write'; readonly data: Rope; readonly position: number | undefined }
  | { readonly kind: 'resize'; readonly size: number }
  | { readonly kind: 'setFileAttributes'; readonly attributes: Attributes };

export const LEFT_THE_SANDBOX = 'the file has left the sandbox';

export function edited(call: Call, entry: Entry, edit: FileEdit, clock: Clock): Entry {
  if (edit.kind === 'setFileAttributes') return withAttributes(entry, edit.attributes, clock.now);
  if (edit.kind === 'resize') return withContents(entry, resizeRope(entry.contents, edit.size), clock);
  const position = edit.position ?? entry.size;
  checkSize(call, position + lengthOf(edit.data));
  return withContents(entry, overwriteRope(entry.contents, position, edit.data), clock);
}

export function editOpenFile(call: Call, file: OpenFile, edit: FileEdit): void {
  const { editor } = call;
  if (!isLinked(editor, file)) throw call.error('ENOENT');
  if (call.root.depth && call.pathOf(file) === undefined) throw call.error('ESTALE', LEFT_THE_SANDBOX);
  editor.put(file.dir, file.name, edited(call, file.entry, edit, editor));
}

/** Keeps an edit that could not go to its file. All such edits of one handle go to one file in `lost+found`. */
export function salvageEdit(call: Call, file: OpenFile, edit?: FileEdit, names?: readonly string[]): Place {
  const { editor } = call;
  if (!file.salvage || editor.get(file.salvage.dir, file.salvage.name)?.id !== file.salvage.id) {
    // The id of a file that is gone is free, and takes its handles along.
    const id = isLinked(editor, file) ? editor.newId('salvage') : file.entry.id;
    file.salvage = { ...keepLostBytes(call, id, undefined, names), id };
  }
  const { dir, name } = file.salvage;
  if (edit) editor.put(dir, name, edited(call, editor.get(dir, name) as Entry, edit, editor));
  return file.salvage;
}
