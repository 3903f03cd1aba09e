import type { Rope } from '../contents/rope.js';
import type { Editor } from '../tree/editor.js';
import { type Entry, newEntry, withContents } from '../tree/entry.js';
import { uniqueId } from '../tree/ids.js';
import type { Found } from '../tree/resolve.js';
import type { Place } from '../tree/tree.js';
import type { Call } from '../views/call.js';
import { attach, touch } from './names.js';

const FOLDER = 'lost+found';
/** Short enough in any script to stay a legal name with a number in front. */
const KEPT_NAME_LENGTH = 80;

/** Files an entry in the `lost+found` of a root, whatever the permissions. */
export function keepLost(editor: Editor, root: Found, name: string, entry: Entry): Place {
  const folder = freePlace(editor, root.entry.id, FOLDER, (found) => found.type === 'directory');
  let directory = editor.get(folder.dir, folder.name);
  if (!directory) {
    directory = newEntry('directory', uniqueId(), 0o755, editor.now);
    attach(editor, folder, directory);
    touch(editor, root);
  }
  const place = freePlace(editor, directory.id, name.slice(-KEPT_NAME_LENGTH), () => false);
  attach(editor, place, entry);
  touch(editor, folder);
  return place;
}

/** Keeps the bytes of a call that have no place left, inside the call's own root. Handles on the file `id` follow. */
export function keepLostBytes(call: Call, id: number, contents: Rope): Place {
  const { editor } = call;
  const name = call.path.split('/').findLast((part) => /[^.]/.test(part)) ?? 'file';
  const entry = withContents(newEntry('file', id, 0o644, editor.now), contents, editor.now);
  return keepLost(editor, call.find('never', '/'), name, entry);
}

function freePlace(editor: Editor, dir: number, wanted: string, usable: (entry: Entry) => boolean): Place {
  for (let count = 1; ; count++) {
    const name = count > 1 ? `${count}-${wanted}` : wanted;
    const entry = editor.get(dir, name);
    if (!entry || usable(entry)) return { dir, name };
  }
}
